"""The exception by which the checker refuses a proof, and helpers that read a file's values strictly."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class NotProved(Exception):
    """The error for a file that does not prove its claim. The message names the step, term or qubit at fault."""


def require(condition: object, reason: str) -> None:
    """Refuse the proof for this reason unless the condition is true."""
    if not condition:
        raise NotProved(reason)


@contextmanager
def checking(place: str) -> Iterator[None]:
    """Prefix the message of any refusal with `place`, and turn the errors that malformed JSON causes into refusals."""
    try:
        yield
    except NotProved as error:
        raise NotProved(f"{place}: {error}") from None
    except KeyError as error:
        raise NotProved(f"{place}: it is damaged, as it has no {error}") from None
    except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError):
        raise NotProved(
            f"{place}: it is damaged: a value is of the wrong kind, or a list of the wrong length"
        ) from None


def whole(value: Any) -> int:
    """Return a whole number of the file, which is written as a JSON integer or, if it is large, as a string."""
    if type(value) not in (int, str):
        raise TypeError("not a whole number")
    return int(value)


def literal(value: Any) -> int:
    """Return a literal of the file: a variable's number, negative if it is negated."""
    if type(value) is not int or not value:
        raise TypeError("not a literal")
    return value
