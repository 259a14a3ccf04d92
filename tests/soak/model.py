"""What the archive should hold, and what GNU tar and GNU grep make of it."""
import os
import shutil
import stat
import subprocess
from typing import NamedTuple, Optional

from texts import Text


class Member(NamedTuple):
    name: Optional[str]  # None for the text of an archive with no members.
    text: Text


def read_tree(top):
    """Each path below a directory: None, a link's target, or the bytes."""
    found = {}
    for folder, folders, files in os.walk(top):
        for name in folders + files:
            path = os.path.join(folder, name)
            mode = os.lstat(path).st_mode
            value = os.readlink(path) if stat.S_ISLNK(mode) else None
            if stat.S_ISREG(mode):
                with open(path, "rb") as file:
                    value = file.read()
            found[os.path.relpath(path, top)] = value
    return found


class Model:
    def __init__(self, folder):
        self.folder = folder
        self.members = []
        self.is_joined = False

    @property
    def is_nameless(self):
        return any(member.name is None for member in self.members)

    @property
    def text(self):
        return b"".join(member.text.data for member in self.members)

    def listing(self):
        """As in `lzend -l --json`."""
        rows, offset = [], 0
        for name, text in self.members:
            if name is not None:
                rows.append({"name": name, "offset": offset,
                             "size": len(text.data)})
            offset += len(text.data)
        return rows

    def write_files(self, inside):
        """Fills the folder, and gives its files' paths in their order."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        paths = []
        for name, text in self.members:
            place = self.folder / name
            place.parent.mkdir(parents=True, exist_ok=True)
            if not (inside and text.kind == "tar"):
                place.write_bytes(text.data)
                paths.append(name)
                continue
            place.mkdir()
            listed = subprocess.run(
                ["tar", "-xv", "--quoting-style=literal", "-C", place],
                input=text.data, check=True, stdout=subprocess.PIPE).stdout
            paths += [f"{name}/{inner}" for inner
                      in listed.decode().splitlines()
                      if stat.S_ISREG(os.lstat(place / inner).st_mode)]
        return paths

    def tree(self, inside):
        self.write_files(inside)
        return read_tree(self.folder)

    def grep(self, words, inside):
        """The status and the output."""
        paths = self.write_files(inside)
        done = subprocess.run(["grep", *words, "--", *paths], cwd=self.folder,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        return done.returncode, done.stdout
