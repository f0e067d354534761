"""The paper's clique-like gadget Tᶜ, with ⌈log₂ k⌉ − 1 auxiliaries."""

from fractions import Fraction
from itertools import combinations

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import HALF
from sat2ising.core.max2xor import Constraint, Max2Xor
from sat2ising.support.errors import Sat2IsingError

WIDEST_CLIQUE = 128


def clique(k: int) -> Gadget:
    """Return the clique gadget for a clause of k literals.

    Each node has a mass, and every pair of nodes is asked to differ, with half the product of their masses as weight.
    So the best states split the total mass evenly. Literals have mass 1 and auxiliaries 2, 4, ...; the constant is on
    the false side. Unless k is a power of two, the last auxiliary's mass is cut so that one true literal is still
    needed, and just enough, for an even split.
    """
    if k > WIDEST_CLIQUE:
        raise Sat2IsingError(
            f"a clause of {k} literals is too wide for the clique gadget: it would need over {k * (k - 1) // 2} "
            f"couplers, for a gap near {32 / k**2:.0e}. The limit is {WIDEST_CLIQUE}; choose by width, "
            "as in --gadget 4=clique,8=clique,tree"
        )
    if k == 5:
        return _clique_of_five()
    aux = [2**j for j in range(1, (k - 1).bit_length())]
    aux[-1] = 2 * ((k + 1) // 2 - 1) - sum(aux[:-1])
    masses = np.array([-(1 + k % 2), *[1] * k, *aux])
    u, v = np.triu_indices(len(masses), 1)
    return Gadget.calibrated(k, Max2Xor(len(masses), u, v, masses[u] * masses[v], 2))


def _clique_of_five() -> Gadget:
    """Return the gadget in the paper's figure for k = 5, whose gap of 12/5 beats the general construction's 1."""
    heavy, light = Fraction(5, 6), Fraction(2, 3)
    constraints: list[Constraint] = [(light, (6,), 1), (heavy, (7,), 1), (heavy, (6, 7), 1)]
    constraints += [(HALF, pair, 1) for pair in combinations(range(1, 6), 2)]
    for x in range(1, 6):
        constraints += [(HALF, (x,), 1), (heavy, (x, 6), 1), (light, (x, 7), 1)]
    return Gadget.from_constraints(5, 2, constraints)
