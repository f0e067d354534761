"""A second stand-in for a D-Wave: path-integral Monte Carlo of the transverse-field Ising model, with anneal offsets.

A qubit is a *world line* of 64 slices of imaginary time, held as the bits of one word. A move cuts the line at its
kinks and at random, and gives each piece a new value by a heat bath, as in the algorithm of Swendsen and Wang. It
shares only the machine's curves with the rotors, and nothing in it is fitted to real reads.
"""

import numba
import numpy as np
from numba.extending import intrinsic

from sat2ising.core.ranges import CONTROL_ERROR
from sat2ising.machines.controls import SolverLimits, controls_in
from sat2ising.machines.schedules import SCHEDULES
from sat2ising.machines.tuning import machine_for, with_controls
from sat2ising.support.arrays import adjacency

SLICES = 64
SWEEPS_PER_MICROSECOND = 250
_ONE, _ALL = np.uint64(1), np.uint64(2**SLICES - 1)


@intrinsic
def _ones_in(_, word):
    return numba.int64(word), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@numba.njit(nogil=True)
def _sweep(lines, starts, neighbours, couplers, biases, currents, along, rates, rng):
    """Move each world line once. `along` is the energy of a bias of 1 in one slice, in units of kT.

    Between two equal slices, a line is cut with the probability 1 − exp(−rate).
    """
    for qubit in range(len(lines)):
        line = lines[qubit]
        cuts = line ^ ((line << _ONE) | (line >> np.uint64(SLICES - 1)))  # bit k is a cut before slice k
        at = rng.standard_exponential() / rates[qubit]
        while at < SLICES:
            cuts |= _ONE << np.uint64(at)
            at = np.floor(at) + 1 + rng.standard_exponential() / rates[qubit]
        left, new = _ALL, np.uint64(0)
        while left:
            start = cuts & -cuts
            cuts ^= start
            piece = (cuts & -cuts) - start if cuts else left  # the last piece wraps around
            left ^= piece
            length = _ones_in(piece)
            field = biases[qubit] * length
            for entry in range(starts[qubit], starts[qubit + 1]):
                other = neighbours[entry]
                field += couplers[entry] * currents[other] * (2 * _ones_in(lines[other] & piece) - length)
            if rng.random() * (1 + np.exp(2 * along * currents[qubit] * field)) < 1:
                new |= piece
        lines[qubit] = new


@numba.njit(nogil=True)
def _anneal(lines, graph, biases, columns, currents, along, rates, rng):
    for step in range(len(along)):
        _sweep(lines, *graph, biases, currents[step][columns], along[step], rates[step][columns], rng)


def reads_of(ising, s, offsets, schedule, reads, seed, error=CONTROL_ERROR):
    """Return (reads, qubits) spins. A read has its own control errors, and one sweep at each of the points `s`."""
    distinct, columns = np.unique(offsets, return_inverse=True)
    transverse, own_problem = schedule.at(schedule.shifted(s[:, None], distinct[None]))
    problem, unit = schedule.at(s)[1], 2 * schedule.thermal_energy * SLICES
    rates = -np.log1p(-np.tanh(transverse / unit)) + 1e-300
    course = columns, np.sqrt(own_problem / problem[:, None]), problem / unit, rates
    starts, neighbours, edges = adjacency(len(ising), ising.head, ising.tail)
    rng, states = np.random.default_rng(seed), []
    for _ in range(reads):
        lines = _ALL * rng.integers(0, 2, len(ising), np.uint64)
        graph = starts, neighbours, rng.normal(ising.couplers, error)[edges]
        _anneal(lines, graph, rng.normal(ising.linear, error), *course, rng)
        states.append(np.where(lines & _ONE, 1, -1))
    return np.array(states, np.int8)


def path_integral(model, anneal="auto", reads=16, microseconds=20, seed=0):
    """Return reads of a model under the controls that `--anneal` gives it."""
    limits, machine = SolverLimits.of(model), machine_for(model)
    settings = with_controls({"annealing_time": microseconds}, anneal, model, limits, machine)
    points, offsets = controls_in(settings, model, limits)
    times = np.linspace(0, microseconds, round(SWEEPS_PER_MICROSECOND * microseconds))
    offsets = np.array(list(offsets.values())) if offsets else np.zeros(len(model.labels))
    return reads_of(model.terms, np.interp(times, *np.transpose(points)), offsets, SCHEDULES[machine], reads, seed)
