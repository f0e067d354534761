"""Read what the comments of a DIMACS file say: the variables' names, and which variables tell solutions apart."""

import re

from sat2ising.core.annotations import Names
from sat2ising.formats.formulas.comment_names import names_in
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import decoded

_COMMENT_LINE = re.compile(rb"^[ \t]*[cC](.*)", re.M)
# ApproxMC and CryptoMiniSat read `c ind`, and the model counting competition writes `c p show`.
_PROJECTION = re.compile(rb"^[ \t]*(?:ind|p[ \t]+show)((?:[ \t]+[-+]?\d{1,18})+)[ \t]*$", re.M)

# Without `--names`, only comments up to this size are searched. The model then keeps the names for `decode --names`.
_BYTES_UNASKED = 2**17


class Comments:
    """Collects the comment lines of a file, block by block."""

    def __init__(self, wants_names: bool) -> None:
        self._wants_names = wants_names
        self._blocks: list[bytes] = []
        self._size = 0
        self._listed: list[tuple[int, list[int]]] = []  # each `c ind` or `c p show`, with its line

    @property
    def _is_full(self) -> bool:
        return not self._wants_names and self._size > _BYTES_UNASKED

    def take_from(self, text: bytes, first_line: int) -> bytes:
        """Collect the comment lines of a block, and return the block with those lines left empty."""
        may_list = b"ind" in text or b"show" in text
        if self._is_full and not may_list:
            return _COMMENT_LINE.sub(b"", text)
        pieces = _COMMENT_LINE.split(text)
        if len(pieces) == 1:
            return text
        comments = b"\n".join(pieces[1::2])
        self._size += len(comments)
        if not self._is_full:
            self._blocks.append(comments)
        if may_list:
            line = first_line
            for before, comment in zip(pieces[0::2], pieces[1::2]):
                line += before.count(b"\n")
                if found := _PROJECTION.match(comment):
                    self._listed.append((line, list(map(int, found[1].split()))))
        return b"".join(pieces[0::2])

    def names(self, variables: int) -> Names | None:
        """Return the names that the comments give to the variables 1 to `variables`.

        Return None if there are no names, or if the comments were too long to search without `--names`.
        """
        if self._is_full:
            return None
        return names_in(decoded(b"\n".join(self._blocks)), variables)

    def projection(self, variables: int, name: str, monitor: Monitor) -> tuple[int, ...] | None:
        """Return the sorted variables that `c ind` and `c p show` lines list, or None if the file has no such line."""
        listed: set[int] = set()
        for line, numbers in self._listed:
            if strays := [number for number in numbers if not 0 <= number <= variables]:
                monitor.warn(f"{name}:{line}: this comment lists {strays[0]}, which is no variable of the formula")
            listed.update(number for number in numbers if 0 < number <= variables)
        return tuple(sorted(listed)) if self._listed else None
