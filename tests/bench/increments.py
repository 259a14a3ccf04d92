"""Stores releases at -3 as increments, beside appends and xdelta3's patches.

The files may be compressed, and come in the order of their versions.
"""
import os
import shutil

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, require, row, run, times)

PACK = "lzend -3 --from-auto "
SLACK = 2000  # Bytes that an increment may have beyond an append's.


def compare_pairs(names):
    sums = {"increments": [0, 0], "appends": [0, 0], "xdelta3": [0, 0]}

    def count(title, size, cost):
        sums[title][0] += size
        sums[title][1] += cost.seconds
        return size

    worst = 0
    run(PACK + "-c {} | lzend -d > old", names[0])
    for before, name in zip(names, names[1:]):
        run(PACK + "-f {} -o base", before)
        run(PACK + "-c {} | lzend -d > new", name)
        cost = run(PACK + "-f --base base {} -o increment", name)
        own = count("increments", os.path.getsize("increment"), cost)
        run("lzend --base base --verify new increment")
        shutil.copy("base", "grown")
        cost = run(PACK + "--append {} -o grown", name)
        grown = count("appends",
                      os.path.getsize("grown") - os.path.getsize("base"), cost)
        worst = max(worst, (own - SLACK) / grown)
        window = min(max(os.path.getsize("old"), 1 << 19), (1 << 31) - 1)
        cost = run(f"xdelta3 -f -B {window} -s old new patch")
        count("xdelta3", os.path.getsize("patch"), cost)
        os.replace("new", "old")
    heading(f"{len(names) - 1} pairs", "size", "of the increments", "time")
    for title, (size, seconds) in sums.items():
        row(title, megabytes(size), times(size, sums["increments"][0]),
            duration(seconds))
    print(f"\nLess {SLACK} bytes, an increment has at most {worst:.3f} times "
          "what the append adds.")


def compare_shards(names):
    half = (len(names) + 1) // 2
    run(PACK + "{} -o one", names)
    run(PACK + "{} -o first", names[0])
    run(f"(cat first; {PACK} --base first -c {{}}; {PACK} --base first -c {{}})"
        " > shards", names[1:half], names[half:])
    require(len({run(f"cat {name} | lzend -d | cksum").stdout
                 for name in ("one", "shards")}) == 1, "equal texts")
    ratio = os.path.getsize("shards") / os.path.getsize("one")
    print(f"A base and two shards have {ratio:.3f} times the size of one run.")


def main(given):
    names = [path.name for path in given.files]
    require(len(names) >= 3, "three files or more")
    for path in given.files:
        os.symlink(path, path.name)
    compare_pairs(names)
    compare_shards(names)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    in_scratch(parser, main)
