"""Times lzend -3 beside the program that sets the pace, input by input.

FOLDER has typescript, kernels, esbuild and random, from inputs.py. The two
commands of a row take turns, and the best run of each counts.
"""
from inputs import by_version
from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, require, row, run, times)


def rows(folder):
    """A title, our line, the other's name, its line, and the files of both."""
    typescript = by_version((folder / "typescript.parts").iterdir())
    kernels = by_version((folder / "kernels.parts").iterdir())[:3]
    store = "lzend -3 -c {} > a"
    return [
        ("typescript", store, "`xxhsum -H3`", "xxhsum -H3 {}",
         folder / "typescript"),
        ("typescript, from `.tgz`", "lzend -3 --from-gzip -c {} > a",
         "`igzip -dc`", "igzip -dc {} > /dev/null", typescript),
        ("three kernels, from `.xz`", "lzend -3 --from-xz -c {} > a",
         "`xz -T2 -dc`", "xz -T2 -dc {} > /dev/null", kernels),
        ("esbuild", store, "`zstd -3 --long=31`",
         "zstd -q -T2 -3 --long=31 -c {} > z", folder / "esbuild"),
        ("random", store, "`zstd -3`", "zstd -q -3 -c {} > z",
         folder / "random"),
        ("random, decoded", "lzend -dc a > /dev/null", "`zstd -d`",
         "zstd -dc z > /dev/null", []),
    ]


def best(costs):
    return min(costs, key=lambda cost: cost.seconds)


def main(given):
    heading("input", "`lzend -3`", "memory", "beside", "time", "ratio")
    for title, ours, name, theirs, files in rows(given.folder):
        if not title.startswith(tuple(given.only)):
            continue
        pairs = []
        for _ in range(given.runs):
            if files:
                run("rm -f a z")
            pairs.append((run(ours, files), run(theirs, files)))
        require(run("lzend -t a").stderr == "", "a sound archive")
        own, other = map(best, zip(*pairs))
        row(title, duration(own.seconds), mebibytes(own.memory), name,
            duration(other.seconds), times(own.seconds, other.seconds))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("folder", type=existing)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", nargs="+", default=[""], metavar="INPUT")
    in_scratch(parser, main)
