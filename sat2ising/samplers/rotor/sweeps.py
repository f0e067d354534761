"""The rotors' kernel: Metropolis sweeps for LANES reads at once.

A move gathers its qubit's field from the neighbours, and writes nothing to them. Its speed is that of the processor's
cache, so it works in 16-bit integers, which halves its bytes. Each qubit counts energies in a unit of its own, the
finest in which its largest possible field fits. On a chip, that resolves about a hundredth of kT while the qubits
freeze. A spin with hundreds of couplers is resolved more coarsely.
"""

from typing import NamedTuple

from sat2ising.samplers.lanes import high_product, load, rounded, store, where_less, window
from sat2ising.samplers.rotor.course import Steps
from sat2ising.support.arrays import Array
from sat2ising.support.congruential import INCREMENT, MULTIPLIER
from sat2ising.support.jit import inlined, kernel

TABLE = 2**10  # the size of each table of random numbers: small, so that they stay in the fastest cache
ONE = 16000  # a cosine or a sine of 1; the difference of two cosines still fits
KT = 2**11  # a threshold of kT
_BY_ONE, _BY_KT = 2**16 / ONE, 2**16 / KT  # a `high_product` with ONE or with KT divides by these
_LARGEST = 2**15 - 1
_SHARE_BITS = 2**20


class Graph(NamedTuple):
    """Qubit q's couplers are the entries `starts[q]:starts[q + 1]`. The qubits of one anneal offset are consecutive."""

    starts: Array
    neighbours: Array  # by entry
    columns: Array  # by qubit: the column of `Steps` for its anneal offset
    firsts: Array  # by column, and one more: its first qubit


class Rotors(NamedTuple):
    """The terms and the angles of one block of reads."""

    couplers: Array  # by entry
    tallest: Array  # by qubit: the largest size of its bias in any read
    biases: Array  # (qubits, LANES), as are the next three
    cosines: Array
    sines: Array
    # The rest is the kernel's working space: the energies of the present step, in the qubit's own unit.
    pulls: Array  # the bias
    weights: Array  # by entry: the coupler
    transverse: Array  # by qubit: the transverse field
    heats: Array  # by qubit: kT


class Draws(NamedTuple):
    """Tables of random numbers. Each has TABLE + LANES entries, of which a move reads LANES from a random position."""

    cosines: Array  # with `sines`, these give the angles that moves offer
    sines: Array
    thresholds: Array  # exponential variates


@inlined
def _set_energies(graph: Graph, rotors: Rotors, steps: Steps, step: int, qubit: int) -> None:
    """Choose a qubit's unit of energy for this step, and express its terms in that."""
    start, end, currents = graph.starts[qubit], graph.starts[qubit + 1], steps.currents[step]
    field, strongest = rotors.tallest[qubit], 0.0
    for entry in range(start, end):
        size = abs(rotors.couplers[entry]) * currents[graph.columns[graph.neighbours[entry]]]
        field, strongest = field + size, max(strongest, size * _BY_ONE)
    # These are what would be stored for a bias of 1 and for the transverse field, if the unit were kT.
    along = steps.problem[step] * currents[graph.columns[qubit]] * _BY_ONE
    across = steps.transverse[step, graph.columns[qubit]] * _BY_ONE
    room = max(_LARGEST - 2.0 * (end - start + 1), _LARGEST / 2)  # each term may be rounded away from zero
    heat = room / max(along * max(field, strongest), across, _BY_KT)
    rotors.transverse[qubit], rotors.heats[qubit] = round(across * heat), round(_BY_KT * heat)
    for entry in range(start, end):
        current = currents[graph.columns[graph.neighbours[entry]]]
        rotors.weights[entry] = round(rotors.couplers[entry] * current * along * heat * _BY_ONE)
    shortfall = (end - start) / 2  # each `high_product` rounds down
    store(rotors.pulls, qubit, rounded(load(rotors.biases, qubit) * (along * heat) + shortfall))


@inlined
def _move(graph: Graph, rotors: Rotors, draws: Draws, qubit: int, random: int) -> None:
    """Offer a rotor a random angle, which it takes under the Metropolis rule."""
    field = load(rotors.pulls, qubit)
    for entry in range(graph.starts[qubit], graph.starts[qubit + 1]):
        field += high_product(load(rotors.cosines, graph.neighbours[entry]), rotors.weights[entry])
    angle, threshold = (random >> 52) & (TABLE - 1), window(draws.thresholds, (random >> 40) & (TABLE - 1))
    cosine, sine = load(rotors.cosines, qubit), load(rotors.sines, qubit)
    new_cosine, new_sine = window(draws.cosines, angle), window(draws.sines, angle)
    cost = high_product(field, new_cosine - cosine)
    limit = high_product(threshold, rotors.heats[qubit]) + high_product(new_sine - sine, rotors.transverse[qubit])
    store(rotors.cosines, qubit, where_less(cost, limit, new_cosine, cosine))
    store(rotors.sines, qubit, where_less(cost, limit, new_sine, sine))


@kernel
def sweep(graph: Graph, rotors: Rotors, draws: Draws, steps: Steps, random: int) -> None:
    """Run the steps' sweeps. In one sweep, each rotor is offered a move at most once."""
    for step in range(len(steps.sweeps)):
        for qubit in range(len(graph.columns)):
            _set_energies(graph, rotors, steps, step, qubit)
        for _ in range(steps.sweeps[step]):
            random = random * MULTIPLIER + INCREMENT
            chance = ((random >> 40) & (_SHARE_BITS - 1)) / _SHARE_BITS
            for column in range(len(graph.firsts) - 1):
                if chance < steps.shares[step, column]:
                    for qubit in range(graph.firsts[column], graph.firsts[column + 1]):
                        random = random * MULTIPLIER + INCREMENT
                        _move(graph, rotors, draws, qubit, random)
