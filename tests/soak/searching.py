"""The step that compares lzendgrep with GNU grep."""
import re

from reading import need_names
from trial import expect_same

EXPRESSIONS = (r"host[35] (lock|node)", r"^>chr[0-9]", r"[0-9]{3}7 ms$",
               r"GATTACA|TTTTTTTTT", r"return.*NULL", r"\bint\b \{", r"^$")
OUTPUTS = ("-c", "-l", "-L", "-n", "-b", "-ob", "-vc", "-nm3", "-ni", "-wc",
           "-xc", "-nm2 -C1")


def draw_pattern(rng, text):
    """An expression, or a string that the text has."""
    start = rng.randint(0, len(text))
    found = re.search(rb"[ -~]{3,%d}" % rng.choice((5, 12, 40)),
                      text[start:start + 10_000])
    if found and rng.random() < 0.7:
        return ["-F", "-e", found.group().decode()]
    return ["-E", "-e", rng.choice(EXPRESSIONS)]


def search(trial, rng):
    need_names(trial)
    inside = rng.random() < 0.8
    # The two differ, as the manual says, in what they take for binary.
    words = ["-aH", *rng.choice(OUTPUTS).split(),
             *draw_pattern(rng, trial.model.text)]
    status, wanted = trial.model.grep(words, inside)
    got = trial.read(rng, [*words, None] + ["--no-inside"] * (not inside),
                     name="lzendgrep", statuses=(status,))
    expect_same(got.out, wanted, "what lzendgrep prints")


STEPS = (search,)
