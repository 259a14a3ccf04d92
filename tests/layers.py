"""Checks that includes point one way, and that tests/ mirrors src/.

Run it from the project's root.
"""
import pathlib
import re
import sys

# Each folder, and those whose private headers it may include.
BELOW = {
    "include": [],
    "base": [],
    "storage": ["base"],
    "remote": ["storage", "base"],
    "sources": ["base"],
    "unwrap": ["base"],
    "scan": ["base"],
    "expand": ["base"],
    "parse": ["expand", "base"],
    "format": ["expand", "unwrap", "base"],
    "originals": ["format", "base"],
    "access": ["format", "expand", "remote", "storage", "base"],
    "codec": ["access", "parse", "originals", "format", "expand", "unwrap",
              "scan", "storage", "base"],
    "inside": ["access", "originals", "format", "scan", "base"],
    "search": ["access", "expand", "base"],
    "rewrite": ["inside", "access", "codec", "format", "scan", "storage",
                "base"],
    "collection": ["access", "format", "base"],
    "filters": [],
    "c": [],
    "python": [],
    "tool": [],
    "cli": ["tool"],
    "grep": ["tool"],
    "mount": ["tool"],
}
# What only one folder may include or name.
RESERVED = {
    "Boost": ("<boost/|iostreams.hpp>\n", "filters"),
    "the packed format's own headers": ('#include "format/v2/', "format"),
    "the state of an archive": ("access/archive_state.hpp", "access"),
    "libcurl": ("<curl/", "remote"),
    "a regular expression engine": (r"<(re2/|pcre2|regex)", "grep"),
}
# The folders of tests/ that stand for none of the source.
OWN_FOLDERS = r"archives|bench|fuzz|install|release\d+|soak|support"


def stray_tests():
    for folder in pathlib.Path("tests").glob("[a-z]*/"):
        if (folder.is_dir() and folder.name not in BELOW
                and not re.fullmatch(OWN_FOLDERS, folder.name)):
            yield f"{folder}: no folder of the source has this name"


def faults(path):
    folder = path.parts[1] if path.parts[0] == "src" else path.parts[0]
    text = path.read_text()
    for other in re.findall(r'#include "(?:\.\./)*(\w+)/', text):
        if other != folder and other not in BELOW[folder]:
            yield f"{path}: {folder} must not include {other}"
    for what, (pattern, owner) in RESERVED.items():
        if folder != owner and re.search(pattern, text):
            yield f"{path}: {folder} must not include {what}"


if __name__ == "__main__":
    found = [fault for root in ("src", "filters")
             for path in pathlib.Path(root).rglob("*.[chi][pn][pc]")
             for fault in faults(path)]
    sys.exit("\n".join([*found, *stray_tests()]) or None)
