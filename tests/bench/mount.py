"""Times lzend-mount on an archive's last member, and on 100,000 members."""
import contextlib
import json
import os
import pathlib
import random
import statistics
import time

from measure import (command_line, duration, existing, figure, heading,
                     in_scratch, median, require, row, run)

MANY = 100_000


@contextlib.contextmanager
def mounted(archive):
    seconds = run("mkdir -p mnt; lzend-mount {} mnt", archive).seconds
    try:
        yield seconds
    finally:
        run("fusermount3 -u mnt")


def random_reads(path):
    """With the page cache emptied, so that each read reaches the mount."""
    rng = random.Random(14)
    seconds = []
    with open(path, "rb", buffering=0) as file:
        for advice in os.POSIX_FADV_DONTNEED, os.POSIX_FADV_RANDOM:
            os.posix_fadvise(file.fileno(), 0, 0, advice)
        for _ in range(5000):
            offset = rng.randrange(os.path.getsize(path) - 4096)
            start = time.perf_counter()
            os.pread(file.fileno(), 4096, offset)
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def one_member(archive):
    name = json.loads(run("lzend -l --json {}", archive).stdout)[
        "members"][-1]["name"]
    path = "mnt/" + name
    direct, through = [], []
    for _ in range(3):
        direct.append(run("lzend --member {} {} | cksum", name, archive))
        with mounted(archive) as ready:
            through.append(run("cat {} | cksum", path))
            warm = random_reads(path)
    require(direct[0].stdout == through[0].stdout, "equal bytes")
    row("mounting", duration(ready))
    row("`lzend --member`, into a checksum", duration(median(direct).seconds))
    row("`cat` of that member, likewise", duration(median(through).seconds))
    row("then a random 4 KiB read, median", figure(warm * 1e6) + " µs")


def many_members():
    os.mkdir("m")
    for number in range(MANY):
        pathlib.Path(f"m/{number}").write_text(f"member {number}\n")
    run("lzend -3r m -o many")
    with mounted("many") as ready:
        listing = run("ls mnt/m | wc -l")
    require(int(listing.stdout) == MANY, "all members")
    row(f"mounting and listing {MANY:,} members",
        duration(ready + listing.seconds))


def main(given):
    heading("step", "time")
    one_member(given.archive)
    many_members()


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("archive", type=existing)
    in_scratch(parser, main)
