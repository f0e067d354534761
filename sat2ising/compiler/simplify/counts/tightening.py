"""Tighten a count with coefficients: fix forced literals, cap and divide coefficients, and recognise simpler forms."""

import math
from itertools import accumulate

from sat2ising.compiler.simplify.counts.primes import few_clauses
from sat2ising.compiler.simplify.counts.templates import Piece
from sat2ising.core.formula import Count
from sat2ising.core.trace import NO_TRACE, Row, Trace, clause_rows

_FEW = 3  # a count with coefficients is replaced by its clauses if it has at most this many


class _Steps:
    """A writer of the proof step for each change to a count.

    With a weight, the count and the unit clauses that were split off from it are together one soft constraint.
    """

    def __init__(self, first: Row, trace: Trace, weight: int | None) -> None:
        self.rows = [first]  # the units so far, and then the count
        self.trace = trace
        self.weight = weight

    def to_count(self, units: list[list[int]], masses: dict[int, int], least: int, most: int, *factors: int) -> None:
        """Write the step to this count. The checker compares the old count with the new one times each factor."""
        if self.trace:
            row = Row(list(masses), Count.weighing(list(masses.values()), least, most))
            rows = [*clause_rows(units), row]
            self.trace.replace(self.rows, rows, self.weight, [[(1, self.rows[-1]), (-one, row)] for one in factors])
            self.rows = rows

    def to_clauses(self, clauses: list[list[int]]) -> None:
        """Write the last step. The two limits of the count are compared, in case they contradict each other."""
        count = self.rows[-1]
        self.trace.replace(
            self.rows, clause_rows(clauses), self.weight, [] if all(clauses) else [[(1, count), (-1, count)]]
        )

    def negate(self) -> None:
        """Write the count over its negated literals from here on. It is the same constraint, so this is no step."""
        literals, count, _ = self.rows[-1]
        assert count
        turned = count._replace(least=count.total - count.most, most=count.total - count.least)
        self.rows = [*self.rows[:-1], Row([-literal for literal in literals], turned)]


def tightened(
    literals: list[int], count: Count, trace: Trace = NO_TRACE, weight: int | None = None
) -> tuple[list[list[int]], Piece | None]:
    """Return clauses, and any count that is left, which together have exactly the solutions of the given count.

    The literals must be of distinct variables. The `weight` of a soft count is needed only for the trace.
    """
    masses = dict(zip(literals, count.every_mass))
    least, most = count.least, count.most
    units: list[list[int]] = []
    steps = _Steps(Row(literals, count), trace, weight)
    while True:
        total = sum(masses.values())
        least, most = max(least, 0), min(most, total)
        if least > most:
            steps.to_clauses([[]])
            return [[]], None
        if (least, most) == (0, total):
            return units, None
        if not least:  # an upper limit is a lower one on the negations
            masses = {-literal: mass for literal, mass in masses.items()}
            least, most = total - most, total
            steps.negate()
        forced = {literal: mass <= most for literal, mass in masses.items() if mass > min(most, total - least)}
        factor = 1
        if forced:
            units += [[literal if value else -literal] for literal, value in forced.items()]
            gained = sum(masses[literal] for literal, value in forced.items() if value)
            masses = {literal: mass for literal, mass in masses.items() if literal not in forced}
            least, most = least - gained, most - gained
        elif most == total and max(masses.values()) > least:
            masses = {literal: min(mass, least) for literal, mass in masses.items()}
        elif (factor := math.gcd(*masses.values())) > 1:
            masses = {literal: mass // factor for literal, mass in masses.items()}
            least, most = -(-least // factor), most // factor
        else:
            return _recognised(units, list(masses), Count.weighing(list(masses.values()), least, most), steps)
        steps.to_count(units, masses, least, most, factor)


def _recognised(
    units: list[list[int]], literals: list[int], count: Count, steps: _Steps
) -> tuple[list[list[int]], Piece | None]:
    """Return the clauses and any count that is left, in their simplest form, once no more tightening applies.

    The count may turn out to need no coefficients, or to be a few clauses. The `units` are among the clauses.
    """
    if count.masses and count.most == count.total:
        lightest = sorted(count.masses)
        fewest, surely = (sum(some < count.least for some in accumulate(way)) + 1 for way in (lightest[::-1], lightest))
        if fewest == surely:  # only their number matters
            count = Count(count.width, fewest, count.width)
            steps.to_count(
                units, dict.fromkeys(literals, 1), fewest, count.width, lightest[-fewest], lightest[fewest - 1]
            )
    if not count.masses and (count.least, count.most) == (1, count.width):
        return [*units, literals], None
    if count.masses and (few := few_clauses(count, _FEW)):
        clauses = units + [[literals[at - 1] if at > 0 else -literals[-at - 1] for at in clause] for clause in few]
        steps.to_clauses(clauses)
        return clauses, None
    if count.most == count.total and 2 * count.least > count.total:  # "at most one" reads better than "all but one"
        return units, ([-literal for literal in literals], count._replace(least=0, most=count.total - count.least))
    return units, (literals, count)
