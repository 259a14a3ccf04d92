"""Makes the benchmarks' inputs in a folder, from public sources.

  history     every version of six source files of Zstandard; needs --zstd,
              a clone of https://github.com/facebook/zstd
  genomes     400 copies of E. coli 536, each with 0.01% of it changed
  headers     the first 256 MiB of Debian's linux-headers-*-common
  kernels     the four oldest versions of Debian's linux-source-6.1
  bacteria    the 28 FASTA files in the examples of Kleborate, Ragout, Sibelia
  typescript  its releases 3 to 5, from npm
  esbuild     its releases 0.19 to 0.25 for linux-x64, from npm
  noise       3 GB of random bytes, and a copy with an edit in each megabyte
  random      1 GB of random bytes
  table       200 dumps of 30,000 rows, of which 1% change each night

Each becomes one file of that name. From kernels to esbuild, the parts stay in
NAME.parts. It needs Debian 12's apt sources, and npm. Debian drops old
versions, so sizes drift.
"""
import gzip
import io
import json
import lzma
import os
import pathlib
import random
import re
import subprocess
import tarfile
import tempfile

from measure import MIB, command_line, existing

HISTORY_COMMIT = "2dddf09"
HISTORY_FILES = ["lib/compress/zstd_compress.c", "lib/zstd.h",
                 "programs/fileio.c", "lib/decompress/zstd_decompress.c",
                 "programs/zstdcli.c", "tests/fuzzer.c"]
UNPACK = {".gz": gzip.decompress, ".tgz": gzip.decompress,
          ".xz": lzma.decompress, ".fa": bytes}


def output(*words, **options):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE,
                          **options).stdout


def by_version(names):
    return sorted(set(names), key=lambda name: [
        int(number) for number in re.findall(r"\d+", str(name))])


def package(name):
    """The files of a Debian package, as a tar file."""
    with tempfile.TemporaryDirectory() as scratch:
        output("apt-get", "download", "-qq", name, cwd=scratch)
        file, = pathlib.Path(scratch).iterdir()
        return output("dpkg-deb", "--fsys-tarfile", file)


def files_in(name, pattern):
    with tarfile.open(fileobj=io.BytesIO(package(name))) as tar:
        return {own.name: tar.extractfile(own).read() for own in tar
                if own.isfile() and re.search(pattern, own.name)}


def unpacked(name, data):
    return UNPACK[pathlib.Path(name).suffix](data)


def from_parts(folder, parts):
    """Saves (name, bytes) pairs, and yields what they unpack to."""
    folder.mkdir(exist_ok=True)
    for name, data in parts:
        (folder / name).write_bytes(data)
        yield unpacked(name, data)


def history(given):
    git = ["git", "-C", given.zstd]
    for path in HISTORY_FILES:
        commits = output(*git, "rev-list", "--reverse", HISTORY_COMMIT, "--",
                         path).split()
        yield output(*git, "cat-file", "--batch", input=b"".join(
            commit + f":{path}\n".encode() for commit in commits))


def genomes(_):
    data, = files_in("bowtie-examples", r"NC_008253\.fna\.gz$").values()
    base = b"".join(gzip.decompress(data).splitlines()[1:])
    rng = random.Random(14)
    for _ in range(400):
        variant = bytearray(base)
        for _ in range(len(base) // 10_000):
            at = rng.randrange(len(base))
            variant[at] = rng.choice(b"ACGT".replace(variant[at:at + 1], b""))
        yield variant


def headers(_):
    left = 256 * MIB
    known = output("apt-cache", "pkgnames", "linux-headers-", text=True)
    for name in by_version(re.findall(r"(?m)^.*-common$", known)):
        if left > 0:
            part = package(name)[:left]
            left -= len(part)
            yield part


def kernels(_):
    name = "linux-source-6.1"
    known = output("apt-cache", "show", name, text=True)
    versions = by_version(re.findall(r"(?m)^Version: (.*)$", known))[:4]
    return from_parts(pathlib.Path("kernels.parts"), (
        (f"linux-{version}.tar.xz",
         *files_in(f"{name}={version}", name + r"\.tar\.xz$").values())
        for version in versions))


def bacteria(_):
    found = {}
    for tool in "kleborate", "ragout", "sibelia":
        found |= files_in(tool + "-examples", r"\.(fna|fasta)\.(gz|xz)$")
    return from_parts(pathlib.Path("bacteria.parts"), (
        (f"{number:02}.fa", unpacked(name, found[name]))
        for number, name in enumerate(sorted(found), 1)))


def npm_releases(name, pattern):
    known = json.loads(output("npm", "view", name, "versions", "--json"))
    wanted = [f"{name}@{own}" for own in known if re.fullmatch(pattern, own)]
    with tempfile.TemporaryDirectory() as scratch:
        output("npm", "pack", "--silent", *wanted, cwd=scratch)
        for file in by_version(pathlib.Path(scratch).iterdir()):
            yield file.name, file.read_bytes()


def typescript(_):
    return from_parts(pathlib.Path("typescript.parts"),
                      npm_releases("typescript", r"[3-5]\.\d+\.\d+"))


def esbuild(_):
    return from_parts(pathlib.Path("esbuild.parts"), npm_releases(
        "@esbuild/linux-x64", r"0\.(19|2[0-5])\.\d+"))


def noise(_):
    edits = random.Random(15)
    for is_copy in False, True:
        rng = random.Random(14)
        for _ in range(3000):
            part = bytearray(rng.randbytes(10**6))
            if is_copy:
                at = edits.randrange(len(part))
                part[at:at + edits.randrange(100)] = edits.randbytes(50)
            yield part


def random_bytes(_):
    rng = random.Random(16)
    return (rng.randbytes(10**6) for _ in range(1000))


def table(_):
    rng = random.Random(1)
    keys = [b"%d\tuser%d\t%032x\t" % (row, row, rng.getrandbits(128))
            for row in range(30_000)]
    values = [rng.randrange(10**6) for _ in keys]
    for _ in range(200):
        yield b"".join(b"%s%d\n" % row for row in zip(keys, values))
        for row in rng.sample(range(len(keys)), len(keys) // 100):
            values[row] = rng.randrange(10**6)


INPUTS = {make.__name__: make for make in (
    history, genomes, headers, kernels, bacteria, typescript, esbuild, noise,
    table)} | {"random": random_bytes}

if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("folder", type=existing)
    parser.add_argument("names", nargs="+", choices=INPUTS)
    parser.add_argument("--zstd", type=existing, metavar="CLONE")
    arguments = parser.parse_args()
    if "history" in arguments.names and not arguments.zstd:
        parser.error("history needs --zstd")
    os.chdir(arguments.folder)
    for wanted_name in arguments.names:
        with open(wanted_name, "wb") as out:
            out.writelines(INPUTS[wanted_name](arguments))
