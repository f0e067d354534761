"""The sizes of the native terms, for a clause of weight 1 and couplers within ±1.

With literals as spins, a triangle over x and y with the auxiliary b, and the root over b and z, are

    t (1 + xy − xb − yb) + d [(1 + x)(1 − b) + (1 + y)(1 − b)]    and    r (1 − b)(1 − z).
"""

from dataclasses import dataclass, replace

from sat2ising.core.model import Model


@dataclass(frozen=True)
class Recipe:
    triangle: float  # t
    tie: float  # d
    root: float  # r, from t up; a clause without a triangle has t in its place
    chain: float  # the coupling within a chain
    one_way: tuple[float, float, float]  # in SAT, what a break costs: a harmless one, its harmful opposite, any other
    lean_price: float = 0.0  # see `leans.py`

    @property
    def cost(self) -> float:
        """Of a falsified clause, and the least of a broken cell."""
        return 4 * self.triangle


# A harmful break at 6 and any other at 4 had half the success on uf50.
GAP = Recipe(triangle=1, tie=0, root=1, chain=2, one_way=(0, 5, 3))
# Fitted under the rotors, on generated 3-SAT of 20 and 40 variables. Success is flat around these values.
SUCCESS = Recipe(triangle=0.5, tie=0.45, root=0.9, chain=1, one_way=(1.25, 2.25, 2), lean_price=0.05)


def recipe_for(model: Model) -> Recipe:
    if model.options.optimize != "success":
        return GAP
    return replace(SUCCESS, tie=0.5, root=1) if model.options.integer else SUCCESS
