"""An archive as a file system of fsspec's: lzend://NAME::ARCHIVE."""
from __future__ import annotations

import errno
import os
from typing import Any, Optional

import fsspec
from fsspec.implementations.local import LocalFileSystem

from . import _arguments, _native, _reading

_TYPES = {"file": "file", "hardlink": "file", "directory": "directory",
          "symlink": "link", "special": "other"}


def _located(file: Any, protocol: Optional[str] = None,
             options: Optional[dict[str, Any]] = None) -> Any:
    """A local path or a file object, for either of those or a URL."""
    if isinstance(file, fsspec.core.OpenFile):
        system, path = file.fs, file.path
    elif not _arguments.is_path(file):
        return file
    elif protocol:
        system, path = fsspec.filesystem(protocol, **options or {}), file
    else:
        system, path = fsspec.core.url_to_fs(os.fsdecode(file),
                                             **options or {})
    if isinstance(system, LocalFileSystem):
        return system._strip_protocol(path)
    return system.open(path, "rb")


def _described(entry: _native.Entry) -> dict[str, Any]:
    facts = {"name": entry.name, "size": entry.size,
             "type": _TYPES[entry.type], "offset": entry.offset,
             "mode": entry.mode, "mtime": entry.mtime,
             "destination": entry.link if entry.type == "symlink" else None}
    return {key: value for key, value in facts.items() if value is not None}


def _os_error(number: int, path: str) -> OSError:
    return OSError(number, os.strerror(number), path)


class LzendFileSystem(fsspec.AbstractFileSystem):  # type: ignore[misc]
    """Shows the members under safe paths, and only reads.

    `fo` is a path, a URL or a file object, and so is each of the `bases`.
    With `inside`, members that are tars are directories, though they can
    still be opened.
    """

    protocol = "lzend"
    root_marker = ""
    cachable = False  # The archive may have been replaced meanwhile.

    def __init__(self, fo: Any = "", target_protocol: Optional[str] = None,
                 target_options: Optional[dict[str, Any]] = None,
                 inside: bool = True, bases: Any = (), threads: int = 0,
                 memory: int = 0, **options: Any) -> None:
        super().__init__(**options)
        if fo == "":
            raise ValueError("no archive is named, as in lzend://NAME::PATH")
        self._inside = bool(inside)
        self._reader = _arguments.reader(
            _located(fo, target_protocol, target_options),
            _arguments.settings(memory, threads,
                                map(_located, _arguments.listed(bases))))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(own) for own in path]
        return super()._strip_protocol(path).lstrip("/")

    def _entry(self, path: str, *insides: bool) -> _native.Entry:
        """What is there in the first of these views that has the path."""
        name = _arguments.encoded(self._strip_protocol(path))
        for inside in insides:
            if entry := self._reader.entry_at(name, inside):
                return entry
        raise _os_error(errno.ENOENT, path)

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        return _described(self._entry(path, self._inside, False))

    def ls(self, path: str, detail: bool = True, **_: Any) -> list[Any]:
        entries = [self._entry(path, self._inside, False)]
        if entries[0].type == "directory":
            entries = self._reader.list_directory(
                _arguments.encoded(entries[0].name), self._inside)
        entries.sort(key=lambda own: own.name)
        return [_described(own) if detail else own.name for own in entries]

    def _open(self, path: str, mode: str = "rb", **_: Any) -> Any:
        if mode != "rb":
            raise _os_error(errno.EROFS, path)
        entry = self._entry(path, False, self._inside)
        if entry.type == "directory":
            raise _os_error(errno.EISDIR, path)
        file = _reading.buffered(
            _reading.EntryFile(self._reader, entry, entry.name), False)
        file.size = entry.size
        return file
