"""Shows how time and memory grow when an awkward input grows tenfold."""
import os
import pathlib

from measure import (add_level, command_line, duration, heading, in_scratch,
                     mebibytes, row, run, times)

MB = 1_000_000
COMPRESS = "lzend $LEVEL < text > a.lzend"
DECODE = "lzend -dc a.lzend | cmp - text"


def generated(kind, parameter=""):
    def measure(size):
        run(f"generate {kind} {size} {parameter} > text")
        return [run(COMPRESS), run(DECODE)]
    return measure


def members(count):
    run("rm -rf m; mkdir m")
    names = [f"m/{number}" for number in range(count)]
    for name in names:
        pathlib.Path(name).write_text(f"member {name}\n")
    pathlib.Path("list").write_text("\n".join(names))
    return [run("lzend $LEVEL --files-from list -c > a.lzend"),
            run("lzend -l a.lzend; lzend --member {0} a.lzend | cmp - {0}",
                names[-1])]


def archives(count):
    run("echo one archive > text; " + COMPRESS)
    for path in map(pathlib.Path, ["text", "a.lzend"]):
        path.write_bytes(path.read_bytes() * count)
    return [None, run(DECODE + "; lzend --range 0:{} a.lzend | cmp - text",
                      pathlib.Path("text").stat().st_size)]


CASES = [
    ("zeros", 100 * MB, generated("period", 0)),
    ("period 3", 100 * MB, generated("period", 3)),
    ("period 7", 100 * MB, generated("period", 7)),
    ("period 1,000,003", 100 * MB, generated("period", 1_000_003)),
    ("`a b aa b aaa b …`", 10 * MB, generated("runs")),
    ("Fibonacci word", 100 * MB, generated("fibonacci")),
    ("random bytes", 5 * MB, generated("random")),
    ("tiny members", 10_000, members),
    ("concatenated archives", 10_000, archives),
]


def growth(small, large):
    if large is None:
        return ["", ""]
    return [
        f"{duration(large.seconds)} ({times(large.seconds, small.seconds)})",
        f"{mebibytes(large.memory)} ({times(large.memory, small.memory)})"]


def main(given):
    os.environ["LEVEL"] = given.level
    heading("input", "bytes or count", "compress", "memory", "read back",
            "memory")
    for title, size, measure in CASES:
        pairs = zip(measure(size), measure(10 * size))
        row(title, f"{10 * size:,}",
            *(cell for pair in pairs for cell in growth(*pair)))


if __name__ == "__main__":
    parser = command_line(__doc__)
    add_level(parser)
    in_scratch(parser, main)
