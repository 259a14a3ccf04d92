"""Turns paths, file objects, names and options into the native part's."""
from __future__ import annotations

import contextlib
import errno
import io
import operator
import os
import threading
import weakref
from typing import (Any, Callable, Iterable, Iterator, Optional, Protocol,
                    Union)

from . import _native

PIECE = 1 << 20
NO_LIMIT = (1 << 63) - 1


class Readable(Protocol):
    def read(self, size: int, /) -> Optional[bytes]: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> Optional[int]: ...


Path = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Input = Union[Path, Readable]
Bases = Union[Input, Iterable[Input]]
Name = Union[str, bytes]
Place = Union[int, bytes, _native.FileObject]


class ProcessLock:
    """The child of a fork gets a new lock, as the old one may be held."""

    def __init__(self) -> None:
        self.own = threading.RLock()
        _locks.add(self)


def _renew_locks() -> None:
    for lock in _locks:
        lock.own = threading.RLock()


_locks: weakref.WeakSet[ProcessLock] = weakref.WeakSet()
os.register_at_fork(after_in_child=_renew_locks)


def is_path(file: object) -> bool:
    return isinstance(file, (str, bytes, os.PathLike))


def is_url(file: Any) -> bool:
    return is_path(file) and _native.names_url(os.fsencode(file))


def shown_path(file: Any) -> bytes:
    return _native.without_secrets(path_of(file))


def path_of(file: Any) -> bytes:
    """For a file object it is its name, or else empty."""
    name = file if is_path(file) else getattr(file, "name", None)
    path = os.fsencode(name or b"") if is_path(name) else b""
    if b"\0" in path:
        raise ValueError("a path cannot have a null byte; to give the bytes "
                         "of an archive, put them in an io.BytesIO")
    return path


def encoded(name: Name) -> bytes:
    if isinstance(name, str):
        return name.encode("utf-8", "surrogateescape")
    if isinstance(name, (bytes, bytearray)):
        return bytes(name)
    raise TypeError(f"expected str or bytes, not {type(name).__name__}")


def number(what: str, value: int, least: int = 0,
           most: int = NO_LIMIT) -> int:
    value = operator.index(value)
    if not least <= value <= most:
        bound = f"at least {least}" if value < least else f"at most {most}"
        raise ValueError(f"{what} must be {bound}, not {value}")
    return value


def binary(file: Any, method: str) -> Any:
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file must be open in binary mode")
    if not hasattr(file, method):
        raise TypeError(f"{type(file).__name__} cannot be used here: it has "
                        f"no {method}()")
    return file


def ready(result: Any) -> Any:
    """A file that does not block gives None when it is not ready."""
    if result is None:
        raise BlockingIOError(errno.EAGAIN, "the file must be one that blocks")
    return result


def pieces_of(data: Any) -> Iterator[Any]:
    """The bytes of a buffer or a file object, in at least one piece."""
    try:
        view = memoryview(data)  # An mmap has a `read` too.
    except TypeError:
        binary(data, "read")
    else:
        yield view if view.c_contiguous else view.tobytes()
        return
    while True:
        piece = memoryview(ready(data.read(PIECE)))
        yield piece
        if not piece:
            return


def writer_to(file: Writable) -> Callable[[bytes], None]:
    binary(file, "write")

    def write(data: bytes) -> None:
        while data:
            count = file.write(data)
            if count is None and not isinstance(file, io.RawIOBase):
                return
            data = data[ready(count or None):]
    return write


def can_seek(file: Any) -> bool:
    return bool(file.seekable() if hasattr(file, "seekable")
                else hasattr(file, "seek"))


def by_ranges(file: Any, start: int) -> _native.FileObject:
    file.seek(0, io.SEEK_END)
    end = file.tell()
    lock = ProcessLock()

    def read_at(offset: int, size: int) -> bytes:
        pieces = []
        with lock.own:
            file.seek(start + offset)
            while size > 0 and (piece := ready(file.read(size))):
                pieces.append(piece)
                size -= len(piece)
        return b"".join(pieces)
    return _native.FileObject(read_at, max(end - start, 0))


def is_plain_file(file: Any) -> bool:
    """Others may have a descriptor too, whose bytes are not theirs."""
    if type(file) in (io.BufferedReader, io.BufferedRandom):
        file = file.raw
    return type(file) is io.FileIO and file.readable()


@contextlib.contextmanager
def place_of(file: Any) -> Iterator[Place]:
    """Where an archive lies. A descriptor lasts only within the block."""
    if is_path(file):
        path_of(file)  # It has the better message for an archive's own bytes.
        if is_url(file):
            yield os.fsencode(file)
            return
        with open(file, "rb", buffering=0) as opened:
            yield opened.fileno()
    elif not can_seek(binary(file, "read")):
        import tempfile  # It takes longer to import than all the rest.
        with tempfile.TemporaryFile() as copy:
            copy.writelines(pieces_of(file))
            copy.seek(0)
            yield copy.fileno()
    elif is_plain_file(file):
        file.flush()
        start, descriptor = file.tell(), file.fileno()
        buffered_end = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, start, os.SEEK_SET)
        try:
            yield descriptor
        finally:
            os.lseek(descriptor, buffered_end, os.SEEK_SET)
    else:
        start = file.tell()
        yield by_ranges(file, start)
        file.seek(start)


def listed(bases: Any) -> list[Any]:
    return [bases] if is_path(bases) or hasattr(bases, "read") else [*bases]


def settings(memory: int, threads: int, bases: Bases,
             originals: bool = False) -> _native.Settings:
    made = _native.Settings(number("memory", memory),
                            number("threads", threads, most=1 << 16),
                            bool(originals))
    for base in listed(bases):
        with place_of(base) as place:
            made.add_base(place, shown_path(base))
    return made


def reader(file: Input, given: _native.Settings) -> _native.Reader:
    with place_of(file) as place:
        return _native.Reader(place, shown_path(file), given)
