"""Pipes a generated collection of genomes through lzend, reads it back and
searches it.

Nothing uncompressed touches the disk. --plot needs Matplotlib.
"""
import dataclasses
import os
import pathlib
import re
import signal
import subprocess
import time

from measure import (GIB, MIB, add_level, command_line, duration, figure,
                     heading, in_scratch, mebibytes, median, megabytes,
                     require, row, run, times)


@dataclasses.dataclass
class Point:
    size: int
    seconds: float
    phrases: int
    memory: int


def field(process, file, key):
    text = pathlib.Path(f"/proc/{process.pid}/{file}").read_text()
    return int(re.search(rf"{key}:\s*(\d+)", text)[1])


def compress(size, flags):
    """Yields a point at each power of two from 1 GiB on, and at the end."""
    start = time.perf_counter()
    source = subprocess.Popen(["generate", "genome", str(size)],
                              stdout=subprocess.PIPE)
    lzend = subprocess.Popen(["lzend", *flags, "--stats", "-o", "a.lzend"],
                             stdin=source.stdout, stderr=subprocess.PIPE,
                             text=True)
    source.stdout.close()
    mark = GIB
    while mark < size and lzend.poll() is None:
        time.sleep(0.02)
        if field(lzend, "io", "rchar") >= mark:
            lzend.send_signal(signal.SIGUSR1)
            phrases = re.search(r"(\d+) phrases", lzend.stderr.readline())[1]
            yield Point(mark, time.perf_counter() - start, int(phrases),
                        1024 * field(lzend, "status", "VmHWM"))
            mark *= 2
    summary = lzend.communicate()[1]
    require(lzend.returncode == source.wait() == 0, "success: " + summary)
    stats = dict(re.findall(r"^([a-z ]+?) +(\d+)", summary, re.MULTILINE))
    yield Point(size, time.perf_counter() - start, int(stats["phrases"]),
                int(stats["peak memory"]))


def read_back(size, memory):
    heading("step", "time", "memory")
    checksums = []
    for title, line in [("`generate`", f"generate genome {size}"),
                        ("`lzend -d`", f"lzend -dc {memory} a.lzend")]:
        cost = run(line + " | xxh128sum")
        checksums.append(cost.stdout.split()[0])
        row(f"{title} into a checksum, {checksums[-1][:16]}…",
            duration(cost.seconds), mebibytes(cost.memory))
    require(checksums[0] == checksums[1], "the round trip")
    for offset in [min(4 * GIB - 2000, size // 4), size // 2, size - 4096]:
        cost = run("lzend {} --range {}:4096 a.lzend > part", memory, offset)
        run("OFFSET={} generate genome 4096 | cmp - part", offset)
        row(f"`lzend --range {offset}:4096`", duration(cost.seconds),
            mebibytes(cost.memory))


def search(size):
    """The text is one line, so only its matches are printed."""
    offset = size // 2
    rare = run("OFFSET={} generate genome 32", offset).stdout
    test = run("lzend -t a.lzend")
    heading("step", "time", "memory", "speed-up", "output lines")
    row("`lzend -t`", duration(test.seconds), mebibytes(test.memory), "", "")
    for flags, line in [("-ob", f"{offset}:{rare}"), ("-c", "1")]:
        cost = median([run("lzendgrep -h {} {} a.lzend", flags, rare)
                       for _ in range(5)])
        found = cost.stdout.splitlines()
        require(line in found, f"{flags} prints {line}")
        row(f"`lzendgrep {flags}`, 32 bases", duration(cost.seconds),
            mebibytes(cost.memory), times(test.seconds, cost.seconds),
            f"{len(found):,}")


def plot(points, path):
    from matplotlib.figure import Figure
    sizes = [point.size // GIB for point in points]
    drawing = Figure(figsize=(9, 3.2), layout="constrained")
    for axes, (label, values) in zip(drawing.subplots(1, 2), [
            ("time so far, ns a byte",
             [1e9 * point.seconds / point.size for point in points]),
            ("peak memory, MiB", [point.memory / MIB for point in points])]):
        axes.plot(sizes, values, marker="o")
        axes.set_xscale("log", base=2)
        axes.set_xticks(sizes, map(str, sizes))
        axes.set(xlabel="input, GiB", ylabel=label, ylim=(0, None))
        axes.grid(alpha=0.3)
    drawing.savefig(path, metadata={"Software": None})


def main(given):
    size = given.gibibytes * GIB
    heading("input", "time", "MB/s so far", "MB/s since the row above",
            "phrases", "memory")
    points = [Point(0, 0, 0, 0)]
    for point in compress(size, [given.level, given.memory]):
        last = points[-1]
        row(f"{point.size // GIB} GiB", duration(point.seconds),
            figure(point.size / point.seconds / 1e6),
            figure((point.size - last.size)
                   / (point.seconds - last.seconds) / 1e6),
            f"{point.phrases:,}", mebibytes(point.memory))
        points.append(point)
    print("\nThe archive has", megabytes(os.path.getsize("a.lzend")))
    if given.plot:
        plot(points[1:], given.plot)
    read_back(size, given.memory)
    search(size)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("gibibytes", type=int)
    parser.add_argument("--plot", type=os.path.abspath, metavar="PNG")
    parser.add_argument("--memory", type="-M{}".format, default="0",
                        help="for writing and reading back")
    add_level(parser)
    in_scratch(parser, main)
