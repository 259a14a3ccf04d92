"""Runs the command in a scratch folder."""
import json
import os
import pathlib
import random
import re
import subprocess
import tempfile
import time
import unittest

LZEND = os.path.abspath(os.environ["LZEND"])
PROJECT = pathlib.Path(__file__).resolve().parents[2]
MIB = 1 << 20

without_sanitizer = unittest.skipIf(
    os.environ.get("LZEND_SANITIZER", "none") != "none",
    "a sanitizer changes memory use and linking")


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def versions(size=5000, count=20, seed=1):
    """Versions of one text, each a small edit of the one before."""
    rng = random.Random(seed)
    text = bytearray(rng.choices(b"etaoin \n", k=size))
    for _ in range(count):
        at = rng.randrange(len(text))
        text[at:at + 2] = rng.randbytes(3)
        yield bytes(text)


TEXT = b"".join(versions())


def bases(size, seed=1):
    return noise(size, seed).translate(b"ACGT" * 64)


def fasta(name, sequence, width=60, end=b"\n"):
    lines = [sequence[i:i + width] for i in range(0, len(sequence), width)]
    return end.join([b">" + name, *lines, b""])


def tool(command, data):
    return subprocess.run(command, shell=True, input=data, check=True,
                          stdout=subprocess.PIPE).stdout


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came to hold")
        time.sleep(0.01)


class Case(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.dir = pathlib.Path(scratch.name)
        self.env = dict(os.environ, LC_ALL="C", PATH=os.path.dirname(LZEND)
                        + os.pathsep + os.environ["PATH"])

    def put(self, name, data=TEXT):
        (self.dir / name).write_bytes(data)
        return self.dir / name

    def get(self, name):
        return (self.dir / name).read_bytes()

    def files(self):
        return sorted(os.listdir(self.dir))

    def execute(self, command, data=b"", status=0, says=(), **options):
        done = subprocess.run(command, input=data, cwd=self.dir, env=self.env,
                              capture_output=True, timeout=900, **options)
        self.stderr = done.stderr.decode(errors="replace")
        self.assertEqual(done.returncode, status, self.stderr)
        for words in [says] if isinstance(says, str) else says:
            self.assertIn(words, self.stderr)
        return done.stdout

    def lzend(self, *arguments, **options):
        return self.execute([LZEND, *arguments], **options)

    def shell(self, line, **options):
        return self.execute(["bash", "-o", "pipefail", "-ec", line], **options)

    def start(self, *arguments, **options):
        process = subprocess.Popen(
            [LZEND, *arguments], cwd=self.dir, stdin=subprocess.PIPE,
            stderr=subprocess.PIPE, bufsize=0, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def listing(self, name):
        return json.loads(self.lzend("-l", "--json", name))

    def names(self, archive):
        return [own["name"] for own in self.listing(archive)["members"]]

    def within(self, budget, *arguments, **options):
        """Runs lzend with a budget in MiB, and sees that it keeps to it."""
        out = self.lzend("--memory", f"{budget}Mi", "--stats=json", *arguments,
                         **options)
        self.assertLessEqual(self.stats()["peak_memory_bytes"], budget * MIB)
        return out

    def peak_within(self, budget, *arguments, program="lzend", **options):
        """Like `within`, for any of the commands, and also if it fails."""
        out = self.execute(["time", "-qf%M", "-o", "peak", program,
                            f"--memory={budget}Mi", *arguments], **options)
        self.assertLessEqual(int(self.get("peak")) * 1024, budget * MIB)
        return out

    def with_asked_memory(self, budget, *arguments, program="lzend",
                          check=lambda: None, status=0, **options):
        """Sees that a budget is refused, and that the figure is enough."""
        self.peak_within(budget, *arguments, program=program, says="needs",
                         status=2 if program == "lzendgrep" else 1, **options)
        check()
        asked = int(re.search(r"needs (\d+) MiB", self.stderr)[1])
        return self.peak_within(asked, *arguments, program=program,
                                status=status, **options)

    def require(self, line, reason):
        """Skips the test where the machine does not allow a command."""
        if subprocess.run(line, shell=True, cwd=self.dir,
                          capture_output=True).returncode != 0:
            self.skipTest(reason)

    def stats(self):
        return json.loads(self.stderr.splitlines()[-1])

    def assertSame(self, got, expected):
        """Like assertEqual, without a diff of megabytes."""
        self.assertTrue(got == expected, f"{len(got)} vs {len(expected)}")
