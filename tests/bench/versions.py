"""Shows how the greedy parsing's rate changes as versions pile up.

The base is 500 KB of DNA, and each version has 0.01% of it changed.
"""
from measure import (command_line, existing, figure, heading, in_scratch,
                     mebibytes, row, run)

BASE = 500_000
KINDS = [("genome", "each from the base"),
         ("family", "each from a random earlier one, with indels")]


def main(given):
    programs = ["lzend"] + ([given.older] if given.older else [])
    heading("versions", "count", "MB/s", "memory",
            *["the other's MB/s", "memory"] * (len(programs) - 1))
    for kind, title in KINDS:
        for count in given.counts:
            run(f"generate {kind} {count * BASE} {BASE} > text")
            costs = [run("{} < text > a", own) for own in programs]
            row(title, f"{count:,}", *(cell for cost in costs for cell in (
                figure(count * BASE / cost.seconds / 1e6),
                mebibytes(cost.memory))))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[400, 6400])
    parser.add_argument("--older", type=existing, metavar="LZEND",
                        help="another build of lzend")
    in_scratch(parser, main)
