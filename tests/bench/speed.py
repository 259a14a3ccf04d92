"""Times the greedy parsing, on files that fit in memory.

Each option gives a table of its own, in place of the plain one.
"""
from measure import (command_line, duration, existing, figure, heading,
                     in_scratch, mebibytes, megabytes, require, row, run,
                     steady, times)


def compress(path, options=""):
    return steady(f"lzend {options} --stats=json < {{}} > a.lzend", path)


def both_ways(paths):
    heading("input", "phrases", "archive", "parse", "memory", "decode",
            "memory")
    for path in paths:
        ours = compress(path)
        run("lzend --verify {} a.lzend", path)
        decoding = steady("lzend -d < a.lzend > /dev/null")
        row(path.name, f"{ours.stats['phrases']:,}",
            megabytes(ours.stats["output_bytes"]), duration(ours.seconds),
            mebibytes(ours.memory), duration(decoding.seconds),
            mebibytes(decoding.memory))


def beside_older(paths, older):
    heading("input", "parse", "memory", "the other's parse", "memory",
            "speed-up", "decode", "the other's", "speed-up")
    for path in paths:
        ours = compress(path)
        theirs = steady("{} < {} > theirs", older, path)
        require_equal_lengths()
        decoding = [steady("{} -d < theirs > /dev/null", program).seconds
                    for program in ("lzend", older)]
        row(path.name, duration(ours.seconds), mebibytes(ours.memory),
            duration(theirs.seconds), mebibytes(theirs.memory),
            times(theirs.seconds, ours.seconds), *map(duration, decoding),
            times(*reversed(decoding)))


def require_equal_lengths():
    lengths = "lzend --convert --format tsv -c {} | cut -f1 | cksum"
    require(run(lengths, "a.lzend").stdout == run(lengths, "theirs").stdout,
            "equal phrase lengths")


def beside_toolkit(paths, toolkit, engines):
    heading("input", "engine", "Toolkit", "lzend", "speed-up",
            "Toolkit's memory", "lzend's")
    for path in paths:
        theirs = run("rm -f theirs; {} {} -l 8mi -o theirs", toolkit, path)
        for engine in engines:
            ours = compress(path, f"--engine {engine}")
            require_equal_lengths()
            row(path.name, engine, duration(theirs.seconds),
                duration(ours.seconds), times(theirs.seconds, ours.seconds),
                mebibytes(theirs.memory), mebibytes(ours.memory))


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
    if given.older:
        beside_older(given.files, given.older)
    elif not (given.toolkit or given.fast or given.lz77):
        both_ways(given.files)
    if given.toolkit:
        beside_toolkit(given.files, given.toolkit, given.engines.split(","))
    if given.fast:
        fast_mode(given.files)
    if given.lz77:
        beside_lz77(given.files)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    parser.add_argument("--older", type=existing, metavar="LZEND",
                        help="another build of lzend")
    parser.add_argument("--toolkit", type=existing, metavar="PARSE")
    parser.add_argument("--engines", default="leap,phased",
                        help="to set beside the Toolkit")
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--lz77", action="store_true")
    in_scratch(parser, main)
