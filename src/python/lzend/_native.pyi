from typing import Callable, ClassVar, Literal, Optional, Union

from _typeshed import ReadableBuffer, WriteableBuffer

version: str


def names_url(name: bytes, /) -> bool: ...


def without_secrets(name: bytes, /) -> bytes: ...


class FileObject:
    def __init__(self, read_at: Callable[[int, int], bytes],
                 size: int, /) -> None: ...


class Settings:
    def __init__(self, memory: int, threads: int,
                 originals: bool, /) -> None: ...

    def add_base(self, place: Union[int, bytes, FileObject],
                 path: bytes, /) -> None: ...


class Entry:
    @property
    def name(self) -> str: ...

    @property
    def type(self) -> Literal["file", "directory", "symlink", "hardlink",
                              "special"]: ...

    @property
    def size(self) -> int: ...

    @property
    def offset(self) -> int: ...

    @property
    def mode(self) -> Optional[int]: ...

    @property
    def mtime(self) -> Optional[float]: ...

    @property
    def link(self) -> str: ...


class Reader:
    def __init__(self, place: Union[int, bytes, FileObject], path: bytes,
                 settings: Settings, /) -> None: ...

    def text(self) -> Entry: ...

    def find(self, name: bytes, /) -> Entry: ...

    def entries(self, patterns: list[bytes],
                inside: bool, /) -> list[Entry]: ...

    def search(self, text: bytes, ignore_case: bool, patterns: list[bytes],
               inside: bool, most: int, /) -> list[tuple[str, list[int]]]: ...

    def read(self, file: Entry, offset: int, most: int, /) -> bytes: ...

    def read_into(self, file: Entry, offset: int,
                  buffer: WriteableBuffer, /) -> int: ...

    def entry_at(self, path: bytes, inside: bool, /) -> Optional[Entry]: ...

    def list_directory(self, path: bytes, inside: bool, /) -> list[Entry]: ...


class Source:
    __members__: ClassVar[dict[str, "Source"]]


class Writer:
    def __init__(self, write: Optional[Callable[[bytes], None]], path: bytes,
                 mode: str, in_place: bool, level: Optional[int],
                 extreme: bool, unwrap: bool,
                 settings: Settings, /) -> None: ...

    def begin_member(self, name: bytes, source: Source, /) -> None: ...

    def end_member(self) -> None: ...

    def write(self, data: ReadableBuffer, /) -> int: ...

    def finish(self) -> None: ...

    def discard(self) -> None: ...


class Decoder:
    def __init__(self, path: bytes, settings: Settings, /) -> None: ...

    def run(self, input: ReadableBuffer, output: WriteableBuffer,
            last: bool, /) -> tuple[int, int, bool]: ...


class Parser:
    def __init__(self, path: bytes, limit: Optional[int],
                 settings: Settings, /) -> None: ...

    def write(self, data: ReadableBuffer, /) -> None: ...

    def finish(self) -> tuple[ReadableBuffer, ReadableBuffer,
                              ReadableBuffer]: ...
