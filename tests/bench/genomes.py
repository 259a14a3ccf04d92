"""Stores FASTA files at -3, at once and one by one, and reads regions."""
import json
import os
import random
import shutil
import statistics
import subprocess
import time

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, read_ranges, row, run, steady)


def region_seconds(name):
    start = time.perf_counter()
    subprocess.check_output(["lzend", "--member", name[0], "--region",
                             f"{{{name[1]}}}:1001-2000", "all"])
    return time.perf_counter() - start


def long_records():
    """The member and the name of some that have 2,000 bases."""
    listing = json.loads(run("lzend -l --inside --json all").stdout)
    names = [one["name"].split("/", 1) for one in listing["files"]
             if one["type"] == "record" and one["size"] >= 2000]
    return random.Random(14).choices(names, k=51)


def main(arguments):
    files = arguments.files
    for path in files:
        shutil.copy(path, path.name)
    names = [path.name for path in files]
    heading("", "size", "compress", "decode")
    cost = steady("lzend -3f {} -o all", names)
    decode = steady("lzend -dc all > /dev/null")
    run("cat {} | cmp - <(lzend -dc all)", names)
    row("`lzend -3`", megabytes(os.path.getsize("all")),
        duration(cost.seconds), duration(decode.seconds))
    cost = run("for name in {}; do lzend -3 --append $name -o each; done",
               names)
    row("one append each", megabytes(os.path.getsize("each")),
        duration(cost.seconds), "")

    heading("read", "time")
    row("1,000 bases",
        duration(statistics.median(map(region_seconds, long_records()))))
    row("4 KiB", duration(read_ranges("lzend --range {}:{} all",
                                      sum(map(os.path.getsize, files)))))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", type=existing, nargs="+")
    in_scratch(parser, main)
