"""The constraints as the user wrote them: which of them fail, and how a message names each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sat2ising.core.evaluate import failed_clauses, judged, of_variables
from sat2ising.core.formula import Formula
from sat2ising.core.problem import Constraint, Term
from sat2ising.support.arrays import Array
from sat2ising.support.decimals import Cost
from sat2ising.support.errors import printable

_WORDS_SHOWN = 12  # the most literals of a clause, or terms of a sum, that a message shows
_ENTRIES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Description:
    """One constraint, with the place, the label and the text by which its author can find it in the source."""

    number: int  # counted from 1, in the order of the source
    place: str  # such as "line 7", or "clause 3" where there are no lines
    line: int | None
    label: str | None
    text: str
    weight: Cost | None  # None if it is hard

    @property
    def name(self) -> str:
        """Return the label or, without one, the place and the text."""
        return self.label or f"{self.place}: {self.text}"

    def __str__(self) -> str:
        return printable(f"{self.label} ({self.place})" if self.label and self.line else self.name)


class Constraints:
    """The clauses and constraints of a formula as it was read, by their position in the source, counted from 0.

    A *row* is a pseudo-Boolean constraint, which a formula's `problem` holds beside the clauses. A row of a DIMACS file
    keeps its place among the clauses.
    """

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.clauses = formula.as_written
        self.rows = formula.problem.constraints if formula.problem else ()

    @cached_property
    def positions(self) -> Array:
        """Return the position of each row. Those that the source implies, such as a variable's bounds, come last."""
        if len(self.clauses):
            return np.array([int(row.place.rpartition(" ")[2]) - 1 for row in self.rows], np.int64)
        numbers = np.array([row.origin.number if row.origin else 0 for row in self.rows], np.int64)
        implied = numbers == 0
        numbers[implied] = numbers.max(initial=0) + 1 + np.arange(implied.sum())
        return numbers - 1

    @cached_property
    def _row_at(self) -> dict[int, Constraint]:
        return dict(zip(self.positions.tolist()[::-1], self.rows[::-1]))

    def __len__(self) -> int:
        return max(len(self.clauses), int(self.positions.max(initial=-1)) + 1)

    @cached_property
    def hard(self) -> Array:
        hard = np.append(self.clauses.hard, np.ones(len(self) - len(self.clauses), bool))
        hard[self.positions] = [row.weight is None for row in self.rows]
        return hard

    def failures(self, values: Array, counts: Array) -> Array:
        """Return, for each constraint, the sum of the `counts` of the assignments in which it fails.

        `values` is a boolean (assignments, formula.variables) matrix.
        """
        totals = np.zeros(len(self))
        for start, failed in self._failing(values):
            some = np.flatnonzero(failed.any(axis=1))
            totals[some] += failed[some] @ counts[start : start + failed.shape[1]].astype(float)
        return totals

    def failures_at_breaks(self, values: Array, counts: Array, broken: Array) -> tuple[Array, Array]:
        """Return two sums of `counts` for each constraint, over the assignments in which it has a `broken` variable.

        The first sum is over those in which the constraint fails, and the second over them all. `broken` is a mask of
        the variables whose chains broke, shaped as `values`.
        """
        scopes = self._scopes()
        failing, touched = np.zeros(len(self)), np.zeros(len(self))
        for start, failed in self._failing(values):
            block = slice(start, start + failed.shape[1])
            is_touched = ~_failed(scopes, self.formula.variables, broken[block])
            failing += (failed & is_touched) @ counts[block].astype(float)
            touched += is_touched @ counts[block].astype(float)
        return failing, touched

    def _scopes(self) -> Formula:
        """Return a clause for each constraint, of its variables without their signs."""
        if not self.rows:
            return Formula.plain(self.clauses.num_variables, np.abs(self.clauses.literals), self.clauses.offsets)
        scopes = [*self.clauses.clauses(), *([] for _ in range(len(self) - len(self.clauses)))]
        for position, row in zip(self.positions.tolist(), self.rows):
            scopes[position] += [*row.conditions, *(literal for term in row.terms for literal in term.literals)]
        return Formula.from_clauses(set(map(abs, scope)) for scope in scopes)

    def _failing(self, values: Array) -> Iterator[tuple[int, Array]]:
        """Yield the index of each block's first assignment, with a (constraints, assignments) mask of its failures."""
        problem = self.formula.problem
        if problem is None:
            yield from failed_clauses(self.formula, values)
            return
        size = len(problem.sums.absences.literals) + len(self.clauses.literals) + len(self)
        step = max(1, _ENTRIES_AT_ONCE // max(size, 1))
        for start in range(0, len(values), step):
            block = values[start : start + step]
            failed = np.zeros((len(self), len(block)), bool)
            failed[: len(self.clauses)] = _failed(self.clauses, self.formula.variables, block)
            np.logical_or.at(failed, self.positions, judged(problem, self.formula.variables, block)[0])
            yield start, failed

    def describe(self, position: int) -> Description:
        row, lines = self._row_at.get(position), self.clauses.annotations.lines
        line = lines.line_of(position) if lines else None
        weight: int | None
        if self.formula.is_quadratic:
            ends = np.abs(self.clauses.literals[self.clauses.offsets[position] : self.clauses.offsets[position + 1]])
            text = " and ".join(map(self.formula.word_of, ends.tolist()))
            place, label, weight = (
                "",
                f"the {'bias' if len(ends) == 1 else 'coupler'} of {text}",
                int(self.clauses.weights[position]),
            )
        elif row is None:
            place, label, text = f"clause {position + 1}", None, self._clause_text(position)
            weight = None if self.clauses.hard[position] else int(self.clauses.weights[position])
        else:
            place, label, text, weight = row.place, None, "", row.weight
            if row.origin:
                _, line, label, text = row.origin
            text = text or self._row_text(row)
        cost = None if weight is None else self.formula.cost(weight)
        return Description(position + 1, f"line {line}" if line else place, line, label, text, cost)

    def _clause_text(self, clause: int) -> str:
        clauses = self.clauses
        literals = clauses.literals[clauses.offsets[clause] : clauses.offsets[clause + 1]]
        words = [self.formula.word_of(literal) for literal in literals[:_WORDS_SHOWN].tolist()]
        words += ["..."] * (len(literals) > _WORDS_SHOWN)
        if clauses.limits is None or not clauses.is_count[clause]:
            return " ".join(["x"] * int(clauses.xor[clause]) + words + ["0"] * (len(literals) <= _WORDS_SHOWN))
        least, most = clauses.limits[clause].tolist()
        if least == most:
            wanted = f"exactly {least}"
        elif most == len(literals):
            wanted = f"at least {least}"
        else:
            wanted = f"from {least} to {most}" if least else f"at most {most}"
        return f"{wanted} of {' '.join(words)}"

    def _row_text(self, row: Constraint) -> str:
        """Return the text of a pseudo-Boolean constraint whose source gave none."""

        def term_text(term: Term) -> str:
            factors = "*".join(map(self.formula.word_of, term.literals))
            return f"{term.coefficient:+}*{factors}" if factors else f"{term.coefficient:+}"

        terms = " ".join([*map(term_text, row.terms[:_WORDS_SHOWN]), *["..."] * (len(row.terms) > _WORDS_SHOWN)]) or "0"
        if row.least == row.most:
            return f"{terms} = {row.most}"
        if row.most is None:
            return f"{terms} >= {row.least}"
        return f"{terms} <= {row.most}" if row.least is None else f"{row.least} <= {terms} <= {row.most}"


def _failed(clauses: Formula, variables: Array, values: Array) -> Array:
    """Return a (clauses, assignments) mask of the failures. `values` has a column for each of the `variables`."""
    blocks = failed_clauses(clauses, of_variables(clauses, variables, values))
    return np.hstack([block for _, block in blocks]).astype(bool)


def worst_first(totals: Array) -> Array:
    """Return the positions of the totals that are above 0, from the largest down. Equal ones keep their order."""
    some = np.flatnonzero(totals)
    return some[np.argsort(-totals[some], kind="stable")]
