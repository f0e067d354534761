"""The annotations of an input file: the line of each clause, the names of the variables, and which variables matter.

None of it changes which assignments are solutions, so no checksum covers it.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sat2ising.support.arrays import Array, run_starts
from sat2ising.support.errors import excerpt, printable


class Origin(NamedTuple):
    """The place of a constraint in the input, so that a message can name it as its author would."""

    number: int  # its position among the constraints of its source, counted from 1
    line: int | None = None
    label: str | None = None  # without its '@' or ':'
    text: str = ""  # as written, but on one line, and shortened if it is long

    @property
    def subject(self) -> str:
        return f"the constraint {excerpt(self.label)}" if self.label else "this constraint"


@dataclass(frozen=True, eq=False)
class Lines:
    """The line of the input on which each clause starts, stored as runs of clauses on consecutive lines.

    Clause `clauses[i]` starts on line `lines[i]`, and each later clause of that run one line further down. Most files
    need only one run.
    """

    clauses: Array
    lines: Array

    @classmethod
    def of(cls, line_of_each: Array) -> "Lines":
        """Return the runs for an array that holds the line number of every clause."""
        firsts = np.flatnonzero(run_starts(line_of_each - np.arange(len(line_of_each))))
        return cls(firsts, line_of_each[firsts])

    def line_of(self, clause: int) -> int:
        run = np.searchsorted(self.clauses, clause, side="right") - 1
        return int(self.lines[run] + clause - self.clauses[run])


@dataclass(frozen=True, eq=False)
class Names:
    """Names for the variables of plain clauses. A name stands for a literal, and a variable may have several or none.

    A variable without a name goes by its number, so the empty table describes an ordinary DIMACS file.
    """

    names: tuple[Hashable, ...] = ()
    literals: tuple[int, ...] = ()
    are_all: bool = False  # True if the variables without a name are helpers, which are not the user's

    @cached_property
    def words(self) -> list[str]:
        """Return the names as an answer spells them: each is one word, and none can be taken for a number."""
        words = [_as_word(printable(str(name))) for name in self.names]
        return words if len(set(words)) == len(words) else [f"{word}#{at}" for at, word in enumerate(words, 1)]

    @cached_property
    def _positions(self) -> dict[int, list[int]]:
        """Return the positions of each variable's names."""
        positions: dict[int, list[int]] = {}
        for position, literal in enumerate(self.literals):
            positions.setdefault(abs(literal), []).append(position)
        return positions

    def word_of(self, variable: int) -> str:
        """Return a variable's first name, with a minus sign if that name stands for its negation."""
        if variable not in self._positions:
            return str(variable)
        first = self._positions[variable][0]
        return "-" * (self.literals[first] < 0) + self.words[first]

    def values_of(self, literals: Sequence[int]) -> dict[Hashable, int]:
        """Return 0 or 1 for each name, given a literal for each variable."""
        values: dict[Hashable, int] = {}
        for literal in literals:
            if positions := self._positions.get(abs(literal)):
                values |= {self.names[at]: int(self.literals[at] == literal) for at in positions}
            elif not self.are_all:
                values[abs(literal)] = int(literal > 0)
        return values

    def answer_words(self, literals: Sequence[int]) -> list[str]:
        """Return the words of an answer, such as `-rain wet 3`, given a literal for each variable."""
        words = []
        for literal in literals:
            positions = self._positions.get(abs(literal), ())
            words += ["-" * (self.literals[at] != literal) + self.words[at] for at in positions] or [str(literal)]
        return words


def _as_word(name: str) -> str:
    """Return the name, in double quotes if it is empty, has a space, or could be misread as a number or a negation."""
    is_plain = name and name[0] not in '-+~"' and not name.isdigit() and " " not in name
    return name if is_plain else '"' + name.replace('"', "'") + '"'


@dataclass(frozen=True, eq=False)
class Annotations:
    lines: Lines | None = None
    projection: tuple[int, ...] | None = None  # the variables that tell solutions apart, if the source lists them
    names: Names | None = None
    uses_names: bool = False  # names from comments are a guess, so they are used only on request


NUMBERS = Names()
NO_ANNOTATIONS = Annotations()
