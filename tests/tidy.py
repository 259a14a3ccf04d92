"""Runs clang-tidy on every source of a configured build: tidy.py BUILD

Much of its time goes to the headers of other projects. So sources are joined
into a few files, and each place is mapped back.
"""
import bisect
import concurrent.futures
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys


# The first pattern that a source's path has names its file.
GROUPS = {"tests": "_test.cpp", "cli": "src/cli/", "mount": "src/mount/",
          "grep": "src/(grep|tool)/", "python": "src/python/",
          "library": r"^\.\./(src|filters/[^/]*$)", "faults": "faults.cpp",
          "programs": ""}
# The static analyser leaves a function after this many steps on its paths.
ANALYSER = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=40000"]
# A renamed `main` may lack its `return`. The build has this warning.
RENAMED_MAIN = ["-Wno-return-type"]


def sources_of(build, file):
    """A unity file of Meson's stands for those that it includes."""
    if "-unity" not in file:
        return [file]
    return [os.path.relpath(own, build) for own in re.findall(
        r"#include<(.*)>", (build / file).read_text())]


def groups(build):
    """Maps a name to its sources, and each of those to its flags."""
    found = {name: {} for name in GROUPS}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        flags = [word for word in shlex.split(entry["command"])
                 if re.match(r"-(I|isystem|D|std)", word)]
        for source in sources_of(build, entry["file"]):
            name = next(name for name, pattern in GROUPS.items()
                        if re.search(pattern, source))
            found[name][source] = [f"-I{os.path.dirname(source)}", *flags]
    return {name: own for name, own in found.items() if own}


def join(build, sources):
    """The joined lines, and the number of each source's first."""
    lines, starts = [], []
    for source in sources:
        starts.append(len(lines))
        included = set(re.findall(r"(?m)^#include .*(?<!inc\")$",
                                  "\n".join(lines)))
        text = re.sub(r"(?m)^int (main|LLVMFuzzerTestOneInput)\(",
                      rf"int \1_{len(starts)}(", (build / source).read_text())
        lines += ["" if line in included else line
                  for line in text.splitlines()]
    return lines, starts


def tidy(build, name, flags_of):
    sources = list(flags_of)
    lines, starts = join(build, sources)
    joined = build / f"tidy-{name}.cpp"
    joined.write_text("\n".join(lines) + "\n")

    def place(found):
        index = bisect.bisect_left(starts, int(found[1])) - 1
        return f"{sources[index]}:{int(found[1]) - starts[index]}"

    settings = pathlib.Path(__file__).resolve().parents[1] / ".clang-tidy"
    flags = dict.fromkeys(flag for own in flags_of.values() for flag in own)
    done = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={settings}", joined, "--",
         *flags, *ANALYSER, *RENAMED_MAIN],
        cwd=build, capture_output=True, text=True)
    if done.returncode != 0:
        print(re.sub(re.escape(str(joined)) + r":(\d+)", place, done.stdout)
              or done.stderr, flush=True)
    return done.returncode


if __name__ == "__main__":
    folder = pathlib.Path(sys.argv[1]).resolve()
    work = sorted(groups(folder).items(), key=lambda own: -len(own[1]))
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        sys.exit(any(list(pool.map(lambda own: tidy(folder, *own), work))))
