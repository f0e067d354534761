"""Take the continuous variables out of a program whose optimum does not need them to be continuous.

A variable is *substituted* if it is fixed, if an equality defines it, or if its cost presses it against its only
constraint. Otherwise, if all that holds it back against its cost are sums of integers, it stops at one of those sums in
every optimum. It is then taken *on their grid*: as a whole number of the largest step that they have in common.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from sat2ising.core.options import ReadOptions
from sat2ising.core.program import CONTINUOUS, DOWN, INTEGER, UP, Number, Program, Rewriting, added_up, common_unit
from sat2ising.formats.formulas.programs.numbers import plainest
from sat2ising.formats.formulas.programs.text import refusal_of_variables, row_text
from sat2ising.formats.formulas.scanner import over_limit
from sat2ising.support.errors import Sat2IsingError

Sum = dict[tuple[int, ...], Number]

_OBJECTIVE = -1  # its number among the sums


def without_continuous(rewriting: Rewriting, options: ReadOptions) -> Program:
    """Return the rewriting's program in integers alone, and record the way back. Raise if that cannot be done.

    All variables keep their positions. One that was substituted stays behind, and no sum uses it any more.
    """
    program = rewriting.program
    if all(one.kind != CONTINUOUS for one in program.variables):
        return program
    removal = _Removal(rewriting, options)
    for rule in (removal.fix, removal.solve_equality, removal.solve_tight_row, removal.put_on_grid):
        waiting = sorted(removal.left, reverse=True)
        while waiting:
            position = waiting.pop()
            if position in removal.left and rule(position):
                removal.left.remove(position)
                waiting += removal.neighbours(position) if rule == removal.put_on_grid else ()
    if removal.left:
        reason = "is continuous, and is neither defined by an equality nor bounded by sums of integers alone"
        raise refusal_of_variables(program, sorted(removal.left), reason)
    return removal.program()


class _Removal:
    def __init__(self, rewriting: Rewriting, options: ReadOptions) -> None:
        self.rewriting, self.options = rewriting, options
        self.written = program = rewriting.program
        self.variables, self.rows = list(program.variables), list(program.rows)
        self.left = {position for position, one in enumerate(self.variables) if one.kind == CONTINUOUS}
        self.conditions = {row.condition.position for row in self.rows if row.condition}
        self.sums: dict[int, Sum] = {}  # the objective, and by its number each row that has a continuous variable
        self.uses: defaultdict[int, set[int]] = defaultdict(set)  # the sums that each continuous variable has been in
        self.terms = 0
        for number, terms in enumerate([program.objective, *(row.terms for row in self.rows)], _OBJECTIVE):
            found = self.left.intersection(position for _, factors in terms for position in factors)
            if found or number == _OBJECTIVE:
                self.sums[number] = added_up(terms)
            for position in found:
                self.uses[position].add(number)
        self.in_products = {at for one in self.sums.values() for factors in one if factors[1:] for at in factors}

    def rows_of(self, position: int) -> list[int]:
        """Return the numbers of the rows that have the variable as a linear term."""
        return [at for at in sorted(self.uses[position]) if at != _OBJECTIVE and (position,) in self.sums[at]]

    def neighbours(self, position: int) -> list[int]:
        rows = self.rows_of(position)
        return sorted(self.left.intersection(at for row in rows for factors in self.sums[row] for at in factors))

    def push(self, position: int) -> int:
        """Return the direction in which its cost pushes a variable, or 0 if it has no cost."""
        cost = self.sums[_OBJECTIVE].get((position,), 0)
        return 0 if not cost else UP if (cost > 0) == self.written.maximizes else DOWN

    def stop(self, number: int, position: int, direction: int) -> Number | None:
        """Return the limit of a row that stops a variable which moves in this direction, or None if none does."""
        row = self.rows[number]
        return row.most if self.sums[number][(position,)] * direction > 0 else row.least

    def own_stop(self, position: int, direction: int) -> Number | None:
        return self.variables[position].most if direction == UP else self.variables[position].least

    def fix(self, position: int) -> bool:
        _, _, least, most, _ = self.variables[position]
        if least is None or least != most:
            return False
        if position in self.conditions and least in (0, 1):
            self.variables[position] = self.variables[position]._replace(kind=INTEGER)
            return True
        return self._substitute(position, {(): least})

    def solve_equality(self, position: int) -> bool:
        for number in sorted(self.rows_of(position), key=lambda number: len(self.sums[number])):
            row = self.rows[number]
            is_linear = position not in self.in_products or sum(position in one for one in self.sums[number]) == 1
            if row.always_binds and row.least is not None and row.least == row.most and is_linear:
                return self._solve(number, position, row.least)
        return False

    def solve_tight_row(self, position: int) -> bool:
        rows, push = self.rows_of(position), self.push(position)
        if len(rows) != 1 or not push or position in self.in_products or self.own_stop(position, push) is not None:
            return False
        row, limit = self.rows[rows[0]], self.stop(rows[0], position, push)
        is_empty = row.least is not None and row.most is not None and row.least > row.most
        return limit is not None and row.always_binds and not is_empty and self._solve(rows[0], position, limit)

    def _solve(self, number: int, position: int, limit: Number) -> bool:
        """Substitute the value at which a row meets this limit. The row then keeps the variable within its bounds."""
        if position in self.conditions:
            return False
        if len(self.uses[position]) > 1 or position in self.in_products:
            self.rewriting.rests_on_constraints = position
        rest, variable = self.sums[number], self.variables[position]
        size = rest.pop((position,))
        value = {factors: plainest(Fraction(-one, size)) for factors, one in rest.items()}
        value[()] = plainest(value.get((), 0) + Fraction(limit, size))
        bounds = (variable.most, variable.least) if size > 0 else (variable.least, variable.most)
        least, most = (None if bound is None else limit - size * bound for bound in bounds)
        self.rows[number] = self.rows[number]._replace(least=least, most=most)
        if least is None and most is None:
            rest.clear()
        return self._substitute(position, value)

    def _substitute(self, position: int, value: Sum) -> bool:
        if position in self.conditions:
            return False
        inner = {at for factors in value for at in factors}
        is_in_products = position in self.in_products
        if is_in_products:
            self.in_products |= inner
        for number in self.uses[position]:
            own = self.sums[number]
            for factors in [one for one in own if position in one] if is_in_products else [(position,)]:
                part = {tuple(at for at in factors if at != position): own.pop(factors, 0)}
                for _ in range(factors.count(position)):
                    self._count(len(part) * len(value))
                    part = added_up([(a * b, one + other) for one, a in part.items() for other, b in value.items()])
                for key, size in part.items():
                    own[key] = plainest(own.get(key, 0) + size)
                    if not own[key]:
                        del own[key]
            for other in inner & self.left:
                self.uses[other].add(number)
        self.rewriting.definitions.append((position, [(size, factors) for factors, size in value.items()]))
        return True

    def _count(self, terms: int) -> None:
        self.terms += terms
        if self.terms > self.options.max_literals:
            raise Sat2IsingError(f"{self.written.at()}too many literals{over_limit(self.options, 'max_literals')}")

    def put_on_grid(self, position: int) -> bool:
        rows = self.rows_of(position)
        cares_for_truth = any(
            row.weight is not None or (row.condition and row.condition.is_equivalence)
            for row in map(self.rows.__getitem__, rows)
        )
        if position in self.in_products or position in self.conditions or cares_for_truth:
            return False
        push = self.push(position)
        steps = [self._step(position, rows, direction) for direction in ([push] if push else [DOWN, UP])]
        step = max((one for one in steps if one), default=None)
        if step is None:
            return False
        for number in self.uses[position]:
            if (position,) in self.sums[number]:
                self.sums[number][(position,)] = plainest(self.sums[number][(position,)] * step)
        one = self.variables[position]
        least, most = (None if bound is None else bound / step for bound in (one.least, one.most))
        self.variables[position] = one._replace(kind=INTEGER, least=least, most=most)
        self.rewriting.steps[position] = plainest(step)
        if not push:
            self.rewriting.has_lost_ties = position
        return True

    def _step(self, position: int, rows: list[int], direction: int) -> Fraction | None:
        """Return the step of the values at which a variable can stop, or None if a continuous variable can stop it."""
        numbers = [self.own_stop(position, direction) or 0]
        for number in rows:
            if (limit := self.stop(number, position, direction)) is not None:
                rest = dict(self.sums[number])
                size = rest.pop((position,))
                if any(at in self.left for factors in rest for at in factors):
                    return None
                numbers += [Fraction(one, size) for one in (limit - rest.pop((), 0), *rest.values())]
        return common_unit(numbers)

    def program(self) -> Program:
        sums = {number: [(size, factors) for factors, size in one.items()] for number, one in self.sums.items()}
        objective = sums.pop(_OBJECTIVE)
        for position, _ in self.rewriting.definitions:
            self.variables[position] = self.variables[position]._replace(least=0, most=0)
        for number, terms in sums.items():
            written = self.written.rows[number]
            origin = written.origin._replace(text=written.origin.text or row_text(written, self.written.variables))
            self.rows[number] = self.rows[number]._replace(terms=terms, origin=origin)
        return replace(self.written, variables=self.variables, objective=objective, rows=self.rows)
