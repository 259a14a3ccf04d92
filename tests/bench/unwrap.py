"""Shows what unwrapping gains and costs at -3, on files and on a made-up one.

That one is 40 related genomes with insertions, wrapped at mixed widths, some
with CRLF. It is set beside the same records with no line breaks.
"""
import os
import random

from measure import (command_line, duration, existing, heading, in_scratch,
                     median, megabytes, percent, row, run)


def write_related():
    rng = random.Random(14)
    genomes = [rng.randbytes(3_000_000).translate(b"ACGT" * 64)]
    for _ in range(39):
        child = bytearray(rng.choice(genomes))
        for _ in range(300):
            at = rng.randrange(len(child))
            child[at:at + rng.randrange(2)] = rng.choices(
                b"ACGT", k=rng.randrange(1, 9))
        genomes.append(child)
    with open("related", "wb") as lines, open("bare", "wb") as bare:
        for number, own in enumerate(genomes):
            width = rng.choice([60, 70, 80])
            end = b"\r\n" if number % 4 == 3 else b"\n"
            lines.write(end.join([b">%d" % number, *(
                own[i:i + width] for i in range(0, len(own), width)), b""]))
            bare.write(b">%d\n%s\n" % (number, own))


def compare(title, path, other_path, other_options):
    costs = [[], []]
    for _ in range(3):
        costs[0].append(run("lzend -3 < {} > a", path))
        costs[1].append(run(f"lzend -3 {other_options} < {{}} > b",
                            other_path))
    run("lzend --verify {} a", path)
    ours, other = (median(own).seconds for own in costs)
    size = os.path.getsize("a")
    row(title, megabytes(size), percent(size, os.path.getsize("b")),
        duration(ours), percent(ours, other))


def main(given):
    heading("input", "size", "change", "time", "change")
    write_related()
    compare("related genomes, beside no line breaks", "related", "bare", "")
    for path in given.files:
        compare(path.name + ", beside `--no-unwrap`", path, path,
                "--no-unwrap")


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("files", nargs="*", type=existing)
    in_scratch(parser, main)
