"""Stores releases at -3 as increments, beside appends and xdelta3's patches,
and appends small files in place.

The files may be compressed, and come in the order of their versions.
"""
import os
import pathlib
import random
import re
import shutil

from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, megabytes, require, row, run, times)

PACK = "lzend -3 --from-auto "
GROW = "lzend --append --in-place "
COPY = "cp one grown; sync grown"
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
    shard = PACK + "--base first -c {}"
    run(f"(cat first; {shard}; {shard}) > shards", names[1:half], names[half:])
    require(len({run(f"cat {name} | lzend -d | cksum").stdout
                 for name in ("one", "shards")}) == 1, "equal texts")
    ratio = os.path.getsize("shards") / os.path.getsize("one")
    print(f"A base and two shards have {ratio:.3f} times the size of one run.")


def best(line, *words, before="true"):
    costs = []
    for _ in range(3):
        run(before)
        costs.append(run(line, *words))
    return min(costs, key=lambda cost: cost.seconds)


def add_small_files():
    """`one` has all the releases, and `old` is the text of the last."""
    size = os.path.getsize("old")
    rng = random.Random(1)
    with open("old", "rb") as text:
        scraps = [os.pread(text.fileno(), 10_000, rng.randrange(size))
                  for _ in range(100)]
    run(f"dd if=old bs=1MB count=1 skip={size // 2_000_000} status=none"
        " | sed s/if/IF/ > edited")
    pathlib.Path("scraps").write_bytes(b"".join(scraps))
    pathlib.Path("random").write_bytes(rng.randbytes(1_000_000))
    whole = best("lzend -dc one > /dev/null")
    heading("1 MB", "in place", "of `-dc`", "memory", "adds", "written",
            "`--append`", "adds")
    old = os.path.getsize("one")
    for name in "edited", "scraps", "random":
        own = best(GROW + "{} -M300Mi -o grown", name, before=COPY)
        added = os.path.getsize("grown") - old
        run("lzend --verify {} --member {} grown", name, name)
        run(COPY + "; strace -fqqo log -P grown -e write " + GROW
            + "{} -M300Mi -o grown", name)
        written = sum(map(int, re.findall(
            r"= (\d+)$", pathlib.Path("log").read_text(), re.MULTILINE)))
        plain = best("lzend --append {} -o grown", name, before=COPY)
        row(name, duration(own.seconds), times(own.seconds, whole.seconds),
            mebibytes(own.memory), f"{added:,}", f"{written:,}",
            duration(plain.seconds), f"{os.path.getsize('grown') - old:,}")


def add_many():
    """Each append is a kilobyte of `edited`, and a line of its own."""
    text = pathlib.Path("edited").read_bytes()
    run("lzend -3 edited -o many")
    heading("appends", "size", "`-l`", "`--range`", "the next append")
    for number in range(1, 1001):
        pathlib.Path("piece").write_bytes(
            text[number * 900:][:1000] + b"%d\n" % number)
        run(GROW + f"--name {number} -o many < piece")
        if number not in (100, 1000):
            continue
        costs = (best("lzend -l many"),
                 best(f"lzend --range {len(text) + number * 500}:4096 many"
                      " > /dev/null"),
                 best(GROW + "piece -o grown", before="cp many grown; sync"))
        row(f"{number:,}", f"{os.path.getsize('many'):,}",
            *(duration(cost.seconds) for cost in costs))


def main(given):
    names = [path.name for path in given.files]
    require(len(names) >= 3, "three files or more")
    for path in given.files:
        os.symlink(path, path.name)
    compare_pairs(names)
    compare_shards(names)
    add_small_files()
    add_many()


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    in_scratch(parser, main)
