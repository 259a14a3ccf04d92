"""What users store. Each maker gives at least `size` bytes."""
import base64
import os
import pathlib
import shutil
import subprocess
import tempfile
from typing import NamedTuple

from sizes import draw_size

WORDS = ("static", "int", "return", "buffer", "size", "if", "for", "node",
         "lock", "const", "char", "struct", "error", "index", "naïve", "NULL")
COMPLEMENT = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")


class Text(NamedTuple):
    kind: str
    data: bytes


def gather(size, make_part):
    data = bytearray()
    while len(data) < size:
        data += make_part()
    return bytes(data)


def runs(rng, size):
    longest = rng.choice((10, 1000, size + 1))
    words = b"\0", b"\0", b"a", b"\xff", b"ab", b"abc\n"
    return gather(size, lambda: rng.choice(words) * rng.randint(1, longest))


def logs(rng, size):
    clock = iter(range(rng.randrange(10**9), 1 << 62))
    form = rng.choice(("{0}\n", "{0} host{1} {2}: took {3} ms\n",
                       '{{"at": {0}, "{2}": [{1}, {3}]}}\r\n'))
    return gather(size, lambda: "".join(
        form.format(next(clock), bits & 7, WORDS[bits >> 4], bits * 37)
        for bits in rng.randbytes(100)).encode())


def source(rng, size):
    lines = [("\t" * rng.randrange(4)
              + " ".join(rng.choices(WORDS, k=rng.randrange(7)))
              + rng.choice((";", " {", "}", f"({number});"))
              + "\n").encode() for number in range(min(size // 20 + 1, 3000))]
    return gather(size, lambda: b"".join(rng.choices(lines, k=100)))


def machine_code(rng, size):
    program = pathlib.Path(shutil.which("bash")).read_bytes()

    def part():
        start = rng.randrange(len(program))
        return program[start:start + size]
    return gather(size, part)


def noise(rng, size):
    if rng.random() < 0.2:
        return base64.encodebytes(rng.randbytes(size))
    return rng.randbytes(size)


def media(rng, size):
    """Compressed files, and whole ones or pieces of those again."""
    data = bytearray(rng.randbytes(size // 2 + 1))
    length = rng.choice((100, 3000, 1 << 20))
    while len(data) < size:
        start = rng.randrange(len(data))
        data += (data[start:start + length] if rng.random() < 0.5
                 else rng.randbytes(length))
    return bytes(data)


def fasta(rng, size):
    """Records that are new, or an earlier one in another strand or case."""
    earlier = []
    end = rng.choice((b"\n", b"\n", b"\r\n"))

    def record():
        count = rng.randint(1, max(size // rng.choice((1, 3, 50)), 1))
        bases = rng.randbytes(count).translate(b"ACGT" * 64)
        if earlier and rng.random() < 0.6:
            old = rng.choice(earlier)
            bases = rng.choice((old, old.lower(), old + b"N" * 500,
                                old[::-1].translate(COMPLEMENT)))
        earlier.append(bases)
        width = rng.choice((60, 70, 80, len(bases)))
        lines = (bases[at:at + width] for at in range(0, len(bases), width))
        return end.join((b">chr%d sample" % len(earlier), *lines, b""))
    return gather(size, record)


MAKERS = runs, logs, source, machine_code, noise, media, fasta


def edited(rng, data):
    """The next version of a text."""
    version = bytearray(data)
    for _ in range(rng.choice((0, 1, 3, 30))):
        at = rng.randint(0, len(version))
        new = rng.choice((b"", b"\n", rng.randbytes(3), b"one more line\n"))
        version[at:at + rng.randrange(20)] = new
    return bytes(version)


def plain_text(rng, largest, fresh):
    """A fresh start, and versions of that up to the size."""
    if rng.random() < 0.12:
        return rng.choice((Text("empty", b""),
                           Text("tiny", rng.randbytes(rng.randint(1, 20)))))
    size = draw_size(rng, largest)
    maker = rng.choice(MAKERS)
    first = min(size, rng.choice((fresh, fresh, 1 + draw_size(rng, fresh))))
    start = maker(rng, first)[:first]
    # Each version has fresh bytes too, so short ones come in blocks.
    block = start * (1 + min(size // 100 // max(first, 1), 1 << 20))
    rest = gather(size - first, lambda: edited(rng, block))
    return Text(maker.__name__, (start + rest)[:size])


def fill_tree(rng, top, scale, long_names):
    count = rng.choice((1, 3, 10, 60))
    files = []
    for number in range(count):
        folder = rng.choice(("", "src", "src/deep er",
                             "long" * 30 if long_names else "doc"))
        path = top / folder / f"{rng.choice(WORDS)}{number}"
        path.parent.mkdir(parents=True, exist_ok=True)
        kind = rng.random() if files else 1
        if kind < 0.06:
            path.symlink_to(rng.choice(files).name)
        elif kind < 0.12:
            os.link(rng.choice(files), path)
        elif kind < 0.16:
            path.mkdir()
        else:
            own = plain_text(rng, scale.largest // count,
                             scale.fresh // count).data
            if files and kind < 0.3:
                own = edited(rng, rng.choice(files).read_bytes())
            path.write_bytes(own)
            path.chmod(rng.choice((0o644, 0o755, 0o600)))
            files.append(path)


def tar(rng, scale):
    form = rng.choice(("gnu", "gnu", "ustar", "pax"))
    words = ["tar", "-c", "--sort=name", f"--format={form}", "--owner=a:1",
             "--group=b:2", f"--mtime=@{rng.randrange(1 << 30)}",
             f"--blocking-factor={rng.choice((1, 20, 20))}"]
    if form == "pax":
        words.append("--pax-option=delete=atime,delete=ctime")
    with tempfile.TemporaryDirectory() as folder:
        fill_tree(rng, pathlib.Path(folder, "top"), scale, form != "ustar")
        return Text("tar", subprocess.run(
            [*words, "-C", folder, "top"], check=True,
            stdout=subprocess.PIPE).stdout)


def next_tar(rng, data):
    """The same tar with one more file at its end."""
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "old.tar")
        path.write_bytes(data)
        name = f"news{len(data)}-{rng.randrange(10**6)}"
        pathlib.Path(folder, name).write_bytes(logs(rng, 100))
        subprocess.run(["tar", "-rf", path, "--mtime=@1", "--owner=a:1",
                        "--group=b:2", "-C", folder, name], check=True)
        return Text("tar", path.read_bytes())


def draw_text(rng, scale, earlier):
    """A new text, or the next version of an earlier one."""
    if earlier and rng.random() < 0.4:
        old = rng.choice(earlier)
        if old.kind == "tar":
            return next_tar(rng, old.data)
        return Text(old.kind, edited(rng, old.data))
    if scale.is_media:
        return Text("media", media(rng, scale.largest))
    if rng.random() < 0.25:
        return tar(rng, scale)
    return plain_text(rng, scale.largest, scale.fresh)
