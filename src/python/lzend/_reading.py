"""The raw files that read from an archive. Each goes behind a buffer."""
from __future__ import annotations

import errno
import io
import operator
from typing import TYPE_CHECKING, Any, Optional

from . import _arguments, _native

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# A short read has to decode whole blocks, so a few more bytes cost little.
BUFFER = 128 << 10


class RawFile(io.RawIOBase):
    mode = "rb"
    name = ""

    def readable(self) -> bool:
        return True

    def _expect_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")


class EntryFile(RawFile):
    """Reads any range of one file, or of the whole text."""

    def __init__(self, reader: _native.Reader, entry: _native.Entry,
                 name: str) -> None:
        reader.read(entry, 0, 0)  # It refuses what has no bytes.
        self._reader = reader
        self._entry = entry
        self._position = 0
        self.name = name

    def close(self) -> None:
        super().close()
        vars(self).pop("_reader", None)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._expect_open()
        origins = 0, self._position, self._entry.size
        if whence not in range(len(origins)):
            raise ValueError(f"invalid whence ({whence})")
        position = origins[whence] + operator.index(offset)
        if not 0 <= position < 1 << 63:
            raise OSError(errno.EINVAL, f"cannot seek to {position}")
        self._position = position
        return position

    def readinto(self, buffer: WriteableBuffer) -> int:
        self._expect_open()
        count = self._reader.read_into(self._entry, self._position, buffer)
        self._position += count
        return count

    def readall(self) -> bytes:
        self._expect_open()
        rest = self._reader.read(self._entry, self._position, self._entry.size)
        self._position += len(rest)
        return rest


class DecodedFile(RawFile):
    """Decodes a file from front to back. It closes one that it `owns`."""

    def __init__(self, file: Any, settings: _native.Settings,
                 owns: bool = False) -> None:
        self._owned = file if owns else None
        self._read = getattr(file, "read1", file.read)
        self._decoder = _native.Decoder(_arguments.path_of(file), settings)
        self._input = memoryview(b"")
        self._is_last = False
        self._position = 0

    def close(self) -> None:
        super().close()
        vars(self).pop("_decoder", None)
        if self._owned:
            self._owned.close()

    def tell(self) -> int:
        self._expect_open()
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        self._expect_open()
        while True:
            used, count, has_ended = self._decoder.run(self._input, buffer,
                                                       self._is_last)
            self._input = self._input[used:]
            self._position += count
            if count or has_ended or not memoryview(buffer).nbytes:
                return count
            if not self._input:
                self._input = memoryview(
                    _arguments.ready(self._read(_arguments.PIECE)))
                self._is_last = not self._input

    def readall(self) -> bytes:
        text, buffer = io.BytesIO(), bytearray(io.DEFAULT_BUFFER_SIZE)
        while count := self.readinto(buffer):
            text.write(memoryview(buffer)[:count])
            if count == len(buffer) < _arguments.PIECE:
                buffer = bytearray(4 * count)
        return text.getvalue()


if TYPE_CHECKING:
    _Reader = io.BufferedReader
else:
    _Reader = io.BufferedIOBase


class ReadFile(_Reader):
    """Hides a BufferedReader, which NumPy would ask for its descriptor."""

    def __init__(self, raw: RawFile) -> None:
        self._buffer = io.BufferedReader(raw, BUFFER)
        # Calls then go straight there.
        for name in ("read read1 readinto readinto1 readline readlines peek "
                     "seek tell readable seekable flush close mode").split():
            vars(self)[name] = getattr(self._buffer, name)
        vars(self)["name"] = raw.name

    @property
    def closed(self) -> bool:
        return self._buffer.closed

    def __del__(self) -> None:
        """A method may outlast this object. The buffer closes itself."""


def is_text_mode(mode: str, kinds: str, *text_options: Optional[str]) -> bool:
    """Checks a mode, whose first letter must be among `kinds`."""
    if mode not in [kind + end for kind in kinds for end in ("", "b", "t")]:
        raise ValueError(f"invalid mode: {mode!r}")
    if "t" not in mode and any(own is not None for own in text_options):
        raise ValueError("encoding, errors and newline need a text mode")
    return "t" in mode


def buffered(raw: RawFile, is_text: bool, encoding: Optional[str] = None,
             errors: Optional[str] = None,
             newline: Optional[str] = None) -> Any:
    if is_text:
        return io.TextIOWrapper(io.BufferedReader(raw, BUFFER), encoding,
                                errors, newline)
    return ReadFile(raw)
