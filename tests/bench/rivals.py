"""Compares compressors on files: size, time, memory and a 4 KiB range.

Each may use two threads. Those without an index decode up to the range, which
is in the middle. A tool is lzend, lzend-N, zstd-N, xz-N, lrzip or bgzip.
"""
from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, megabytes, read_ranges, require, row, run,
                     steady)

RANGE = 4096
ZSTD = "zstd -q --long=31"
LRZIP = "lrzip -Q -p2"
USUAL = ",".join([*(f"lzend-{level}" for level in range(1, 10)),
                  "lzend,zstd-3,zstd-19,xz-9,lrzip,bgzip"])


def commands(tool):
    """How to write the file a from {}, decode it, and read a range."""
    name, dash, level = tool.partition("-")
    level = dash + level
    return {
        "lzend": (f"lzend -T2 {level} < {{}} > a", "lzend -T2 -dc a",
                  "lzend -T2 --range {}:{} a"),
        "bgzip": ("bgzip -@2 -i -I a.gzi -c {} > a", "bgzip -dc < a",
                  "bgzip -b {} -s {} -I a.gzi a"),
        "zstd": (f"{ZSTD} -T2 {level} -c {{}} > a", ZSTD + " -dc a", None),
        "lrzip": (LRZIP + " -f -o a {}", LRZIP + " -d -o - a", None),
        "xz": (f"xz {level} -T2 -c {{}} > a", "xz -T1 -dc a", None),
    }[name]


def compare(path, tool):
    write, decode, read = commands(tool)
    writing = steady(write, path)
    size = int(run("cat a* | wc -c").stdout)
    decoding = steady(decode + " > /dev/null")
    if tool.startswith("lzend"):
        run("lzend --verify {} a", path)
    if read:
        ranges = read_ranges(read, path.stat().st_size, path, RANGE)
    else:
        # The reader's early exit ends the decoder with a status of its own.
        middle = path.stat().st_size // 2
        half = run(f"({decode} || true) | head -c {middle + RANGE} | wc -c")
        require(int(half.stdout) == middle + RANGE, "a long enough text")
        ranges = half.seconds
    row(tool, megabytes(size), duration(writing.seconds),
        mebibytes(writing.memory), duration(decoding.seconds),
        mebibytes(decoding.memory), duration(ranges))
    run("rm -f a*")


def main(given):
    for path in given.files:
        heading(path.name, "size", "compress", "memory", "decode", "memory",
                "4 KiB range")
        run("cat {} > /dev/null", path)
        for tool in given.tools.split(","):
            compare(path, tool)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    parser.add_argument("--tools", default=USUAL)
    in_scratch(parser, main)
