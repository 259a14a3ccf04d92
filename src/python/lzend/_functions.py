"""The package's functions."""
from __future__ import annotations

import builtins
import contextlib
import io
import os
from typing import (TYPE_CHECKING, Any, Literal, NamedTuple, Optional, Union,
                    overload)

from . import _arguments, _native, _reading, _writing
from ._arguments import Bases, Input, Path, Readable, Writable
from ._output import Output

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def compress(data: ReadableBuffer, level: Optional[int] = None, *,
             extreme: bool = False, unwrap: bool = True, bases: Bases = (),
             threads: int = 0, memory: int = 0) -> bytes:
    """An archive of the data.

    `level` is from 1 to 9, or 0 for the greedy parsing. The default is 3, or
    the level of the base.
    """
    out = io.BytesIO()
    with open(out, "wb", level=level, extreme=extreme, unwrap=unwrap,
              bases=bases, threads=threads, memory=memory) as file:
        file.write(data)
    return out.getvalue()


def decompress(data: ReadableBuffer, *, bases: Bases = (), threads: int = 0,
               memory: int = 0) -> bytes:
    """The text of an archive, or of several in a row."""
    memoryview(data)  # BytesIO would take None too.
    with _reading.DecodedFile(
            io.BytesIO(data),
            _arguments.settings(memory, threads, bases)) as file:
        return file.readall()


@overload
def open(file: Input, mode: Literal["r", "rb"] = ..., *, bases: Bases = ...,
         threads: int = ..., memory: int = ...) -> io.BufferedReader: ...


@overload
def open(file: Input, mode: Literal["rt"], *, encoding: Optional[str] = ...,
         errors: Optional[str] = ..., newline: Optional[str] = ...,
         bases: Bases = ..., threads: int = ...,
         memory: int = ...) -> io.TextIOWrapper: ...


@overload
def open(file: Union[Path, Writable],
         mode: Literal["w", "wb", "x", "xb", "a", "ab"], *,
         level: Optional[int] = ..., extreme: bool = ..., unwrap: bool = ...,
         in_place: bool = ..., bases: Bases = ..., threads: int = ...,
         memory: int = ...) -> _writing.WrittenFile: ...


@overload
def open(file: Union[Path, Writable], mode: Literal["wt", "xt", "at"], *,
         encoding: Optional[str] = ..., errors: Optional[str] = ...,
         newline: Optional[str] = ..., level: Optional[int] = ...,
         extreme: bool = ..., unwrap: bool = ..., in_place: bool = ...,
         bases: Bases = ..., threads: int = ...,
         memory: int = ...) -> _writing.WrittenText: ...


@overload
def open(file: Union[Input, Writable], mode: str, *,
         encoding: Optional[str] = ..., errors: Optional[str] = ...,
         newline: Optional[str] = ..., level: Optional[int] = ...,
         extreme: bool = ..., unwrap: bool = ..., in_place: bool = ...,
         bases: Bases = ..., threads: int = ...,
         memory: int = ...) -> Any: ...


def open(file: Any, mode: str = "rb", *, encoding: Optional[str] = None,
         errors: Optional[str] = None, newline: Optional[str] = None,
         level: Optional[int] = None, extreme: bool = False,
         unwrap: bool = True, in_place: bool = False, bases: Bases = (),
         threads: int = 0, memory: int = 0) -> Any:
    """Opens the whole text of an archive, by path, URL or binary file.

    `mode` is "r", "w", "x" or "a", with "b", the default, or "t" behind it.
    A file for reading can seek if the archive's can. One for writing is
    complete only once it is closed, and not if a `with` block has raised.
    """
    is_text = _reading.is_text_mode(mode, "rwxa", encoding, errors, newline)
    if mode[0] == "r" and (level is not None or extreme or in_place):
        raise ValueError("level, extreme and in_place are for writing")
    settings = _arguments.settings(memory, threads, bases)
    if mode[0] == "r":
        return _reading.buffered(_raw_file(file, settings), is_text, encoding,
                                 errors, newline)
    written = _writing.WrittenFile(Output(
        file, mode[0], in_place, level, extreme, unwrap, settings))
    if is_text:
        return _writing.WrittenText(written, encoding, errors, newline)
    return written


def _raw_file(file: Any, settings: _native.Settings) -> _reading.RawFile:
    is_url = _arguments.is_url(file)
    owns = _arguments.is_path(file) and not is_url
    if owns:
        _arguments.path_of(file)  # It has the better message for bad ones.
        file = builtins.open(file, "rb", buffering=0)
    if not (is_url or _arguments.can_seek(_arguments.binary(file, "read"))):
        return _reading.DecodedFile(file, settings, owns)
    with file if owns else contextlib.nullcontext():
        reader = _arguments.reader(file, settings)
    return _reading.EntryFile(reader, reader.text(),
                              os.fsdecode(_arguments.shown_path(file)))


class Phrases(NamedTuple):
    """The greedy parsing, as three buffers with an item for each phrase.

    Phrase i is a copy of the `lengths[i] - 1` bytes that end where phrase
    `sources[i]` ends, and then `bytes[i]`. With no copy, the source is -1.
    """

    lengths: memoryview
    sources: memoryview
    bytes: memoryview


def phrases(data: Union[ReadableBuffer, Readable], *,
            limit: Optional[int] = None, memory: int = 0) -> Phrases:
    """The greedy LZ-End parsing of bytes, or of the rest of a binary file.

    `limit` is the length of the longest phrase that it may make.
    """
    if limit is not None:
        limit = _arguments.number("limit", limit, least=1)
    parser = _native.Parser(
        _arguments.path_of(data) if hasattr(data, "read") else b"", limit,
        _arguments.settings(memory, 1, ()))
    for piece in _arguments.pieces_of(data):
        parser.write(piece)
    return Phrases(*map(memoryview, parser.finish()))
