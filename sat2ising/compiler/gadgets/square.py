"""The squared penalty for a counting constraint, with the fewest slack spins."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.core.formula import Count
from sat2ising.core.max2xor import Max2Xor

WIDEST_SQUARE = 1024


def slack_masses(spread: int, heaviest: float = math.inf) -> list[int]:
    """Return the masses (coefficients) of the slack spins for a count whose limits are `spread` apart, largest first.

    The sums of their subsets run from 0 to spread − 1, and never skip two numbers in a row. No mass exceeds `heaviest`.
    """
    masses: list[int] = []
    while (reached := sum(masses)) < spread - 1:
        masses.append(int(min(reached + 2, spread - 1 - reached, heaviest)))
    return sorted(masses, reverse=True)


@lru_cache(maxsize=256)
def square(count: Count) -> Gadget:
    """Return the squared penalty of a count: 0 within its limits, and otherwise at least 1, exactly 1 if off by one.

    Let D be the total mass of the true literals, less the lower limit and the slack. The penalty is D² for an exact
    count, and otherwise D·(D − 1)/2. The latter is 0 at two values, so at-most-one and not-all-equal of three need no
    slack, and other counts need one slack spin fewer.
    """
    width, least, most, _ = count
    # A slack spin that outweighs every literal could not follow them.
    slack = slack_masses(most - least, max(*count.masses, (most - least) // width) if count.masses else math.inf)
    masses = [*count.every_mass, *(-mass for mass in slack)]
    is_exact = least == most
    # In spins, 2·D, or else 2·D − 1, is the sum of each node's mass times its spin.
    constant = sum(masses) - 2 * least - (0 if is_exact else 1)
    every = np.array([constant, *masses])
    u, v = np.triu_indices(len(every), 1)
    squares = int(every @ every)
    offset = Fraction(squares, 4) if is_exact else Fraction(squares - 1, 8)
    terms = Max2Xor(len(every), u, v, every[u] * every[v], 1 if is_exact else 2, offset)
    return Gadget(width, terms.select(terms.weights != 0))
