"""Derive the bounds that a program's integers lack, so that its optimum is kept.

There are three sources, which are tried in this order:

- A constraint bounds a variable if its other terms are bounded.
- A cost bounds a variable from the point on where no constraint could need it any larger.
- The linear relaxation finds a sum of constraints that bounds it. One of them may say that the objective is no worse
  than that of a known solution. HiGHS only proposes the solution and the sum; both are checked in exact arithmetic.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sat2ising.core.program import CONTINUOUS, DOWN, UNBOUNDED, UP, Monomial, Number, Program, Rewriting, added_up
from sat2ising.formats.formulas.programs.text import refusal_of_variables

_MOST_CHANGES = 20  # of one bound, since two constraints can tighten each other by tiny steps for ever

Side = tuple[int, int]  # a variable's position, and the direction in which a bound stops it


class Inequality(NamedTuple):
    """The sum of the terms, which are given by their variables, is at most the limit."""

    terms: dict[tuple[int, ...], Number]
    limit: Number
    is_known: bool  # whether it holds in every optimum
    is_wanted: bool  # whether a solution may need it to hold


def with_bounds(program: Program, rewriting: Rewriting) -> Program:
    """Return the program with both bounds for each integer. Raise if one cannot be derived.

    A bound that the user gave an integer stays as it is.
    """
    integers = [(at, one) for at, one in enumerate(program.variables) if one.kind != CONTINUOUS]
    open_sides = {
        (position, direction)
        for position, one in integers
        for direction, bound in ((DOWN, one.least), (UP, one.most))
        if bound is None or position in rewriting.steps
    }
    if not open_sides:
        return program
    rewriting.rests_on_constraints = min(open_sides)[0]
    bounds = Bounds(program, open_sides)
    for may_lose_ties in (False, True):
        bounds.tighten(may_lose_ties)
        if bounds.missing():
            from sat2ising.formats.formulas.programs.relaxed_bounds import bound_by_relaxation

            bound_by_relaxation(bounds, may_lose_ties)
        if not bounds.missing():
            break
    if missing := bounds.missing():
        position, direction = missing[0]
        kind = "continuous" if position in rewriting.steps else "an integer"
        reason = f"is {kind}, and neither its cost nor the constraints bound it; give it "
        reason += "a lower bound" if direction == DOWN else "an upper bound"
        raise refusal_of_variables(program, sorted({position for position, _ in missing}), reason)
    if bounds.has_lost_ties is not None:
        rewriting.has_lost_ties = bounds.has_lost_ties
    variables = list(program.variables)
    for position, one in integers:
        if (position, DOWN) in open_sides or (position, UP) in open_sides:
            least, most = bounds.reach.get((position, DOWN), 0), bounds.reach.get((position, UP), 0)
            variables[position] = one._replace(least=-least, most=most)
    return replace(program, variables=variables)


class Bounds:
    """What is known of the range of each variable. `reach[position, d]` is the most that d times its value can be."""

    def __init__(self, program: Program, open_sides: set[Side]) -> None:
        self.program, self.open_sides = program, open_sides
        self.reach = {
            (position, direction): math.floor(direction * bound)
            for position, one in enumerate(program.variables)
            for direction, bound in ((DOWN, one.least), (UP, one.most))
            if bound is not None
        }
        self.changes: defaultdict[Side, int] = defaultdict(int)
        self.is_infeasible = False
        self.has_lost_ties: int | None = None
        self.inequalities: list[Inequality] = []
        self.uses: defaultdict[int, list[int]] = defaultdict(list)  # the inequalities that each variable is in
        # The cost gives no bound to a variable that a constraint has in a product, a condition or an equivalence.
        self.pinned = {row.condition.position for row in program.rows if row.condition}
        for row in program.rows:
            is_equivalence = row.condition and row.condition.is_equivalence
            self.pinned.update(at for _, factors in row.terms if factors[1:] or is_equivalence for at in factors)
            for sign, limit in ((1, row.most), (-1, row.least)):
                if limit is not None:
                    self.add([(sign * size, one) for size, one in row.terms], sign * limit, row.always_binds, True)
        self.cost = [(-size if program.maximizes else size, factors) for size, factors in program.objective]
        self.costs: defaultdict[int, list[Monomial]] = defaultdict(list)  # the terms of the cost with each variable
        for factors, size in added_up(self.cost).items():
            for position in set(factors):
                self.costs[position].append((size, factors))

    def add(self, terms: list[Monomial], limit: Number, is_known: bool = True, is_wanted: bool = False) -> None:
        sums = added_up(terms)
        for position in {position for factors in sums for position in factors}:
            self.uses[position].append(len(self.inequalities))
        self.inequalities.append(Inequality(sums, limit - sums.pop((), 0), is_known, is_wanted))

    def missing(self) -> list[Side]:
        return [] if self.is_infeasible else sorted(self.open_sides - self.reach.keys())

    def tighten(self, may_lose_ties: bool) -> None:
        """Apply the rules of the constraints and of the costs, until neither changes a bound."""
        changed = {position for position, _ in self.open_sides}
        while changed and not self.is_infeasible:
            numbers = sorted({number for position in changed for number in self.uses[position]})
            near = {at for number in numbers for factors in self.inequalities[number].terms for at in factors}
            near |= changed | {at for position in changed for _, factors in self.costs[position] for at in factors}
            changed = set()
            for number in numbers:
                changed |= self._narrow(self._by_constraint(self.inequalities[number]))
            highest: dict[int, tuple[Number, int]] = {}
            for side in sorted(self.open_sides.intersection((at, way) for at in near for way in (DOWN, UP))):
                changed |= self._narrow(self._by_cost(side, highest, may_lose_ties and side not in self.reach))

    def _narrow(self, found: Iterable[tuple[Side, int]]) -> set[int]:
        """Take those of these bounds that are better than the known ones, and return their variables."""
        changed = set()
        for side, reach in list(found):
            if -UNBOUNDED < reach < self.reach.get(side, UNBOUNDED) and self.changes[side] < _MOST_CHANGES:
                self.reach[side] = reach
                self.changes[side] += 1
                changed.add(side[0])
                self.is_infeasible |= reach + self.reach.get((side[0], -side[1]), math.inf) < 0
        return changed

    def _most(self, size: Number, factors: tuple[int, ...]) -> Number | None:
        """Return the largest value of a term, or None if it has none."""
        if len(factors) == 1:
            reach = self.reach.get((factors[0], UP if size > 0 else DOWN))
            return None if reach is None else max(size, -size) * reach
        low: float = 1  # these stay whole and exact, unless they become infinite
        high: float = 1
        for position in factors:
            ends = [way * self.reach.get((position, way), math.inf) for way in (DOWN, UP)]
            corners = [one and other and one * other for one in (low, high) for other in ends]
            low, high = min(corners), max(corners)
        if len(factors) == 2 and factors[0] == factors[1]:
            low = max(low, 0)
        end = high if size > 0 else low
        return None if abs(end) == math.inf else size * int(end)

    def _total(self, terms: Iterable[Monomial]) -> tuple[Number, int]:
        """Return the sum of the largest values of those terms that have one, and the number of those that do not."""
        values = [self._most(size, factors) for size, factors in terms]
        return sum(value for value in values if value), values.count(None)

    def _without(self, total: tuple[Number, int], size: Number, factors: tuple[int, ...]) -> Number | None:
        """Return the largest value of a sum without one of its terms, given the `_total` of all, or None."""
        own = self._most(size, factors)
        return total[0] - (own or 0) if total[1] == (own is None) else None

    def _by_constraint(self, inequality: Inequality) -> Iterable[tuple[Side, int]]:
        if not inequality.is_known:
            return
        total = self._total((-size, factors) for factors, size in inequality.terms.items())
        for factors, size in inequality.terms.items():
            is_square = size > 0 and factors[1:] == factors[:1]
            ways = (DOWN, UP) if is_square else () if factors[1:] else (UP if size > 0 else DOWN,)
            sides = self.open_sides.intersection((factors[0], way) for way in ways)
            if sides and (relief := self._without(total, -size, factors)) is not None:
                reach = (inequality.limit + relief) // max(size, -size)
                yield from ((side, math.isqrt(max(reach, 0)) if is_square else reach) for side in sides)

    def _by_cost(self, side: Side, highest: dict[int, tuple[Number, int]], may_tie: bool) -> list[tuple[Side, int]]:
        """Return a bound beyond which a step back lowers the cost and breaks nothing, if there is one.

        `highest` keeps the `_total` of each inequality, until this rule changes a bound that it depends on.
        """
        position, direction = side
        slope = [(direction * size, tuple(at for at in own if at != position)) for size, own in self.costs[position]]
        powers = [factors.count(position) for _, factors in self.costs[position]]
        square = sum(size for size, factors in self.costs[position] if factors == (position, position))
        fall, unknown = self._total((-size, rest) for (size, rest), power in zip(slope, powers) if power == 1)
        if position in self.pinned or unknown or square < 0 or sum(power > 1 for power in powers) > bool(square):
            return []
        if not square and (fall > 0 or (fall == 0 and not may_tie)):
            return []
        # With y = direction × value, the step from y to y − 1 saves at least square × (2y − 1) − fall.
        needs = [(fall + square) // (2 * square)] if square else []
        needs += [-self.reach[position, -direction]] if (position, -direction) in self.reach else []
        for number in self.uses[position]:
            terms, limit, _, is_wanted = self.inequalities[number]
            size = terms.get((position,), 0)
            if is_wanted and size * direction < 0:
                if number not in highest:
                    highest[number] = self._total((one, factors) for factors, one in terms.items())
                if (rest := self._without(highest[number], size, (position,))) is None:
                    return []
                needs.append(math.ceil(Fraction(rest - limit, -size * direction)))
        if max(needs, default=0) >= self.reach.get(side, UNBOUNDED):
            return []
        if not square and not fall:
            self.has_lost_ties = position
        elif not needs:
            return []
        for number in self.uses[position]:
            if self.inequalities[number].terms.get((position,), 0) * direction > 0:
                highest.pop(number, None)
        return [(side, max(needs, default=0))]
