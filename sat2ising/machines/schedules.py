"""D-Wave's annealing schedules: the transverse field A(s), the problem's scale B(s), and the control bias c(s).

The curves are our fits to the schedules that D-Wave publishes (dwave-ocean-sdk, Apache-2.0). From s = 0.1 on, they are
within 0.01 GHz of A, 0.04 GHz of B, and 0.002 of c. Each schedule also has the temperature that D-Wave publishes for
its machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from sat2ising.support.arrays import Array

_GHZ_PER_MILLIKELVIN = 0.0208366  # Boltzmann's constant over Planck's
_GRID = np.linspace(0, 1, 1001)


class Schedule(NamedTuple):
    """One machine's curves and temperature. A curve is a polynomial, given by its coefficients from the constant up."""

    name: str
    log_transverse: tuple[float, ...]  # ln A, as a polynomial in s
    problem: tuple[float, ...]  # B, as a polynomial in s
    control: tuple[float, ...]  # c, as a polynomial in the square root of s
    millikelvin: float

    @property
    def thermal_energy(self) -> float:
        """Return kT in GHz, which is the unit of A and B."""
        return self.millikelvin * _GHZ_PER_MILLIKELVIN

    def at(self, s: Array | float) -> tuple[Array, Array]:
        """Return A(s) and B(s)."""
        return np.exp(polyval(s, self.log_transverse)), polyval(s, self.problem)

    def bias_at(self, s: Array | float) -> Array:
        """Return the normalized control bias c(s). An anneal offset is added to c, not to s."""
        bias: Array = polyval(np.sqrt(s), self.control)
        return bias

    def shifted(self, s: Array, offsets: Array) -> Array:
        """Return the s that qubits with these anneal offsets have reached when the others are at `s`."""
        moved = np.interp(self.bias_at(s) + offsets, self.bias_at(_GRID), _GRID)
        return np.where(offsets == 0, s, moved)

    def where_ratio_is(self, ratio: float) -> float:
        """Return the s at which A/B has fallen to this ratio."""
        transverse, problem = self.at(_GRID)
        return float(np.interp(-ratio, -transverse / problem, _GRID))


SCHEDULES = {
    "advantage": Schedule(
        "Advantage_system4",
        (2.242, -8.187, 8.155, -6.663, -20.355),
        (0.259, 2.446, 5.772),
        (0, -0.0281, 7.3729, -23.8639, 34.1523, -23.6557, 7.0216),
        15.4,
    ),
    "advantage6": Schedule(
        "Advantage_system6",
        (2.208, -8.014, 7.502, -5.836, -20.397),
        (0.232, 2.185, 5.15),
        (0, -0.0329, 7.3751, -23.8909, 34.2757, -23.8226, 7.0947),
        16.0,
    ),
    "advantage2": Schedule(
        "Advantage2_system1",
        (2.381, -7.011, 6.794, -4.695, -15.643),
        (0.579, 4.246, 6.999, 6.572, -3.697),
        (0, -0.029, 7.0492, -20.8108, 26.8413, -16.3829, 4.3321),
        20.0,
    ),
    "advantage2-2": Schedule(
        "Advantage2_system2",
        (2.263, -8.412, 9.167, -9.718, -19.477),
        (0.412, 3.938, 9.415),
        (0, -0.0538, 7.6388, -24.5838, 34.7149, -23.359, 6.6426),
        16.7,
    ),
    "advantage2-4": Schedule(
        "Advantage2_system4",
        (2.27, -7.251, 6.624, -6.229, -12.424),
        (0.545, 4.417, 8.953),
        (0, -0.0729, 7.3119, -21.3232, 27.368, -16.6799, 4.3964),
        18.0,
    ),
}


def machine_of(family: str | None, name: str = "") -> str:
    """Return the key in `SCHEDULES` for the solver of this name, or else the usual one for its family of chips."""
    for key, schedule in SCHEDULES.items():
        if name.partition(".")[0] == schedule.name:
            return key
    return "advantage2" if family == "zephyr" else "advantage"
