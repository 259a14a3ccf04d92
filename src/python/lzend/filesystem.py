"""An archive as a file system of fsspec's: lzend://NAME::ARCHIVE."""
from __future__ import annotations

import datetime
import errno
import functools
import os
import uuid
from typing import Any, NoReturn, Optional

import fsspec
from fsspec.implementations.local import LocalFileSystem

from . import _arguments, _errors, _native, _reading

_TYPES = {"file": "file", "hardlink": "file", "directory": "directory",
          "symlink": "link", "special": "other"}


def _located(file: Any, protocol: Optional[str] = None,
             options: Optional[dict[str, Any]] = None) -> tuple[Any, str]:
    """A local path or a file object, and a key that changes with the file."""
    if isinstance(file, fsspec.core.OpenFile):
        system, path = file.fs, file.path
    elif not _arguments.is_path(file):
        return file, uuid.uuid4().hex
    elif protocol:
        system, path = fsspec.filesystem(protocol, **options or {}), file
    else:
        system, path = fsspec.core.url_to_fs(os.fsdecode(file),
                                             **options or {})
    key = str(system.ukey(path))
    if isinstance(system, LocalFileSystem):
        return system._strip_protocol(path), key
    return system.open(path, "rb"), key


def _os_error(number: int, path: str) -> OSError:
    return OSError(number, os.strerror(number), path)


class LzendFileSystem(fsspec.AbstractFileSystem):  # type: ignore[misc]
    """Shows the members under safe paths, and only reads.

    `fo` is a path, a URL or a file object, and so is each of the `bases`. A
    member that is a tar is a file, but a path or a glob may reach into it.
    With `inside` it is a directory.
    """

    protocol = "lzend"
    root_marker = ""
    cachable = False  # The archive may have been replaced meanwhile.

    def __init__(self, fo: Any = "", target_protocol: Optional[str] = None,
                 target_options: Optional[dict[str, Any]] = None,
                 inside: bool = False, bases: Any = (), threads: int = 0,
                 memory: int = 0, **options: Any) -> None:
        super().__init__(**options)
        if fo == "":
            raise ValueError("no archive is named, as in lzend://NAME::PATH")
        bases = _arguments.listed(bases)
        file, self._key = _located(fo, target_protocol, target_options)
        base_files = [_located(base)[0] for base in bases]
        self._reader = _arguments.reader(
            file, _arguments.settings(memory, threads, base_files))
        self._inside = bool(inside)
        # A local path has become absolute, and so serves any other process.
        fo, *bases = (found if isinstance(found, str) else given for
                      given, found in zip([fo, *bases], [file, *base_files]))
        self._again = functools.partial(
            type(self), fo, target_protocol, target_options, inside, bases,
            threads, memory, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(own) for own in path]
        return super()._strip_protocol(path).lstrip("/")

    def _find(self, path: str, inside: bool) -> tuple[_native.Entry, bool]:
        """What is there in one view, or else the other, and in which."""
        name = _arguments.encoded(self._strip_protocol(path))
        for view in inside, not inside:
            if entry := self._reader.entry_at(name, view):
                return entry, view
        raise _os_error(errno.ENOENT, path)

    def _described(self, entry: _native.Entry) -> dict[str, Any]:
        # Caches go by a hash of all this.
        facts = {"name": entry.name, "size": entry.size,
                 "type": _TYPES[entry.type], "mode": entry.mode,
                 "mtime": entry.mtime, "archive_key": self._key,
                 "destination": entry.type == "symlink" and entry.link or None}
        return {key: own for key, own in facts.items() if own is not None}

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        return self._described(self._find(path, self._inside)[0])

    def ls(self, path: str, detail: bool = True, **_: Any) -> list[Any]:
        entry, view = self._find(path, self._inside)
        if entry.type != "directory":
            entry, view = self._find(path, True)
        entries = [entry]
        if entry.type == "directory":
            entries = self._reader.list_directory(
                _arguments.encoded(entry.name), view)
        entries.sort(key=lambda own: own.name)
        return [self._described(own) if detail else own.name
                for own in entries]

    def glob(self, path: str, *words: Any, detail: bool = False,
             **options: Any) -> Any:
        found: dict[str, Any] = {}
        for inside in dict.fromkeys((True, self._inside)):
            view: Any = object.__new__(type(self))
            view.__dict__.update(vars(self), _inside=inside)
            found.update(fsspec.AbstractFileSystem.glob(
                view, path, *words, detail=True, **options))
        return dict(sorted(found.items())) if detail else sorted(found)

    def modified(self, path: str) -> datetime.datetime:
        seconds = self.info(path).get("mtime")
        if seconds is None:
            raise NotImplementedError("only what comes from a tar has a time")
        return datetime.datetime.fromtimestamp(seconds, datetime.timezone.utc)

    def _open(self, path: str, mode: str = "rb", **_: Any) -> Any:
        if mode != "rb":
            self._refuse(path)
        entry, _view = self._find(path, False)
        if entry.type == "directory":
            raise _os_error(errno.EISDIR, path)
        file = _reading.buffered(
            _reading.EntryFile(self._reader, entry, entry.name), False)
        file.size = entry.size
        return file

    def cat_file(self, path: str, start: Optional[int] = None,
                 end: Optional[int] = None, **_: Any) -> bytes:
        with self._open(path) as file:
            wanted = range(file.size)[start:end]
            file.seek(wanted.start)
            return bytes(file.read(len(wanted)))

    def get_file(self, rpath: str, lpath: Any, **options: Any) -> None:
        if self.info(rpath)["type"] in ("file", "directory"):
            super().get_file(rpath, lpath, **options)
        else:
            _errors.warn(f"{rpath!r} is no regular file, and is left out")

    def _refuse(self, path: str, *_: Any, **__: Any) -> NoReturn:
        raise _os_error(errno.EROFS, path)

    mkdir = makedirs = rmdir = _rm = cp_file = _refuse
