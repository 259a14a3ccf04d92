"""Stores gzip files with --originals at -3, and rebuilds them, beside the
time that `pigz -p2` takes to make them.

With --writers, the files' texts are first compressed anew, by each writer
that is installed.
"""
import os
import pathlib
import shutil

from measure import (command_line, duration, existing, heading, in_scratch,
                     megabytes, require, row, run, steady, times)

# Each is a filter, with the level of pigz that it is compared with.
WRITERS = {
    "gzip -1": 1, "gzip -6": 6, "gzip -9": 9, "gzip --rsyncable": 6,
    "pigz -1": 1, "pigz -6": 6, "pigz --rsyncable": 6, "bgzip": 6,
    "libdeflate-gzip -6": 6, "igzip -c -1": 1, "7z a -tgzip -si -so x": 9,
}


def level_in(path):
    """A header tells only the fastest and the best."""
    with open(path, "rb") as file:
        return {2: 9, 4: 1}.get(file.read(9)[8], 6)


def pigz_seconds(path, level):
    run("gzip -dc {} > text", path)
    timed = steady if os.path.getsize("text") < 40_000_000 else run
    return timed(f"pigz -p2 -{level} < text > /dev/null").seconds


def compare(title, paths, levels):
    size = sum(map(os.path.getsize, paths))
    run("lzend -3f --from-gzip {} -o texts", paths)
    store = steady("lzend -3f --originals {} -o all", paths)
    rebuild = steady("lzend -dc --originals all > /dev/null")
    require(run("lzend -dc --originals all | sha256sum").stdout
            == run("cat {} | sha256sum", paths).stdout, "equal files")
    pigz = sum(map(pigz_seconds, paths, levels))
    texts, whole = map(os.path.getsize, ("texts", "all"))
    row(title, megabytes(size), megabytes(whole),
        f"{(whole - texts) / size:.3%}", duration(pigz),
        times(store.seconds, pigz), times(rebuild.seconds, pigz))


def main(given):
    names = [path.name for path in given.files]
    heading("writer", "originals", "archive", "recipes", "`pigz -p2`",
            "storing", "rebuilding")
    if not given.writers:
        for path in given.files:
            os.symlink(path, path.name)
        compare("as published", names, map(level_in, names))
        return
    names = [pathlib.Path(name).stem + ".gz" for name in names]
    for writer, level in WRITERS.items():
        if not shutil.which(writer.split()[0]):
            continue
        for path, name in zip(given.files, names):
            run("gzip -dcf {} | " + writer + " > {}", path, name)
        compare(f"`{writer}`", names, [level] * len(names))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--writers", action="store_true")
    parser.add_argument("files", nargs="+", type=existing)
    in_scratch(parser, main)
