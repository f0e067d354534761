"""How often a rotor is offered a move, and the five numbers that are fitted to real machines.

Early in an anneal, qubits tunnel at a rate that goes as A². Late in it, single qubits still relax, more often the
larger their current, which B measures. `benchmarks/fit_rotor.py` fits the numbers. The exponents 2 and 3 were the
best of a few that were tried.

There is no term for D-Wave's background susceptibility. Its main effect is to strengthen a chain's couplers against its
biases, and `bias_gain` matches the real reads better.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.support.arrays import Array

_FIRST_S = 0.1  # before this, the rotors only follow the transverse field, so no move is simulated
_FASTEST_FIELD = 2.5  # GHz; above this transverse field little is decided, so moves become no more frequent
_FROZEN_FIELD = 0.001  # GHz; below this one, nothing moves


class Dynamics(NamedTuple):
    """The fitted numbers that set how a rotor moves. Rates are moves of a rotor in a microsecond.

    The same numbers serve every machine and every kind of problem.
    """

    tunnelling: float  # the early rate, where A is 1 GHz
    relaxation: float  # the late rate, where A and B are 1 GHz
    relaxation_power: float  # the late rate goes as this power of A
    bias_gain: float  # what a bias of 1 is worth, beside a coupler of 1
    warmth: float  # the rotors' temperature, as a share of the machine's

    def rate_at(self, s: Array, transverse: Array, problem: Array) -> Array:
        """Return the rate of moves of a rotor that has reached `s`, where A and B have these values."""
        field = np.minimum(transverse, _FASTEST_FIELD)
        rate = self.tunnelling * field**2 + self.relaxation * field**self.relaxation_power * problem**3
        return np.where((s < _FIRST_S) | (field < _FROZEN_FIELD), 0, rate)


FITTED = Dynamics(tunnelling=741, relaxation=692, relaxation_power=1.95, bias_gain=0.952, warmth=0.883)
