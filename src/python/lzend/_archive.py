"""Reading and searching members, and the files inside them."""
from __future__ import annotations

import functools
import io
import os
from typing import Any, Literal, NamedTuple, Optional, Union, overload

from . import _arguments, _native, _reading
from ._arguments import NO_LIMIT, Bases, Input, Name, encoded, number
from ._native import Entry

# A name, an entry, or None for the whole text.
Wanted = Union[Name, Entry, None]


class Match(NamedTuple):
    """An occurrence, with its offset in bytes from the start of its file."""

    name: str
    offset: int


class Archive:
    """Reads any part of an archive, without decoding the rest.

    It is safe from many threads, and after a fork. If it was opened by path
    or URL, it can be pickled. With `originals`, it shows the gzip files that
    were kept so, as they came, in place of their text.
    """

    __module__ = "lzend"

    def __init__(self, file: Input, *, bases: Bases = (), threads: int = 0,
                 memory: int = 0, originals: bool = False) -> None:
        files: list[Any] = [*_arguments.listed(bases), file]
        self._reader: Optional[_native.Reader] = _arguments.reader(
            file, _arguments.settings(memory, threads, files[:-1], originals))
        self._options: dict[str, Any] = {
            "threads": threads, "memory": memory, "originals": originals}
        self._paths = ([own if _arguments.is_url(own)
                        else os.path.realpath(own) for own in files]
                       if all(map(_arguments.is_path, files)) else [])

    def _use(self) -> _native.Reader:
        reader = self._reader
        if reader is None:
            raise ValueError("I/O operation on closed archive")
        return reader

    @property
    def size(self) -> int:
        """The bytes of the whole text."""
        return self._use().text().size

    def names(self, *patterns: Name, inside: bool = False) -> list[str]:
        """The names of those `entries` that can be read."""
        return [own.name for own in self.entries(*patterns, inside=inside)
                if own.type in ("file", "hardlink")]

    def entries(self, *patterns: Name, inside: bool = False) -> list[Entry]:
        """The members, or what names, directories and shell globs match.

        With `inside`, members that are tars stand for their entries.
        """
        return self._use().entries([*map(encoded, patterns)], bool(inside))

    def entry(self, name: Wanted) -> Entry:
        """The member with this name, or else the file with this path."""
        reader = self._use()
        if isinstance(name, Entry):
            return name
        return reader.text() if name is None else reader.find(encoded(name))

    def read(self, name: Wanted, offset: int = 0,
             size: Optional[int] = None) -> bytes:
        """A file's bytes, or up to `size` of them from `offset` on."""
        return self._use().read(
            self.entry(name), number("offset", offset),
            NO_LIMIT if size is None else number("size", size))

    @overload
    def open(self, name: Wanted,
             mode: Literal["r", "rb"] = ...) -> io.BufferedReader: ...

    @overload
    def open(self, name: Wanted, mode: Literal["rt"], *,
             encoding: Optional[str] = ..., errors: Optional[str] = ...,
             newline: Optional[str] = ...) -> io.TextIOWrapper: ...

    def open(self, name: Wanted, mode: str = "rb", *,
             encoding: Optional[str] = None, errors: Optional[str] = None,
             newline: Optional[str] = None) -> Any:
        """A file that can seek. It may outlast the archive's `close`."""
        is_text = _reading.is_text_mode(mode, "r", encoding, errors, newline)
        entry = self.entry(name)
        raw = _reading.EntryFile(self._use(), entry, entry.name)
        return _reading.buffered(raw, is_text, encoding, errors, newline)

    def search(self, string: Name, *patterns: Name, ignore_case: bool = False,
               inside: bool = True,
               limit: Optional[int] = None) -> list[Match]:
        """Each occurrence in the `entries`, or only the first `limit`.

        A str is looked for as UTF-8. `ignore_case` is about ASCII letters.
        """
        found = self._use().search(
            encoded(string), bool(ignore_case), [*map(encoded, patterns)],
            bool(inside),
            NO_LIMIT if limit is None else number("limit", limit, least=1))
        return [Match(name, at) for name, offsets in found for at in offsets]

    @property
    def closed(self) -> bool:
        return self._reader is None

    def close(self) -> None:
        self._reader = None

    def __enter__(self) -> Archive:
        self._use()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        self._use()
        if not self._paths:
            raise TypeError("only an Archive whose files were given by path "
                            "can be pickled")
        *bases, path = self._paths
        return functools.partial(type(self), bases=bases,
                                 **self._options), (path,)
