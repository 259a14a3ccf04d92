"""The files that write one text."""
from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any, Optional

from ._output import Output

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer
    _Writer = io.BufferedWriter
else:
    _Writer = io.BufferedIOBase


class WrittenFile(_Writer):
    """What `write` has returned from is stored, or else `close` raises.

    The last wrapper may be flushed and closed so late that the globals and
    the builtins are gone. So writing and completing use none.
    """

    # Each native call gives up the GIL, so shorter writes are gathered.
    _BUFFER = 64 << 10
    _bytes, _view = bytes, memoryview

    def __init__(self, output: Output) -> None:
        self._output = output
        self._waiting = bytearray()
        self._passed = 0
        vars(self).update(name=output.name, mode="wb")
        output.may_be_left = True

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        self._output.use()
        return self._passed + len(self._waiting)

    def write(self, data: ReadableBuffer) -> int:
        flat: Any = data
        if data.__class__ is not self._bytes:
            view = self._view(data)
            is_flat = view.c_contiguous and view.nbytes
            flat = view.cast("B") if is_flat else view.tobytes()
        output, waiting = self._output, self._waiting
        size: int = flat.__len__()
        with output.lock.own:
            if output.native and waiting.__len__() + size < self._BUFFER:
                waiting += flat
            else:
                self._pass_on(flat)
        return size

    def _pass_on(self, more: ReadableBuffer = b"") -> None:
        native = self._output.use()
        try:
            if self._waiting:
                self._passed += native.write(self._waiting)
                self._waiting.clear()
            self._passed += native.write(more)
        except BaseException:
            native.discard()
            raise

    def close(self) -> None:
        try:
            with self._output.lock.own:
                if self._output.native is not None:
                    self._pass_on()
                    self._output.close(True)
        finally:
            self.abort()

    def abort(self) -> None:
        """Gives the archive up."""
        self._output.close(False)
        super().close()

    def __enter__(self) -> WrittenFile:
        self._output.use()
        self._output.may_be_left = False
        return self

    def __exit__(self, kind: Optional[type[BaseException]],
                 *_: object) -> None:
        self.close() if kind is None else self.abort()


class WrittenText(io.TextIOWrapper):
    def __init__(self, file: WrittenFile, encoding: Optional[str],
                 errors: Optional[str], newline: Optional[str]) -> None:
        self._file = file
        try:
            # An interrupt would make it forget text that it had kept back.
            super().__init__(file, encoding, errors, newline,
                             write_through=True)
        except BaseException:
            self.abort()  # Or the collector would complete an empty archive.
            raise

    def abort(self) -> None:
        """Gives the archive up."""
        self._file.abort()

    def __enter__(self) -> WrittenText:
        self._file.__enter__()
        return self

    def __exit__(self, kind: Optional[type[BaseException]],
                 *_: object) -> None:
        self.close() if kind is None else self.abort()
