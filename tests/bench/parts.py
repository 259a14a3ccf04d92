"""Times getting parts of a -3 archive of tar files, beside decoding it all."""
import json
import os
import subprocess

from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, quoted, read_ranges, row, run, steady, times)


def main(arguments):
    archive = arguments.archive
    listing = json.loads(run("lzend -l --json {}", archive).stdout)
    first, *_, last = listing["members"]
    whole = steady("lzend -dc {} > /dev/null", archive)
    heading("step", "time", "of `-dc`", "memory")
    row("`-dc`", duration(whole.seconds), "", mebibytes(whole.memory))

    inner = subprocess.check_output(
        ["lzend", "-l", "--inside", "--json", archive, "--member",
         last["name"] + "/" + arguments.file])
    path = json.loads(inner)["files"][-1]["name"]
    for title, words in (
            ("one file", ["--member", path]),
            (f"`-xc '*/{arguments.file}'`", ["-xc", "*/" + arguments.file]),
            ("`-l --inside`", ["-l", "--inside"]),
            ("the first member", ["--member", first["name"]]),
            ("the last member", ["--member", last["name"]]),
            ("the same, `-M 300Mi`", ["-M300Mi", "--member", last["name"]]),
            ("`-dc -M 300Mi`", ["-dc", "-M300Mi"])):
        cost = steady("lzend {} {} > /dev/null", archive, words)
        row(title, duration(cost.seconds), times(cost.seconds, whole.seconds),
            mebibytes(cost.memory))
    seconds = read_ranges(f"lzend --range {{}}:{{}} {quoted(archive)}",
                          last["offset"] + last["size"])
    row("a 4 KiB range", duration(seconds), "", "")

    if arguments.rewrite:
        heading("step", "time", "bytes")
        cost = run("lzend --convert -3 {} -o converted", archive)
        row("`--convert -3`", duration(cost.seconds),
            f"{os.path.getsize('converted'):,}")
        cost = run("lzend --delete converted {}", first["name"])
        row("`--delete` of the first member", duration(cost.seconds),
            f"{os.path.getsize('converted'):,}")


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("archive", type=existing)
    parser.add_argument("--file", default="*/Makefile",
                        help="a pattern for a file in each tar")
    parser.add_argument("--rewrite", action="store_true",
                        help="also time --delete beside --convert")
    in_scratch(parser, main)
