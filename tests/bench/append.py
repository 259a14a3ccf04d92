"""Builds an archive of releases at -3 in one run, by appends, and from shards.

The files may be compressed, and come in the order of their versions.
"""
import json
import os

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, percent, read_ranges, require, row, run, times)

PACK = "lzend -3 --from-auto "


def main(given):
    names = [path.name for path in given.files]
    for path in given.files:
        os.symlink(path, path.name)
    whole = run(PACK + "{} -o one", names).seconds
    appends = [run(PACK + "--append {} -o grown", name).seconds
               for name in names]
    half = len(names) // 2
    run(f"({PACK} -c {{}}; {PACK} -c {{}}) > shards",
        names[:half], names[half:])
    joining = run("lzend --convert -3 shards -o joined").seconds
    require(len({run(f"lzend -dc {name} | cksum").stdout
                 for name in ("one", "grown", "joined")}) == 1, "equal texts")

    text = json.loads(run("lzend -l --json one").stdout)["uncompressed_bytes"]
    heading(f"{len(names)} releases", "size", "beside one run", "time",
            "4 KiB range")
    for title, name, seconds in [("one run", "one", whole),
                                 ("an append each", "grown", sum(appends)),
                                 ("two shards", "shards", None),
                                 ("those, converted", "joined", joining)]:
        size = os.path.getsize(name)
        row(title, megabytes(size), percent(size, os.path.getsize("one")),
            duration(seconds) if seconds else "",
            duration(read_ranges("lzend --range {}:{} " + name, text)))
    print(f"\nThe last append takes {duration(appends[-1])}: "
          f"{times(appends[-1], whole)} the time of one run")
    if names[-1].endswith(".xz"):
        xz = run("xz -T1 -dc {} > /dev/null", names[-1]).seconds
        print(f"and {times(appends[-1], xz)} that of xz -T1 -dc of its file")


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    in_scratch(parser, main)
