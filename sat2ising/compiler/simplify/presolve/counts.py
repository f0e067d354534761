"""The hard counting constraints during presolve. They shrink as their variables are fixed."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import Row, Trace, clause_rows


@dataclass
class _Open:
    """A hard count over the variables that presolve has not fixed yet."""

    literals: Counter[int]  # literal → its coefficient
    width: int  # the sum of the coefficients
    least: int
    most: int

    def as_clauses(self) -> list[frozenset[int]] | None:
        """Return the count as clauses if it has reduced to units, one clause, nothing or a conflict, and else None."""
        least = max(self.least, 0)
        most = min(self.most, self.width)
        if least > most:
            return [frozenset()]
        if most == 0:
            return [frozenset([-literal]) for literal in self.literals]
        if least == self.width:
            return [frozenset([literal]) for literal in self.literals]
        if most == self.width and least <= 1:
            return [frozenset(self.literals)] if least else []
        if most == self.width - 1 and least == 0:
            return [frozenset(-literal for literal in self.literals)]
        return None


class OpenCounts:
    """The hard counts that are still open, meaning that presolve has not reduced them to clauses.

    `holding` maps each variable to the numbers of the open counts that contain it.
    """

    def __init__(self, formula: Formula) -> None:
        self.open: dict[int, _Open] = {}
        self.holding: defaultdict[int, set[int]] = defaultdict(set)
        limits = [] if formula.limits is None else formula.limits.tolist()
        masses = iter(formula.every_mass.tolist())
        for number, (literals, (least, most)) in enumerate(zip(formula.clauses(), limits)):
            self.open[number] = count = _Open(Counter(), 0, least, most)
            for literal in literals:
                mass = next(masses)
                count.literals[literal] += mass
                count.width += mass
                self.holding[abs(literal)].add(number)

    def assign(self, literal: int, trace: Trace) -> tuple[list[frozenset[int]], set[int]]:
        """Make a literal true in every open count.

        Return the clauses that some counts have reduced to, and the variables that are no longer in any open count.
        """
        clauses = []
        released = {abs(literal)}
        for number in sorted(self.holding.pop(abs(literal), ())):
            count = self.open[number]
            true = count.literals.pop(literal, 0)
            count.width -= true + count.literals.pop(-literal, 0)
            count.least -= true
            count.most -= true
            if (rest := count.as_clauses()) is None:
                continue
            if trace:
                limits = Count.weighing(list(count.literals.values()), count.least, count.most)
                trace.replace([Row(list(count.literals), limits)], clause_rows(rest))
            clauses += rest
            del self.open[number]
            for variable in map(abs, count.literals):
                self.holding[variable].remove(number)
                if not self.holding[variable]:
                    released.add(variable)
        return clauses, released

    def remaining(self) -> Formula:
        counts = self.open.values()
        formula = Formula.from_clauses(count.literals for count in counts)
        masses = np.array([mass for count in counts for mass in count.literals.values()], np.int64)
        formula = replace(formula, masses=masses) if (masses > 1).any() else formula
        return formula.with_limits(np.arange(len(formula)), np.array([(count.least, count.most) for count in counts]))
