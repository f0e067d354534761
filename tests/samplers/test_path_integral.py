"""The benchmarks' path integral, against exact diagonalisation."""

import sys
from functools import reduce

import dimod
import numpy as np
import pytest
from oracles import ROOT

from sat2ising.core.quadratic import from_bqm
from sat2ising.machines.schedules import SCHEDULES

sys.path.append(str(ROOT / "benchmarks"))
from path_integral import reads_of


@pytest.mark.parametrize("offsets", [(0, 0, 0, 0), (0.06, 0, -0.05, 0.02)])
def test_a_pause_reaches_the_quantum_distribution(offsets):
    h, couplers = {0: 0.3, 1: -0.5, 2: 0.2, 3: 0.1}, {(0, 1): -0.8, (1, 2): 0.6, (0, 2): 0.4, (2, 3): -1.0}
    schedule, s, offsets = SCHEDULES["advantage"], 0.3, np.array(offsets, float)
    transverse, own_problem = schedule.at(schedule.shifted(np.full(4, s), offsets))
    problem = schedule.at(s)[1]

    def on(qubit, matrix):
        return reduce(np.kron, [np.array(matrix) if one == qubit else np.eye(2) for one in range(4)])

    z = [on(qubit, [[-1, 0], [0, 1]]) * np.sqrt(own_problem[qubit] / problem) for qubit in range(4)]
    terms = sum(h[qubit] * z[qubit] for qubit in h) + sum(size * z[u] @ z[v] for (u, v), size in couplers.items())
    hamiltonian = problem / 2 * terms - sum(transverse[qubit] / 2 * on(qubit, [[0, 1], [1, 0]]) for qubit in h)
    energies, vectors = np.linalg.eigh(hamiltonian)
    expected = vectors**2 @ np.exp(-(energies - energies[0]) / schedule.thermal_energy)

    ising = from_bqm(dimod.BQM.from_ising(h, couplers), range(4))
    states = reads_of(ising, np.full(40, s), offsets, schedule, 8000, seed=1, error=0)
    seen = np.bincount((states > 0) @ [8, 4, 2, 1], minlength=16) / len(states)
    assert seen == pytest.approx(expected / expected.sum(), abs=0.02)
