#!@python@ -B
"""Does one job through the Python package. bindings.py has the jobs."""
import io
import sys

sys.path.insert(0, "@package@")

import lzend  # noqa: E402


class Wrapped(io.FileIO):
    """The package reads this by its methods, and not by its descriptor."""


def main(given):
    limits = {"memory": int(given.get("memory", "0Mi")[:-2]) << 20,
              "threads": int(given.get("threads", 0))}
    out, piece = sys.stdout.buffer, int(given["piece"])
    if given["job"] == "add":
        with lzend.Writer(given["file"], mode="a",
                          in_place="in-place" in given, **limits) as writer:
            writer.add(given["name"], sys.stdin.buffer, source="auto")
        return
    file = given["file"]
    if int(given["stop"]) % 2 == 0 and "://" not in file:
        file = Wrapped(file)
    archive = lzend.Archive(file, **limits)
    if given["job"] == "search":
        for match in archive.search(given["string"], inside="inside" in given):
            out.write(f"{match.name}:{match.offset}\n".encode())
        return
    with archive.open(given["name"]) as text:
        text.seek(int(given["offset"]))
        for left in range(int(given["length"]), 0, -piece):
            out.write(text.read(min(left, piece)))


try:
    main(dict(word[2:].split("=", 1) for word in sys.argv[1:]))
except lzend.LzendError as problem:
    sys.exit(str(problem))
