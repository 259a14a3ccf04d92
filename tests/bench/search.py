"""Times lzendgrep beside `lzend -dc | rg`, and compares how much they find.

The hard patterns go beside GNU grep. Every command writes into a pipe.
"""
import pathlib
import random
import string

from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, median, require, row, run, times)

# Those where most lines are printed or counted, and GNU grep is quick. Names
# are left out, as a stream has none.
HARD = [["-v", "zzzz"], ["e"], ["-c", "e"], ["-cv", "e"], ["-c", "^"],
        ["-ci", "é"]]


def searches(rare, common):
    """Titles, with flags that mean the same to both programs."""
    rng = random.Random(14)
    words = ["".join(rng.choices(string.ascii_lowercase, k=10))
             for _ in range(999)]
    pathlib.Path("words").write_text("\n".join([*words, rare]) + "\n")
    return [("a rare string, `-n`", ["-n", rare]),
            ("the same, `-ni`", ["-ni", rare]),
            ("the same, `-nw`", ["-nw", rare]),
            ("the same, `-l`", ["-l", rare]),
            (r"`\w+_lock_irq\(`", ["-n", r"\w+_lock_irq\("]),
            ("`[A-Z]{4}[0-9]{4}`", ["-n", "[A-Z]{4}[0-9]{4}"]),
            ("1,000 strings, `-f`", ["-n", "-f", "words"]),
            ("`-c` of a common word", ["-c", common])]


def count_output(line, *paths):
    return run("{{ " + line + " || [ $? = 1 ]; }} | wc -l", *paths)


def in_turns(rounds, *commands):
    """The median cost of each, from runs that alternate."""
    return map(median, zip(*[[count_output(*command) for command in commands]
                             for _ in range(rounds)]))


def beside_ripgrep(given):
    heading("search", "lzendgrep", "memory", r"`lzend -dc \| rg`", "speed-up")
    for title, words in searches(given.rare, given.common):
        # In a stream, -l would stop at the first line.
        same = ["-c" if word == "-l" else word for word in words]
        ours, theirs = in_turns(
            given.rounds, ["lzendgrep -Ea {} {}", words, given.archive],
            ["lzend -dc {} | rg -a {}", given.archive, same])
        # To rg, the headers of a tar are text too.
        require((int(ours.stdout) == 0) == (int(theirs.stdout) == 0),
                "both find something, or neither")
        row(title, duration(ours.seconds), mebibytes(ours.memory),
            duration(theirs.seconds), times(theirs.seconds, ours.seconds))
    print("\n`lzend -dc` takes",
          mebibytes(run("lzend -dc {} | wc -c", given.archive).memory))


def beside_files(given):
    heading("the rare string in", "lzendgrep", "rg", "speed-up")
    for title, flag, files in [("the plain files", "-an", given.plain),
                               ("the compressed files", "-anz", given.packed)]:
        if files:
            ours, theirs = in_turns(
                given.rounds, ["lzendgrep -an {} {}", given.rare,
                               given.archive],
                ["rg {} {} {}", flag, given.rare, files])
            row(title, duration(ours.seconds), duration(theirs.seconds),
                times(theirs.seconds, ours.seconds))


def beside_gnu_grep(given):
    heading("hard pattern", "lzendgrep", r"`lzend -dc \| grep`", "speed-up")
    for words in HARD:
        ours, theirs = in_turns(
            1, ["lzendgrep -Eah {} {}", words, given.archive],
            ["lzend -dc {} | grep -Ea {}", given.archive, words])
        row(f"`{' '.join(words)}`", duration(ours.seconds),
            duration(theirs.seconds), times(theirs.seconds, ours.seconds))


def main(given):
    beside_ripgrep(given)
    if given.plain or given.packed:
        beside_files(given)
    if given.hard:
        beside_gnu_grep(given)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("archive", type=existing)
    parser.add_argument("rare", help="a string on few lines")
    parser.add_argument("common", help="a word on very many")
    parser.add_argument("--plain", type=existing, nargs="+", metavar="FILE",
                        help="the same text, for rg")
    parser.add_argument("--packed", type=existing, nargs="+", metavar="FILE",
                        help="the same text, for rg -z")
    parser.add_argument("--hard", action="store_true", help="takes minutes")
    parser.add_argument("--rounds", type=int, default=3)
    in_scratch(parser, main)
