"""How a D-Wave anneals: the transverse field A(s), and the problem's scale B(s), in GHz.

The curves are our fits to the schedules that D-Wave publishes (dwave-ocean-sdk, Apache-2.0). They are within 0.01 GHz
of A from s = 0.1, and within 0.04 GHz of B.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from sat2ising.support.arrays import Array

THERMAL_ENERGY = 0.321  # GHz, at 15.4 mK


class Schedule(NamedTuple):
    name: str
    log_transverse: tuple[float, ...]  # the coefficients of ln A, from the constant up
    problem: tuple[float, ...]  # of B
    active: tuple[float, float]  # before these s nothing is decided, and after them next to nothing moves

    def at(self, s: Array) -> tuple[Array, Array]:
        """A and B."""
        return np.exp(polyval(s, self.log_transverse)), polyval(s, self.problem)


SCHEDULES = {
    "advantage": Schedule(
        "Advantage_system4", (2.242, -8.187, 8.155, -6.663, -20.355), (0.259, 2.446, 5.772), (0.1, 0.6)
    ),
    "advantage2": Schedule(
        "Advantage2_system1", (2.381, -7.011, 6.794, -4.695, -15.643), (0.579, 4.246, 6.999, 6.572, -3.697), (0.1, 0.68)
    ),
}


def machine_of(family: str | None) -> str:
    """The key of the schedule for a family of chips."""
    return "advantage2" if family == "zephyr" else "advantage"
