"""Spread a model over its chains, and scale it to all of the chip's ranges."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from sat2ising.core.quadratic import Quadratic
from sat2ising.core.ranges import headroom
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, find, pair_keys, ranks_within

_LEAST_DEGREE = 4  # up to a mean degree of 6, chains of twice the couplers do as well, and leave the full scale

# The chain of each spin, as positions in `Device.qubits`.
Chains = list[list[int]]


@dataclass(frozen=True)
class Contacts:
    """The chip's couplers between used qubits: their numbers, and the spins that own their two ends."""

    owners: Array  # by qubit: the spin whose chain holds it, or -1 if it is unused
    couplers: Array
    head: Array
    tail: Array

    @classmethod
    def of(cls, chains: Chains, device: Device) -> "Contacts":
        owners = np.full(len(device.qubits), -1)
        for spin, chain in enumerate(chains):
            owners[chain] = spin
        used = np.flatnonzero((owners[device.head] >= 0) & (owners[device.tail] >= 0))
        return cls(owners, used, owners[device.head[used]], owners[device.tail[used]])


def default_strength(ising: Quadratic) -> float:
    """Return the default chain strength: the typical field that its couplers put on a spin.

    That is the root mean square of the couplers times the square root of the mean degree, and at least the strongest
    coupler. Weaker chains break, and stronger ones, as by Ocean's rule, freeze early in the anneal.
    """
    sizes = np.abs(ising.couplers)
    degree = 2 * len(sizes) / max(len(ising), 1)
    degree = max(min(degree, 2 * (degree - _LEAST_DEGREE)), _LEAST_DEGREE)
    return float(max(np.sqrt(degree * np.mean(sizes**2)), sizes.max())) if len(sizes) else 1.0


def spread(
    ising: Quadratic, chains: Chains, strength: float, device: Device, in_whole_numbers: bool = False
) -> tuple[Array, Quadratic, Array]:
    """Spread a model over its chains. Return the qubits in use, the model on them, and a mask of its chain couplers.

    A bias is shared evenly by the qubits of its chain, and a coupler by all the chip's couplers between its two chains.
    The offset cancels the energy of unbroken chains.
    """
    contacts, size = Contacts.of(chains, device), len(ising)
    wanted, needed = find(pair_keys(ising.head, ising.tail, size), pair_keys(contacts.head, contacts.tail, size))
    in_chain = contacts.head == contacts.tail
    couplers = np.where(in_chain, -float(strength), 0.0)
    couplers[needed] = _shares(ising.couplers, wanted[needed], in_whole_numbers)
    used, kept = np.flatnonzero(contacts.owners >= 0), couplers != 0
    owners = contacts.owners[used]
    head, tail = (np.searchsorted(used, ends[contacts.couplers[kept]]) for ends in (device.head, device.tail))
    linear = _shares(ising.linear, owners, in_whole_numbers)
    physical = Quadratic(linear, head, tail, couplers[kept], ising.offset + strength * int(in_chain.sum()))
    return device.qubits[used], physical, in_chain[kept]


def _shares(values: Array, takers: Array, in_whole_numbers: bool) -> Array:
    """Split each value evenly among the entries of `takers` that hold its index, and return each entry's share.

    With `in_whole_numbers`, the shares of a value are integers that differ by at most 1.
    """
    counts = np.bincount(takers)
    shares: Array = values[takers] / counts[takers]
    if in_whole_numbers:
        ranks = np.empty(len(takers))
        ranks[np.argsort(takers, kind="stable")] = ranks_within(counts)
        shares = (values[takers] + ranks) // counts[takers] + 0.0
    return shares


def fitted(
    qubits: Array, ising: Quadratic, in_chain: Array, device: Device, most: float | None = None
) -> tuple[Quadratic, float]:
    """Scale a model up or down to the chip's limits, by a factor of at most `most`. Return it with the factor."""
    factors = [
        None if most is None else Fraction(most),
        headroom(ising.linear, device.h_range),
        headroom(ising.couplers[~in_chain], device.j_range),
        headroom(ising.couplers[in_chain], device.extended_j_range),
    ]
    if device.sum_range:
        # Leave a margin for rounding, since the solver may add the couplers in another order.
        sums = device.coupling_sums(qubits[ising.head], qubits[ising.tail], ising.couplers)
        factors.append(headroom(sums * (1 + 1e-12), device.sum_range))
    factor = float(min((factor for factor in factors if factor), default=1))
    couplers = ising.couplers * factor
    couplers = np.where(in_chain, couplers.clip(*device.extended_j_range), couplers.clip(*device.j_range))
    linear = (ising.linear * factor).clip(*device.h_range)
    return replace(ising, linear=linear, couplers=couplers, offset=ising.offset * factor), factor


def smallest(*found: Chains | None) -> Chains | None:
    return min(filter(None, found), key=lambda chains: sum(map(len, chains)), default=None)
