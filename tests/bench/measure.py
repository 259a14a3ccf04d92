"""What the benchmarks share: running a command, and printing a table."""
import argparse
import dataclasses
import json
import os
import pathlib
import random
import shlex
import statistics
import subprocess
import tempfile
import time

MIB = 1 << 20
GIB = 1 << 30


@dataclasses.dataclass
class Cost:
    seconds: float
    memory: int  # The peak resident bytes of the largest process.
    stdout: str
    stderr: str

    @property
    def stats(self):
        """What lzend's --stats=json printed."""
        return json.loads(self.stderr.splitlines()[-1])


def run(line, *paths):
    """Runs a shell line, with the quoted paths in place of each {}."""
    line = line.format(*map(quoted, paths))
    with tempfile.NamedTemporaryFile("r") as peak:
        # A child of this process would start with this process's peak.
        command = ["time", "-f%M", "-o", peak.name,
                   "bash", "-o", "pipefail", "-ec", line]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True,
                              errors="replace", stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"failed: {line}\n{done.stderr}")
        return Cost(seconds, int(peak.read()) * 1024, done.stdout, done.stderr)


def read_ranges(line, size, expected=None, length=4096, count=51):
    """The median seconds for a new process to write a random range.

    The line has places for offset and length, and runs with no shell, which
    would take as long again. Each range is compared with the file expected.
    """
    rng = random.Random(14)
    seconds = []
    for _ in range(count):
        offset = rng.randrange(size - length)
        start = time.perf_counter()
        part = subprocess.check_output(line.format(offset, length).split())
        seconds.append(time.perf_counter() - start)
        require(len(part) == length, "a whole range")
        if expected:
            with open(expected, "rb") as text:
                text.seek(offset)
                require(part == text.read(length), "the right range")
    return statistics.median(seconds)


def quoted(paths):
    many = paths if isinstance(paths, list) else [paths]
    return shlex.join(map(str, many))


def median(costs):
    middle = statistics.median_low(cost.seconds for cost in costs)
    return next(cost for cost in costs if cost.seconds == middle)


def steady(line, *paths):
    """The median of three runs, unless the first takes over 3 seconds."""
    first = run(line, *paths)
    if first.seconds > 3:
        return first
    return median([first, run(line, *paths), run(line, *paths)])


def require(condition, claim):
    if not condition:
        raise SystemExit(f"does not hold: {claim}")


def existing(text):
    return pathlib.Path(text).resolve(strict=True)


def command_line(description):
    return argparse.ArgumentParser(
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter)


def add_level(parser):
    """Gives the result's level as lzend's flag."""
    parser.add_argument("--level", type="-{}".format, default="-greedy")


def in_scratch(parser, main):
    """Calls main in a new folder below TMPDIR, with the build on PATH."""
    parser.add_argument("--build", type=existing, default="build")
    arguments = parser.parse_args()
    folders = [arguments.build, arguments.build / "tests/bench"]
    os.environ["PATH"] = os.pathsep.join(
        [*map(str, folders), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(arguments)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def figure(value):
    """Three digits, or all before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def duration(seconds):
    if seconds < 0.1:
        return figure(seconds * 1000) + " ms"
    return figure(seconds) + " s"


def mebibytes(size):
    return figure(size / MIB) + " MiB"


def megabytes(size):
    return figure(size / 1e6) + " MB"


def times(slower, faster):
    return figure(slower / faster) + "×"


def percent(size, other):
    return f"{size / other - 1:+.1%}"
