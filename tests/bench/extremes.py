"""Pipes periods and random bytes through lzend -3, beside zstd -3."""
import os

from measure import (GIB, command_line, duration, heading, in_scratch,
                     mebibytes, require, row, run)

CASES = [("10 GiB of zeros", 10 * GIB, "period {} 0", ""),
         ("10 GiB of period 7", 10 * GIB, "period {} 7", ""),
         ("10 GiB of period 1,000", 10 * GIB, "period {} 1000", ""),
         ("1 GiB of random bytes, `-M 256Mi`", GIB, "random {}", "-qM 256Mi")]


def main(_):
    heading("input", "archive, bytes", "compress", "zstd", "decode", "zstd",
            "memory")
    for title, size, words, options in CASES:
        source = "generate " + words.format(size)
        costs = [run(line) for line in (
            f"{source} | lzend -3 {options} > a", f"{source} | zstd -3 > z",
            f"lzend -dc {options} a > /dev/null", "zstd -dc z > /dev/null")]
        require(run(source + " | cksum").stdout
                == run("lzend -dc a | cksum").stdout, "the round trip")
        row(title, f"{os.path.getsize('a'):,}",
            *(duration(cost.seconds) for cost in costs),
            mebibytes(max(costs[0].memory, costs[2].memory)))


if __name__ == "__main__":
    in_scratch(command_line(__doc__), main)
