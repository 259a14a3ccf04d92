"""The step that compares lzendgrep with GNU grep."""
import re
import subprocess

from reading import need_names
from trial import expect_same
from writing import draw_input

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


def search_other_file(trial, rng):
    """One that is plain or compressed, and no archive."""
    member, _, data = draw_input(trial, rng)
    (trial.folder / "other").write_bytes(data)
    words = ["-ah", rng.choice(("-c", "-n", "-ob")),
             *draw_pattern(rng, member.text.data)]
    wanted = subprocess.run(["grep", *words], input=member.text.data,
                            stdout=subprocess.PIPE)
    got = trial.read(rng, [*words, "--no-inside", None], name="lzendgrep",
                     path="other", statuses=(wanted.returncode,))
    expect_same(got.out, wanted.stdout, "what lzendgrep prints")


def find_changes(trial, rng):
    """The members have names of their own, and so are versions of one file."""
    need_names(trial)
    words = ["-aho", *draw_pattern(rng, trial.model.text)]
    wanted, before, matches = [], [], 0
    for _, text in trial.model.members:
        now = subprocess.run(["grep", *words], input=text.data,
                             stdout=subprocess.PIPE).stdout.split(b"\n")[:-1]
        for mark, some, others in ((b"-", before, set(now)),
                                   (b"+", now, set(before))):
            wanted += [mark + own + b"\n" for own in some if own not in others]
        before = now
        matches += len(now)

    def of_many_lines(refusals):
        """A search that is refused cannot know how many lines it finds."""
        return matches > 30_000 and [False, True] == [
            "comparing so many lines" in message for message in refusals]
    got = trial.read(rng, ["--changes", "--no-inside", *words, None],
                     name="lzendgrep", statuses=(0 if wanted else 1,),
                     unforeseen=of_many_lines)
    expect_same(got.out, b"".join(wanted), "the changes")


STEPS = search, search, search_other_file, find_changes
