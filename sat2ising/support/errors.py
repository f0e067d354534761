"""The errors that users see. Each message is one line that names the place and the cause."""

import reprlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sat2ising.support.shell import quoted


class Sat2IsingError(Exception):
    """The error that sat2ising raises for bad input, a bad option, or a stage that failed.

    Its message is one line that names the place and the cause. For a bad or unknown option, the error is also a
    `ValueError`. With `strict=True`, warnings are raised as this error too. The command line prints the message and
    exits with 1, or with 2 for a bad option.

    >>> import sat2ising
    >>> try:
    ...     sat2ising.compile([[1, 2]], target="pegasus:1")
    ... except sat2ising.Sat2IsingError as error:
    ...     print(error)
    ...     print(isinstance(error, ValueError))
    the size of a pegasus target must be from 2 to 144, not '1'
    True
    """


class OptionError(Sat2IsingError, ValueError):
    """An option that makes no sense. The command line exits with 2."""


class ConflictError(OptionError):
    """Options that are valid alone, but not together."""


class NoRoom(Sat2IsingError):
    """A model is too large for its target. It has the `cause`, `remarks` on what takes the room, and `remedies`."""

    def __init__(self, cause: str, remedies: str, remarks: Sequence[str] = ()) -> None:
        super().__init__(cause, remedies, remarks)
        self.cause, self.remedies = cause, remedies
        self.finding = "; ".join([cause, *remarks])

    def __str__(self) -> str:
        return f"{self.finding}; try {self.remedies}"


class Uncollected(Sat2IsingError):
    """A paid solver's answer exists, or may still come, but was not collected. The message says where to find it."""


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot break a line or drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def excerpt(text: str | bytes) -> str:
    """Return the start of a piece of the user's text, quoted and made printable, for use in a message."""
    if isinstance(text, bytes):
        text = text[:200].decode(errors="replace")
    text = text.strip()
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"


def brief(value: object) -> str:
    """Return a short, one-line `repr` of an object that the user gave, for use in a message."""
    return printable(" ".join(reprlib.repr(value).split())[:60])


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


def cause(error: BaseException) -> str:
    """Return the message of another library's exception on one line, or the name of its class if it has no message."""
    return " ".join(str(getattr(error, "strerror", None) or error).split())[:300] or type(error).__name__


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Wrap the imports of an optional dependency, and turn an ImportError into advice on which extra to install."""
    try:
        yield
    except ImportError as error:
        raise Sat2IsingError(
            f"{purpose} needs the '{extra}' extra ({cause(error)}): "
            f"run pip install {quoted(f'.[{extra}]')} in a clone of sat2ising"
        ) from None
