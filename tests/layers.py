"""Checks that includes point one way: layers.py, from the project's root."""
import pathlib
import re
import sys

# Each folder, and those whose private headers it may include.
BELOW = {
    "include": [],
    "base": [],
    "unwrap": ["base"],
    "expand": ["base"],
    "parse": ["expand", "base"],
    "format": ["expand", "unwrap", "base"],
    "access": ["format", "expand", "unwrap", "base"],
    "codec": ["format", "parse", "expand", "unwrap", "base"],
    "rewrite": ["access", "codec", "format", "base"],
    "filters": ["codec", "base"],
    "cli": [],
    "mount": ["cli"],
}
BOOST_USERS = {"filters", "cli"}


def faults(path):
    own = path.parts[1] if path.parts[0] == "src" else path.parts[0]
    text = path.read_text()
    for folder in re.findall(r'#include "(?:\.\./)?(\w+)/', text):
        if folder != own and folder not in BELOW[own]:
            yield f"{path}: {own} must not include {folder}"
    if own not in BOOST_USERS and re.search("<boost/|iostreams.hpp>\n", text):
        yield f"{path}: {own} must not include Boost"


if __name__ == "__main__":
    found = [fault for root in ("src", "filters")
             for path in pathlib.Path(root).rglob("*.[chi][pn][pc]")
             for fault in faults(path)]
    sys.exit("\n".join(found) or None)
