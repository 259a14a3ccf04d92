"""Times lzend beside other LZ-End programs, on files that fit in memory.

Each table needs the option of its name. Decoding is compared with xz where a
FILE.xz lies beside the FILE.
"""
import math
import os
import re

from measure import (command_line, duration, existing, figure, heading,
                     in_scratch, mebibytes, megabytes, memory_allowance,
                     require, row, run, steady, times)


def compress(path, options=""):
    return steady(f"lzend {options} --stats=json < {{}} > a.lzend", path)


def beside_sketch(paths, sketch):
    heading("input", "phrases", "sketch", "lzend", "speed-up", "memory",
            "allowed", "archive", "bits a phrase − log₂ z")
    for path in paths:
        theirs = steady("{} {} 8388608 exact", sketch, path)
        ours = compress(path)
        count, size = ours.stats["phrases"], ours.stats["output_bytes"]
        require(f" z={count} " in theirs.stderr, "equal phrase counts")
        row(path.name, f"{count:,}", duration(theirs.seconds),
            duration(ours.seconds), times(theirs.seconds, ours.seconds),
            mebibytes(ours.memory), mebibytes(memory_allowance(count)),
            megabytes(size), f"{8 * size / count - math.log2(count):.1f}")


def beside_toolkit(paths, toolkit, engines):
    heading("input", "engine", "Toolkit", "lzend", "speed-up",
            "Toolkit's memory", "lzend's")
    for path in paths:
        theirs = run("rm -f theirs; {} {} -l 8mi -o theirs", toolkit, path)
        lengths = "lzend --convert --format tsv -c {} | cut -f1 | cksum"
        for engine in engines:
            ours = compress(path, f"--engine {engine}")
            require(run(lengths, "a.lzend").stdout
                    == run(lengths, "theirs").stdout, "equal phrase lengths")
            row(path.name, engine, duration(theirs.seconds),
                duration(ours.seconds), times(theirs.seconds, ours.seconds),
                mebibytes(theirs.memory), mebibytes(ours.memory))


def beside_decoders(paths, sketch, decoder):
    heading("input", "`lzend -d`", "memory", "decoder sketch", "`xz -T1 -dc`",
            "speed-up over xz")
    for path in paths:
        run("lzend < {0} > a.lzend; lzend --verify {0} a.lzend", path)
        run("{} {} 8388608 exact phrases", sketch, path)
        ours = steady("lzend -d < a.lzend > /dev/null")
        beside_xz = ["", ""]
        if os.path.exists(f"{path}.xz"):
            xz = steady("xz -T1 -dc {}.xz > /dev/null", path).seconds
            beside_xz = [duration(xz), times(xz, ours.seconds)]
        # The sketch reports its own time, without reading and comparing.
        report = run("{} {} phrases", decoder, path).stdout
        row(path.name, duration(ours.seconds), mebibytes(ours.memory),
            re.search(r" ([\d.]+)s ", report)[1] + " s", *beside_xz)


def fast_mode(paths):
    heading("input", "exact", "`--fast`", "speed-up", "more phrases")
    for path in paths:
        exact, fast = compress(path), compress(path, "--fast")
        growth = fast.stats["phrases"] / exact.stats["phrases"] - 1
        row(path.name, duration(exact.seconds), duration(fast.seconds),
            times(exact.seconds, fast.seconds), f"{growth:.1%}")


def beside_lz77(paths):
    heading("input", "LZ-End phrases", "LZ77, match only", "ratio",
            "LZ77, match and byte", "ratio")
    for path in paths:
        bare, with_byte = map(int, run("lz77_count {}", path).stdout.split())
        ours = run("lzend --stats=json < {} > /dev/null", path)
        count = ours.stats["phrases"]
        require(with_byte <= count, "LZ77 is the least such parsing")
        row(path.name, f"{count:,}", f"{bare:,}", figure(count / bare),
            f"{with_byte:,}", figure(count / with_byte))


def main(given):
    if given.sketch:
        beside_sketch(given.files, given.sketch)
    if given.decoders:
        beside_decoders(given.files, *given.decoders)
    if given.toolkit:
        beside_toolkit(given.files, given.toolkit, given.engines.split(","))
    if given.fast:
        fast_mode(given.files)
    if given.lz77:
        beside_lz77(given.files)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    parser.add_argument("--sketch", type=existing, metavar="PARSE")
    parser.add_argument("--decoders", type=existing, nargs=2,
                        metavar=("PARSE", "DECODE"), help="the two sketches")
    parser.add_argument("--toolkit", type=existing, metavar="PARSE")
    parser.add_argument("--engines", default="leap,phased",
                        help="to set beside the Toolkit")
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--lz77", action="store_true")
    in_scratch(parser, main)
