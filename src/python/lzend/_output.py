"""An archive that is being written, and what becomes of it in the end."""
from __future__ import annotations

import atexit
import os
import sys
import weakref
from typing import Any, Optional

from . import _arguments, _errors, _native


class Output:
    """The native writer, for one thread at a time, until it is closed."""

    def __init__(self, file: Any, mode: str, in_place: bool,
                 level: Optional[int], extreme: bool, unwrap: bool,
                 settings: _native.Settings) -> None:
        if level is not None:
            level = _arguments.number("level", level, most=9)
        path = _arguments.path_of(file)
        self.name = os.fsdecode(path)
        self.lock = _arguments.ProcessLock()
        # Whether it is completed even if nobody closes it.
        self.may_be_left = False
        self.native: Optional[_native.Writer] = _native.Writer(
            None if _arguments.is_path(file) else _arguments.writer_to(file),
            path, mode, bool(in_place), level, bool(extreme), bool(unwrap),
            settings)
        self._process = os.getpid()
        _outputs.add(self)

    def use(self) -> _native.Writer:
        if self.native is None:
            raise ValueError("I/O operation on closed file")
        return self.native

    def close(self, completes: bool) -> None:
        with self.lock.own:
            native, self.native = self.native, None
            if native is None:
                return
            try:
                if completes:
                    native.finish()
            finally:
                native.discard()

    def abandon(self) -> None:
        """For one that was never closed. Any later use of it raises."""
        native = self.native
        if native is not None and self._process == os.getpid():
            self._process = 0
            native.discard()
            subject = repr(self.name) if self.name else "an archive"
            _errors.warn(f"{subject} was never closed, and has been given up")


_outputs: weakref.WeakSet[Output] = weakref.WeakSet()


@atexit.register
def _abandon_unfinished() -> None:
    """The others are left to the collector, which closes wrappers first."""
    has_died = hasattr(sys, "last_value") and not hasattr(sys, "ps1")
    for output in [*_outputs]:
        # One that is never completed matters only if it has a file to remove.
        if (has_died if output.may_be_left else output.name):
            output.abandon()
