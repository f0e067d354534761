"""Random pseudo-Boolean problems, and their meaning by enumeration. Nothing here comes from the package."""

import operator
import random
from itertools import product
from typing import NamedTuple

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq}


class Problem(NamedTuple):
    size: int
    sense: str | None  # min, max, soft or None
    objective: list
    constraints: list  # (weight or None, terms, relation, bound)
    top: int | None

    def text(self):
        def spelt(terms):
            return " ".join(f"{c:+} " + " ".join("~" * (one < 0) + f"x{abs(one)}" for one in own) for c, own in terms)

        lines = [f"* #variable= {self.size} #constraint= {len(self.constraints)}"]
        if self.sense:
            lines.append(f"{self.sense}: {spelt(self.objective)} {'' if self.top is None else self.top};")
        for weight, terms, relation, bound in self.constraints:
            lines.append(("" if weight is None else f"[{weight}] ") + f"{spelt(terms)} {relation} {bound} ;")
        return "\n".join(lines) + "\n"

    def value(self, true):
        """The objective, or None if the assignment is infeasible."""
        cost = total(self.objective, true)
        for weight, terms, relation, bound in self.constraints:
            if not RELATIONS[relation](total(terms, true), bound):
                if weight is None:
                    return None
                cost += weight
        return None if self.top is not None and cost >= self.top else cost

    def assignments(self):
        return map(set, product(*((variable, -variable) for variable in range(1, self.size + 1))))

    def optimum(self):
        values = [value for value in map(self.value, self.assignments()) if value is not None]
        return (max if self.sense == "max" else min)(values, default=None)


def total(terms, true):
    return sum(coefficient for coefficient, literals in terms if true.issuperset(literals))


def random_problem(seed, largest=9, size=5):
    rng = random.Random(seed)

    def terms(count, most):
        def literals():
            return [rng.choice((1, -1)) * rng.randint(1, size) for _ in range(rng.choice((1, 1, 1, 1, 1, 2, 2, 4)))]

        return [(rng.randint(-most, most), literals()) for _ in range(count)]

    sense = rng.choice(["min", "max", "soft", None])
    planted = {rng.choice((1, -1)) * variable for variable in range(1, size + 1)}
    constraints = []
    for _ in range(rng.randint(1, 3)):
        own = terms(rng.randint(1, size + 2), rng.choice((1, 3, largest, largest)))
        weight = rng.randint(0, 6) if sense == "soft" and rng.random() < 0.7 else None
        bound = total(own, planted) + rng.choice((0, 0, 0, 0, 1, -1))
        constraints.append((weight, own, rng.choice(list(RELATIONS)), bound))
    top = rng.choice([None, rng.randint(1, 8)]) if sense == "soft" else None
    return Problem(size, sense, terms(4, 9) if sense in ("min", "max") else [], constraints, top)
