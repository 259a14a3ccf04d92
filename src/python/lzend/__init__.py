"""Compresses repetitive collections, and reads any part of them back.

`compress`, `decompress` and `open` work as those of the `lzma` module do.
`Writer` stores named members, `Archive` reads and searches them and the files
inside them, and `phrases` gives the greedy LZ-End parsing.
"""
from . import _native
from ._archive import Archive, Match
from ._errors import LzendError, LzendWarning
from ._functions import Phrases, compress, decompress, open, phrases
from ._native import Entry
from ._writer import Writer

__all__ = ["Archive", "Entry", "LzendError", "LzendWarning", "Match",
           "Phrases", "Writer", "compress", "decompress", "open", "phrases"]
__version__ = _native.version
