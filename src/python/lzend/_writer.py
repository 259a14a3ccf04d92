"""What writes an archive: `Writer` for members, and files for one text."""
from __future__ import annotations

import io
import os
from typing import TYPE_CHECKING, Any, Literal, Optional, Union

from . import _arguments, _errors, _native
from ._arguments import Bases, Name, Path, Readable, Writable

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Output:
    """The native writer, for one thread at a time, until it is closed."""

    def __init__(self, file: Any, mode: str, in_place: bool,
                 level: Optional[int], extreme: bool, unwrap: bool,
                 settings: _native.Settings) -> None:
        if level is not None:
            level = _arguments.number("level", level, most=9)
        self.path = _arguments.path_of(file)
        self.lock = _arguments.ProcessLock()
        self.native: Optional[_native.Writer] = _native.Writer(
            None if _arguments.is_path(file) else _arguments.writer_to(file),
            self.path, mode, bool(in_place), level, bool(extreme),
            bool(unwrap), settings)

    def use(self) -> _native.Writer:
        if self.native is None:
            raise ValueError("I/O operation on closed file")
        return self.native

    def close(self, completes: bool) -> None:
        with self.lock():
            native, self.native = self.native, None
            if native is None:
                return
            try:
                if completes:
                    native.finish()
            finally:
                native.discard()


class Writer:
    """Stores named members, of which later ones copy from earlier ones.

    Only `close`, or the end of a `with` block that has raised nothing,
    completes the archive. Until then a path stays as it was.

    `level` is from 1 to 9, or 0 for the greedy parsing. The default is 3, or
    the level of the archive or base that it goes on from. `mode` is "w" to
    replace a file, "x" to refuse one, and "a" to append to one.
    """

    __module__ = "lzend"

    def __init__(self, file: Union[Path, Writable],
                 level: Optional[int] = None, *,
                 mode: Literal["w", "x", "a"] = "w", in_place: bool = False,
                 extreme: bool = False, unwrap: bool = True, bases: Bases = (),
                 threads: int = 0, memory: int = 0) -> None:
        if mode not in ("w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        if mode == "a" and not _arguments.is_path(file):
            raise ValueError("appending members needs a path")
        self._process = os.getpid()
        self._output = Output(file, mode, in_place, level, extreme, unwrap,
                              _arguments.settings(memory, threads, bases))

    def add(self, name: Name, data: Union[ReadableBuffer, Readable], *,
            source: Optional[Literal["gzip", "bzip2", "xz", "zstd", "auto"]]
            = None) -> None:
        """Adds bytes, or all that is left of a binary file, as a member.

        With `source` they are decompressed first. A failure in the midst of
        a member gives the whole archive up.
        """
        kind = _native.Source.__members__.get(source or "none")
        if kind is None:
            raise ValueError(f"unknown source: {source!r}")
        stored = _arguments.encoded(name)
        with self._output.lock():
            native = self._output.use()
            pieces = _arguments.pieces_of(data)
            first = next(pieces)
            native.begin_member(stored, kind)
            try:
                native.write(first)
                for piece in pieces:
                    native.write(piece)
                native.end_member()
            except BaseException:
                native.discard()
                raise

    @property
    def closed(self) -> bool:
        return self._output.native is None

    def close(self) -> None:
        """Completes the archive."""
        self._output.close(True)

    def abort(self) -> None:
        """Gives the archive up."""
        self._output.close(False)

    def __enter__(self) -> Writer:
        self._output.use()
        return self

    def __exit__(self, kind: Optional[type[BaseException]],
                 *_: object) -> None:
        self._output.close(kind is None)

    def __del__(self) -> None:
        if (hasattr(self, "_output") and not self.closed
                and self._process == os.getpid()):
            self.abort()
            _errors.warn(f"the Writer of {os.fsdecode(self._output.path)!r} "
                         "was never closed, so nothing has been stored")


class WrittenFile(io.BufferedIOBase):
    """Takes one text."""

    mode = "wb"

    def __init__(self, output: Output) -> None:
        self._output = output
        self._position = 0
        self.name = os.fsdecode(output.path)

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        self._output.use()
        return self._position

    def write(self, data: ReadableBuffer) -> int:
        with self._output.lock():
            count = self._output.use().write(memoryview(data))
            self._position += count
        return count

    def close(self) -> None:
        try:
            self._output.close(True)
        finally:
            super().close()

    def abort(self) -> None:
        self._output.close(False)
        super().close()

    def __exit__(self, kind: Optional[type[BaseException]],
                 *_: object) -> None:
        self.close() if kind is None else self.abort()


class WrittenText(io.TextIOWrapper):
    def __init__(self, file: Any, encoding: Optional[str],
                 errors: Optional[str], newline: Optional[str]) -> None:
        self.abort = file.abort
        try:
            super().__init__(file, encoding, errors, newline)
        except BaseException:
            self.abort()  # Or the collector would complete an empty archive.
            raise

    def __exit__(self, kind: Optional[type[BaseException]],
                 *_: object) -> None:
        self.close() if kind is None else self.abort()
