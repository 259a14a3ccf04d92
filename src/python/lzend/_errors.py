"""The exceptions and warnings, which the native part has this module make."""
import os
import sys
import warnings


class LzendError(Exception):
    """Bad data, a name that is not there, or too small a memory budget.

    `cause` tells which, in a word such as "damaged" or "truncated".
    """

    __module__ = "lzend"
    cause = "internal"


class LzendWarning(UserWarning):
    """Something went wrong, and the work has gone on."""

    __module__ = "lzend"


class UnknownMember(LzendError, KeyError):
    # That of KeyError would put the message in quotes.
    __str__ = Exception.__str__


class BadArgument(LzendError, ValueError):
    pass


def make_error(cause: str, message: str, errno: int, reason: str,
               path: bytes) -> Exception:
    """`message` names the file, and `reason` is the same without that."""
    if cause == "io":
        return OSError(errno, reason, *([os.fsdecode(path)] if path else []))
    kinds = {"unknown_member": UnknownMember, "bad_argument": BadArgument}
    error = kinds.get(cause, LzendError)(message)
    error.cause = cause
    return error


def warn(message: str) -> None:
    """Blames the innermost caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LzendWarning, level)
