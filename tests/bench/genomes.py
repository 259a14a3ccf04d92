"""Stores FASTA files at -3, at once and one by one, and reads regions."""
import os
import shutil
import statistics
import subprocess
import time

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, read_ranges, row, run, steady)


def store(title, program, files):
    cost = steady("{} -3f {} -o all", program, files)
    decode = steady("{} -dc all > /dev/null", program)
    run("cat {} | cmp - <({} -dc all)", files, program)
    row(title, megabytes(os.path.getsize("all")), duration(cost.seconds),
        duration(decode.seconds))


def region_seconds(path):
    with open(path) as text:
        name = text.readline()[1:].split()[0]
    start = time.perf_counter()
    subprocess.check_output(["lzend", "--member", path.name, "--region",
                             f"{{{name}}}:1001-2000", "all"])
    return time.perf_counter() - start


def main(arguments):
    files = arguments.files
    for path in files:
        shutil.copy(path, path.name)
    names = [path.name for path in files]
    heading("", "size", "compress", "decode")
    if arguments.agc:
        cost = steady("{} create -a -t 2 {} > agc", arguments.agc, names)
        decode = steady("{} getcol -t 2 agc > /dev/null", arguments.agc)
        row("AGC", megabytes(os.path.getsize("agc")), duration(cost.seconds),
            duration(decode.seconds))
    if arguments.older:
        store("the older lzend", arguments.older, names)
    store("`lzend -3`", "lzend", names)
    cost = run("for name in {}; do lzend -3 --append $name -o each; done",
               names)
    row("one append each", megabytes(os.path.getsize("each")),
        duration(cost.seconds), "")

    heading("read", "time")
    row("1,000 bases", duration(statistics.median(map(region_seconds, files))))
    row("4 KiB", duration(read_ranges("lzend --range {}:{} all",
                                      sum(map(os.path.getsize, files)))))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", type=existing, nargs="+")
    parser.add_argument("--older", type=existing, help="another lzend")
    parser.add_argument("--agc", type=existing, help="AGC's command")
    in_scratch(parser, main)
