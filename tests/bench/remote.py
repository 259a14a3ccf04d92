"""Reads an archive by URL, from a loopback server that delays each answer.

The files are tars, which may be compressed. They are stored at -3.
"""
import json
import os
import pathlib
import sys
import time

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, read_ranges, require, row, run, steady, times)

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "support"))

from web_server import WebServer, use_direct_connections  # noqa: E402


def compare(server, title, line):
    """`line` has a place for the archive."""
    url = server.url("all.lzend")
    digest = line + " | xxhsum"
    server.clear_log()
    require(run(digest, url).stdout == run(digest, "all.lzend").stdout,
            "the same output")
    share = server.bytes_sent() / os.path.getsize("all.lzend")
    counts = len(server.log), server.round_trips(), f"{share:.2%}"
    local, remote = (min(run(line + " > /dev/null", place).seconds
                         for _ in range(5)) for place in ("all.lzend", url))
    row(title, *counts, duration(local), duration(remote),
        times(remote, local))


def compare_local_ranges(before):
    size = json.loads(run("lzend -l --json all.lzend").stdout)[
        "uncompressed_bytes"]
    programs = {"lzend": [], before: []}
    for _ in range(5):
        for program, seconds in programs.items():
            seconds.append(
                read_ranges(f"{program} --range {{}}:{{}} all.lzend", size))
    now, old = map(min, programs.values())
    print(f"\nA local --range: {duration(now)}, and {duration(old)} with "
          f"{before.name}: {times(now, old)}")


def main(given):
    use_direct_connections()
    names = [path.name for path in given.files]
    for path in given.files:
        os.symlink(path, path.name)
    run("lzend -3 --from-auto {} -o all.lzend", names)
    second = run("lzend -l all.lzend").stdout.split()[-3 * len(names):][5]
    with WebServer(".", lambda _: time.sleep(given.delay / 1000)) as server:
        download = steady("curl -sf {} > /dev/null", server.url("all.lzend"))
        print(f"The archive has {megabytes(os.path.getsize('all.lzend'))}, "
              f"and curl fetches it in {duration(download.seconds)}.")
        heading("command", "requests", "round trips", "fetched", "local",
                "by URL", "ratio")
        compare(server, "`-l`", "lzend -l {} | tail -n +2")
        for path in given.path:
            compare(server, f"`-xc` of `{path}`",
                    f"lzend -xc {{}} '{second}/*/{path}'")
        compare(server, "`--range`, 4 KiB", "lzend --range 2G:4Ki {}")
        compare(server, "`lzendgrep -F`",
                f"lzendgrep -F '{given.string}' {{}}")
        compare(server, "`-dc`", "lzend -dc {}")
        compare(server, "`-dc -M 300Mi`", "lzend -dc -M 300Mi {}")
    if given.before:
        compare_local_ranges(given.before)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="+", type=existing)
    parser.add_argument("--delay", type=float, default=30,
                        help="in milliseconds (default: 30)")
    parser.add_argument("--path", nargs="+",
                        default=["mm/slab.c", "kernel/sched/core.c"],
                        help="files below the top directory of the second tar")
    parser.add_argument("--string", default="kmem_cache_alloc_bulk")
    parser.add_argument("--before", type=existing, metavar="LZEND",
                        help="another build, to compare local ranges with")
    in_scratch(parser, main)
