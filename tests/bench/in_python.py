"""Times the Python package beside the command, at -3, in turns.

With --history, the input is `history`, and each of its versions is also read
as a member. The last column leaves out the start of the interpreter and the
import. Run it with the Python that the package was built for.
"""
import os
import re
import statistics
import sys

from measure import (command_line, duration, existing, heading, in_scratch,
                     quoted, row, run, times)

ROUNDS = 5
TIMED = """
import lzend, sys, time
start = time.perf_counter()
{}
print(time.perf_counter() - start)
"""
READ = """
with lzend.open("all.lzend") as file:
    while file.read(1 << 20):
        pass
"""
WRITE = """
with open(sys.argv[1], "rb") as text, lzend.open("ours.lzend", "w") as out:
    while piece := text.read(1 << 20):
        out.write(piece)
"""
MEMBERS = """
archive = lzend.Archive("members.lzend")
assert sum(len(archive.read(name)) for name in archive.names()) == archive.size
"""


def compare(title, command, source, *words):
    program = [sys.executable, "-c", TIMED.format(source), *words]
    seconds = []
    for _ in range(ROUNDS):
        theirs, ours = run(command), run("{}", program)
        seconds.append((theirs.seconds, ours.seconds, float(ours.stdout)))
    theirs, ours, work = map(statistics.median, zip(*seconds))
    row(title, duration(theirs), duration(ours), times(ours, theirs),
        times(work, theirs))


def store_versions(history):
    """The input is as `git cat-file --batch` prints it."""
    import lzend
    with open(history, "rb") as text, lzend.Writer("members.lzend") as out:
        count = 0
        while line := text.readline():
            if found := re.fullmatch(rb"\w+ blob (\d+)\n", line):
                count += 1
                out.add(f"{count:05}", text.read(int(found[1])))
    return count


def main(arguments):
    os.environ["PYTHONPATH"] = str(arguments.build / "src/python")
    sys.path.insert(0, os.environ["PYTHONPATH"])
    heading("", "command", "Python", "ratio", "without its start")
    for text in arguments.texts:
        compare(f"{text.name}, written",
                f"lzend -3f -o all.lzend - < {quoted(text)}", WRITE, text)
        run("cmp all.lzend ours.lzend")
        compare(f"{text.name}, read", "lzend -dc all.lzend > /dev/null", READ)
    if arguments.history:
        count = store_versions(arguments.history)
        compare(f"history, {count:,} members",
                "lzend -dc members.lzend > /dev/null", MEMBERS)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("texts", type=existing, nargs="*")
    parser.add_argument("--history", type=existing)
    in_scratch(parser, main)
