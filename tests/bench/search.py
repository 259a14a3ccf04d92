"""Times lzendgrep beside `lzend -dc | rg`, and compares how much they find."""
import pathlib
import random
import string

from measure import (command_line, duration, existing, heading, in_scratch,
                     mebibytes, require, row, run, times)


def searches(rare, common):
    """Titles, with flags that mean the same to both programs."""
    rng = random.Random(14)
    words = ["".join(rng.choices(string.ascii_lowercase, k=10))
             for _ in range(999)]
    pathlib.Path("words").write_text("\n".join([*words, rare]) + "\n")
    return [("a rare string, `-n`", ["-n", rare]),
            ("the same, `-i`", ["-ni", rare]),
            (r"`\w+_lock_irq\(`", ["-n", r"\w+_lock_irq\("]),
            ("`[A-Z]{4}[0-9]{4}`", ["-n", "[A-Z]{4}[0-9]{4}"]),
            ("1,000 strings, `-f`", ["-n", "-f", "words"]),
            ("`-c` of a common word", ["-c", common])]


def main(arguments):
    heading("search", "lzendgrep", "memory", r"`lzend -dc \| rg`", "speed-up")
    for title, words in searches(arguments.rare, arguments.common):
        ours = run("lzendgrep -Ea {} {} > ours || [ $? = 1 ]", words,
                   arguments.archive)
        theirs = run("lzend -dc {} | rg -a {} > theirs || [ $? = 1 ]",
                     arguments.archive, words)
        # To rg, the headers of a tar are text too.
        require((pathlib.Path("ours").stat().st_size == 0) ==
                (pathlib.Path("theirs").stat().st_size == 0),
                "both find something, or neither")
        row(title, duration(ours.seconds), mebibytes(ours.memory),
            duration(theirs.seconds), times(theirs.seconds, ours.seconds))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("archive", type=existing)
    parser.add_argument("rare", help="a string on few lines")
    parser.add_argument("common", help="a word on very many")
    in_scratch(parser, main)
