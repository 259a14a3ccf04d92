"""Compares compressors on one file: size, time, memory and a 4 KiB range.

Each may use two threads. Those without an index decode up to the range.
"""
import random

from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, median, megabytes, require, row, run)

RANGE = 4096
INDEXED_READS = 51

ZSTD = "zstd -q --long=31"
LRZIP = "lrzip -Q -p2"
# For each: how to write the file a from {}, decode it, and read a range.
TOOLS = {
    "lzend": ("lzend < {} > a", "lzend -dc a",
              "lzend --range {}:{} a"),
    "bgzip": ("bgzip -@2 -i -I a.gzi -c {} > a", "bgzip -dc < a",
              "bgzip -b {} -s {} -I a.gzi a"),
    "zstd-3": (ZSTD + " -T2 -3 -c {} > a", ZSTD + " -dc a", None),
    "zstd-19": (ZSTD + " -T2 -19 -c {} > a", ZSTD + " -dc a", None),
    "lrzip": (LRZIP + " -f -o a {}", LRZIP + " -d -o - a", None),
    "xz-9": ("xz -9 -T2 -c {} > a", "xz -T1 -dc a", None),
}


def read_ranges(path, line):
    """The median and the worst cost of random reads, which are checked."""
    rng = random.Random(14)
    costs = []
    with open(path, "rb") as text:
        for _ in range(INDEXED_READS):
            offset = rng.randrange(path.stat().st_size - RANGE)
            costs.append(run(line + " > part", offset, RANGE))
            text.seek(offset)
            with open("part", "rb") as part:
                require(part.read() == text.read(RANGE), "the right range")
    return (f"{duration(median(costs).seconds)}, at most "
            f"{duration(max(cost.seconds for cost in costs))} and "
            f"{mebibytes(max(cost.memory for cost in costs))}")


def compare(path, name, archive):
    write, decode, read = TOOLS[name]
    if name == "lzend" and archive:
        run("cp {} a", archive)
        writing = ["", ""]
    else:
        cost = run(write, path)
        writing = [duration(cost.seconds), mebibytes(cost.memory)]
    size = int(run("cat a* | wc -c").stdout)
    decoding = run(decode + " > /dev/null")
    if read:
        ranges = read_ranges(path, read)
    else:
        # The reader's early exit ends the decoder with a status of its own.
        middle = path.stat().st_size // 2
        half = run(f"({decode} || true) | head -c {middle + RANGE} | wc -c")
        require(int(half.stdout) == middle + RANGE, "a long enough text")
        ranges = duration(half.seconds)
    row(name, megabytes(size), *writing, duration(decoding.seconds),
        mebibytes(decoding.memory), ranges)
    run("rm -f a*")


def main(given):
    heading(given.file.name, "size", "compress", "memory", "decode", "memory",
            "4 KiB range")
    for name in given.tools.split(","):
        compare(given.file, name, given.archive)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("file", type=existing)
    parser.add_argument("--tools", default=",".join(TOOLS))
    parser.add_argument("--archive", type=existing,
                        help="the file's lzend archive, if it exists already")
    in_scratch(parser, main)
