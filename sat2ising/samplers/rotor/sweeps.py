"""The rotors' kernel: Metropolis sweeps for LANES reads at once.

A move gathers its qubit's field from the neighbours, and writes nothing to them. The background susceptibility adds
χ Σ J f over the neighbours' fields f, less the qubit's own part in them, so that the many couplers between next-nearest
neighbours need never be listed. That small term changes slowly where it matters, so it is summed only now and then.
"""

from typing import NamedTuple

from sat2ising.samplers.lanes import load, magnitude, store, where_less, window
from sat2ising.samplers.rotor.course import Steps
from sat2ising.support.arrays import Array
from sat2ising.support.congruential import INCREMENT, MULTIPLIER
from sat2ising.support.jit import inlined, kernel

TABLE = 2**10  # the size of each table of random numbers: small, so that they stay in the fastest cache
_SHARE_BITS = 2**20
_REFRESH = 32  # the sweeps between two sums of the susceptibility's term


class Rotors(NamedTuple):
    """The graph, the terms and the angles of one block of reads. All real numbers are in single precision.

    Qubit q's couplers are the entries `starts[q]:starts[q + 1]` of `neighbours` and `couplers`.
    """

    starts: Array
    neighbours: Array
    columns: Array  # by qubit: the column of `Steps` for its anneal offset
    couplers: Array
    squares: Array  # by qubit: the sum of its couplers' squares
    biases: Array  # (qubits, LANES), as are the rest
    cosines: Array
    sines: Array
    # The rest is the kernel's working space.
    fields: Array
    pulls: Array  # the part of each field that does not come from the neighbours' angles, in units of kT
    weights: Array  # by entry: the coupler, in units of kT


class Draws(NamedTuple):
    """Tables of random numbers. Each has TABLE + LANES entries, of which a move reads LANES from a random position."""

    cosines: Array  # with `sines`, these give the angles by which moves turn a rotor
    sines: Array
    thresholds: Array  # exponential variates


@inlined
def _refresh(rotors: Rotors, currents: Array, along: float, susceptibility: float) -> None:
    """Compute the `pulls` and the `weights`, where a bias of 1 has the energy `along` times the qubit's current."""
    starts, neighbours, couplers, columns = rotors.starts, rotors.neighbours, rotors.couplers, rotors.columns
    for qubit in range(len(columns)):
        field = load(rotors.biases, qubit)
        for entry in range(starts[qubit], starts[qubit + 1]):
            coupler = couplers[entry] * currents[columns[neighbours[entry]]]
            field += load(rotors.cosines, neighbours[entry]) * coupler
            rotors.weights[entry] = coupler * currents[columns[qubit]] * along
        store(rotors.fields, qubit, field)
    for qubit in range(len(columns)):
        current = currents[columns[qubit]]
        leaked = load(rotors.cosines, qubit) * (-rotors.squares[qubit] * current)
        for entry in range(starts[qubit], starts[qubit + 1]):
            leaked += load(rotors.fields, neighbours[entry]) * couplers[entry]
        store(rotors.pulls, qubit, (load(rotors.biases, qubit) + leaked * susceptibility) * (current * along))


@kernel
def sweep(rotors: Rotors, draws: Draws, steps: Steps, susceptibility: float, random: int) -> None:
    """Run the steps' sweeps. In one sweep, each rotor is offered a move at most once."""
    starts, neighbours, weights, cosines = rotors.starts, rotors.neighbours, rotors.weights, rotors.cosines
    for step in range(len(steps.sweeps)):
        transverse, shares = steps.transverse[step], steps.shares[step]
        for number in range(steps.sweeps[step]):
            if number % _REFRESH == 0:
                _refresh(rotors, steps.currents[step], steps.problem[step], susceptibility)
            random = random * MULTIPLIER + INCREMENT
            chance = ((random >> 40) & (_SHARE_BITS - 1)) / _SHARE_BITS
            for qubit in range(len(rotors.columns)):
                column = rotors.columns[qubit]
                if chance >= shares[column]:
                    continue
                field = load(rotors.pulls, qubit)
                for entry in range(starts[qubit], starts[qubit + 1]):
                    field += load(cosines, neighbours[entry]) * weights[entry]
                random = random * MULTIPLIER + INCREMENT
                angle = (random >> 52) & (TABLE - 1)
                cosine, sine = load(cosines, qubit), load(rotors.sines, qubit)
                turn_cosine, turn_sine = window(draws.cosines, angle), window(draws.sines, angle)
                new_cosine = cosine * turn_cosine - sine * turn_sine
                new_sine = magnitude(sine * turn_cosine + cosine * turn_sine)  # reflected at 0 and at π
                limit = window(draws.thresholds, (random >> 40) & (TABLE - 1)) + (new_sine - sine) * transverse[column]
                cost = field * (new_cosine - cosine)
                store(cosines, qubit, where_less(cost, limit, new_cosine, cosine))
                store(rotors.sines, qubit, where_less(cost, limit, new_sine, sine))
