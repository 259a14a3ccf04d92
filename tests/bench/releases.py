"""Puts the .xz files of several releases into one archive, and reads it back.

Each release is timed beside xz -T1 -dc of its own file.
"""
import concurrent.futures
import contextlib
import glob
import json
import os
import pathlib
import time

from measure import (add_level, command_line, duration, existing, figure,
                     heading, in_scratch, mebibytes, megabytes, require, row,
                     run, times)

DISCARD = " > /dev/null"


def open_files():
    names = set()
    with contextlib.suppress(OSError):
        process = pathlib.Path("pid").read_text().strip()
        for link in glob.glob(f"/proc/{process}/fd/*"):
            names.add(os.path.basename(os.readlink(link)))
    return names


def compress(names, level):
    """The cost of one run, and the seconds for which each input was read."""
    starts = [time.perf_counter()]
    with concurrent.futures.ThreadPoolExecutor() as pool:
        job = pool.submit(run, "echo $$ > pid; exec lzend --from-xz "
                          "--stats=json {} -o all.lzend", [level, *names])
        for name in names[1:]:
            while not job.done() and name not in open_files():
                time.sleep(0.05)
            starts.append(time.perf_counter())
        cost = job.result()
    ends = starts[1:] + [time.perf_counter()]
    return cost, [end - start for start, end in zip(starts, ends)]


def main(given):
    names = [path.name for path in given.files]
    for path in given.files:
        os.symlink(path, path.name)
    xz = [run("xz -T1 -dc {}" + DISCARD, name).seconds for name in names]
    whole, seconds = compress(names, given.level)
    heading("release", "`xz -T1 -dc`", "`lzend --from-xz`", "ratio")
    for name, theirs, ours in zip(names, xz, seconds):
        row(name, duration(theirs), duration(ours), times(ours, theirs))

    stats = whole.stats
    heading("text", "phrases", "archive", "time", "memory", "beside xz")
    row(megabytes(stats["input_bytes"]), f"{stats['phrases']:,}",
        megabytes(stats["output_bytes"]), duration(whole.seconds),
        mebibytes(whole.memory), times(whole.seconds, sum(xz)))

    heading("command", "time", "memory", "`xz -T1 -dc` of the same")
    last = names[-1].removesuffix(".xz")
    for title, options, theirs in [("-l", "-l", None),
                                   ("--member", "--member {}", xz[-1]),
                                   ("-d", "-dc", sum(xz))]:
        cost = run(f"lzend {options} all.lzend" + DISCARD, last)
        row(f"`lzend {title}`", duration(cost.seconds), mebibytes(cost.memory),
            duration(theirs) if theirs else "")
    require(run("lzend -dc all.lzend | cksum").stdout
            == run("xz -dc {} | cksum", names).stdout, "the round trip")

    latency = json.loads(run("read_latency all.lzend").stdout)
    heading("`load()`", "1 KiB read, median", "99th percentile")
    row(duration(latency["load_seconds"]),
        *(figure(latency[key]) + " µs" for key in ["median_us", "p99_us"]))
    if given.keep:
        run("cp all.lzend {}", given.keep)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    parser.add_argument("--keep", type=os.path.abspath, metavar="ARCHIVE")
    add_level(parser)
    in_scratch(parser, main)
