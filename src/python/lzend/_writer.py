"""Writing members."""
from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Optional, Union

from . import _arguments, _native
from ._arguments import Bases, Name, Path, Readable, Writable
from ._output import Output

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Writer:
    """Stores named members, of which later ones copy from earlier ones.

    Only `close`, or the end of a `with` block that has raised nothing,
    completes the archive. Until then a path stays as it was.

    `level` is from 1 to 9, or 0 for the greedy parsing. The default is 3, or
    the level of the archive or base that it goes on from. `mode` is "w" to
    replace a file, "x" to refuse one, and "a" to append to one.

    With `originals`, a member that is a gzip file is kept as its text and a
    recipe, from which it comes back bit for bit.
    """

    __module__ = "lzend"

    def __init__(self, file: Union[Path, Writable],
                 level: Optional[int] = None, *,
                 mode: Literal["w", "x", "a"] = "w", in_place: bool = False,
                 extreme: bool = False, unwrap: bool = True, bases: Bases = (),
                 threads: int = 0, memory: int = 0,
                 originals: bool = False) -> None:
        if mode not in ("w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        if mode == "a" and not _arguments.is_path(file):
            raise ValueError("appending members needs a path")
        self._originals = originals
        self._output = Output(
            file, mode, in_place, level, extreme, unwrap,
            _arguments.settings(memory, threads, bases, originals))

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
        if self._originals and source not in (None, "gzip"):
            raise ValueError("originals go with no source but gzip")
        stored = _arguments.encoded(name)
        with self._output.lock.own:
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
        if hasattr(self, "_output"):
            self._output.abandon()
