"""The *recipe* of a native model: the sizes of its terms and chains, and the controls of its anneal.

With literals as spins, a triangle over x and y with the auxiliary b, and the root over b and z, are

    t (1 + xy − xb − yb) + d [(1 + x)(1 − b) + (1 + y)(1 − b)]    and    r (1 − b)(1 − z).

The paper's tree has d = 0 and r = t. Its auxiliary is then free when the inputs differ and the clause holds anyway.
An anneal favours states with free spins, whether or not they are solutions, so d > 0 ties b to x ∨ y.

The numbers are for a weight of 1 and couplers within ±1. They were fitted on generated formulas, under the rotors and
under a path integral. No hardware has confirmed them.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Recipe:
    name: str
    triangle: float  # t
    tie: float  # d
    root: float  # r, from t up; a clause without a triangle has t in its place
    chain: float  # the coupling within a chain
    lean_price: float = 0.05  # see `embedding/native/leans.py`
    # The bias across a link for the difference in its two gains, and for the pull of the clauses on one side of it,
    # and how much weaker a link is near an end of its chain. See `embedding/native/links.py`.
    for_gains: float = 0.15
    for_pull: float = 0.025
    taper: float = 0.0
    has_biases: bool = False  # whether the links get those biases without `--chains one-way`
    # The anneal offset of an auxiliary, and what a variable's qubit loses for each link beyond the usual number.
    advance: float = 0.0
    delay: float = 0.0
    usual_links: float = 1.8
    window: tuple[float, float] | None = None  # the A/B at which freezing starts and ends, for a chain's coupler of 1

    @property
    def cost(self) -> float:
        """Return the energy of a falsified clause, which is also the least of a broken cell."""
        return 4 * self.triangle


GAP = Recipe("gap", triangle=1, tie=0, root=1, chain=2, lean_price=0, advance=0.07)
# For weights, whole numbers, and chips whose chains can be no stronger than their other couplers.
PLAIN = Recipe("plain", triangle=0.5, tie=0.45, root=0.9, chain=1)
TREES = Recipe(
    "trees",
    triangle=0.75,
    tie=0.25,
    root=1,
    chain=2,
    for_gains=0.3,
    for_pull=0.2,
    taper=0.3,
    has_biases=True,
    advance=0.03,
    delay=0.02,
    window=(0.9, 0.3),
)
ZEPHYR_TREES = replace(
    TREES, name="zephyr", triangle=0.675, tie=0.3, root=0.875, chain=1.75, advance=0.04, delay=0.026, window=(1, 0.35)
)
# A cell's couplers fill their range when it costs 2, so the trees beside it cost as little.
CELLS = replace(
    PLAIN, name="cells", chain=1.5, has_biases=True, advance=0.036, delay=0.015, usual_links=1.1, window=(0.9, 0.24)
)
RECIPES = {recipe.name: recipe for recipe in (GAP, PLAIN, TREES, ZEPHYR_TREES, CELLS)}
