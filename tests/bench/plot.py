"""Draws size against time from a table of rivals.py on standard input."""
import sys

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from measure import command_line


def points(lines):
    for line in lines:
        cells = [cell.strip() for cell in line.split("|")[1:4]]
        if len(cells) == 3 and cells[1].endswith(" MB"):
            size, seconds = (float(cell.split()[0].replace(",", ""))
                             for cell in cells[1:])
            yield cells[0], seconds, size


def draw(found, path):
    drawing = Figure(figsize=(8, 4), layout="constrained")
    axes = drawing.subplots()
    levels = [own for own in found if own[0].startswith("lzend-")]
    others = [own for own in found if own not in levels]
    axes.plot(*list(zip(*levels))[1:], marker="o", label="lzend's levels")
    axes.plot(*list(zip(*others))[1:], "s", color="gray")
    for name, seconds, size in found:
        label = "lzend, greedy" if name == "lzend" else name
        axes.annotate(label.replace("lzend-", "-"), (seconds, size), (4, 4),
                      textcoords="offset points")
    axes.set(xscale="log", yscale="log", xlabel="time to compress, s",
             ylabel="size, MB")
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(ScalarFormatter())
    axes.yaxis.set_minor_formatter(ScalarFormatter())
    axes.margins(0.1)
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    drawing.savefig(path, metadata={"Software": None})


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("png")
    draw(list(points(sys.stdin)), parser.parse_args().png)
