"""Stores a file in smaller and smaller budgets, and decodes it from a pipe.

The ratios are to the first row, which has ample memory. --plot draws size
against peak memory, beside zstd --long and lrzip; it needs Matplotlib.
"""
import os
from importlib.util import find_spec

from measure import (MIB, command_line, duration, existing, heading,
                     in_scratch, mebibytes, median, megabytes, require, row,
                     run, times)

# lrzip has no Zstandard, and its gzip is the nearest coder to that. It gets
# very slow with a window of more than a third of the memory that -m states.
RIVALS = {
    "zstd -3 --long": [f"zstd -qf -T2 -3 --long={bits} -o a {{}}"
                       for bits in (25, 27, 29, 30, 31)],
    "lrzip -g -L3": [f"lrzip -Qfg -L3 -p2 -w{size} -m{4 * size + 2} -o a {{}}"
                     for size in (1, 4, 10, 20, 41)],
}


def measure(path, budget, given):
    """The archive's size, and the costs of writing and of decoding it."""
    lzend = f"lzend -M {budget}Mi"
    writing = median([run(f"{lzend} -{given.level} -fo a < {{}}", path)
                      for _ in range(given.runs)])
    decoding = median([run(f"cat a | {lzend} -d > /dev/null")
                       for _ in range(given.runs)])
    run(f"cat a | {lzend} -d | cmp - {{}}", path)
    require(not budget or max(writing.memory, decoding.memory) <= budget * MIB,
            f"the peak is within {budget} MiB")
    return os.path.getsize("a"), writing, decoding


def own_points(given):
    heading(given.file.name, "size", "", "compress", "", "memory", "decode",
            "")
    ample = None
    for budget in 0, *given.budgets:
        size, writing, decoding = own = measure(given.file, budget, given)
        ample = ample or own
        row(f"{budget} MiB" if budget else "ample", megabytes(size),
            times(size, ample[0]), duration(writing.seconds),
            times(writing.seconds, ample[1].seconds),
            mebibytes(writing.memory), duration(decoding.seconds),
            times(decoding.seconds, ample[2].seconds))
        yield writing.memory, size


def rival_points(lines, path):
    for line in lines:
        cost = run(line, path)
        size = os.path.getsize("a")
        row(f"`{line.partition(' -o')[0]}`", megabytes(size),
            duration(cost.seconds), mebibytes(cost.memory))
        yield cost.memory, size


def plot(curves, path):
    from matplotlib.figure import Figure
    from matplotlib.ticker import ScalarFormatter
    drawing = Figure(figsize=(8, 4), layout="constrained")
    axes = drawing.subplots()
    for name, points in curves.items():
        axes.plot(*zip(*((memory / MIB, size / 1e6)
                         for memory, size in sorted(points))),
                  marker="o", label=name)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.set(xlabel="peak memory, MiB", ylabel="size, MB", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    drawing.savefig(path, metadata={"Software": None})


def main(given):
    require(not given.plot or find_spec("matplotlib"), "Matplotlib is there")
    run("cat {} > /dev/null", given.file)
    curves = {f"lzend -{given.level}": list(own_points(given))}
    if given.plot:
        heading("program", "size", "compress", "memory")
        for name, lines in RIVALS.items():
            curves[name] = list(rival_points(lines, given.file))
        plot(curves, given.plot)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("file", type=existing)
    parser.add_argument("budgets", nargs="+", type=int, metavar="MIB")
    parser.add_argument("--level", type=int, default=3)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--plot", type=os.path.abspath, metavar="PNG")
    in_scratch(parser, main)
