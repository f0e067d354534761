"""A minor embedding of the model as it is: its chains come from `route`, from minorminer or from the user."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sat2ising.checker.embedding import fault
from sat2ising.compiler.lower.relays import without_bias_relays
from sat2ising.compiler.lower.whole import largest_multiple, least_whole
from sat2ising.core.ising import Embedding, Ising, Placed
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.options import EmbedOptions
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.embedding.chains import Chains, Contacts, default_strength, fitted, smallest, spread
from sat2ising.embedding.route.shapes import Shapes
from sat2ising.machines.controls import D_WAVE_FAMILIES
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, derived_seed, find, pair_keys
from sat2ising.support.errors import NoRoom, Sat2IsingError
from sat2ising.support.monitor import Monitor

# These limits on minorminer apply when there is no --timeout. The fallback is its run after the router has failed.
_MINORMINER_SECONDS = 1000.0
_FALLBACK_SECONDS = 8.0
_FALLBACK_QUBITS = 1000  # minorminer finds no larger embedding in that time
# From this share of all pairs and this mean degree on, a clique's layout is tried too, and from this degree on, alone.
_DENSE, _HIGH_DEGREE, _BEYOND_SEARCH = 0.2, 6, 50


class Minor(NamedTuple):
    """An Ising model that is to be embedded as a graph minor."""

    ising: Ising
    first_free: int  # the first node of its Max2XOR problem whose gadget may get another shape
    is_whole: bool  # whether its terms must stay integers
    logical_scale: float  # the scale at which the user gives and sees the chain strength


def route(
    minor: Minor,
    device: Device,
    given: Embedding | None,
    options: EmbedOptions,
    seed: int,
    monitor: Monitor,
    advice: str,
) -> Placed:
    """Place a model on the `given` chains, or on chains that are found for it. `advice` is for one that has no room."""
    logical = minor.ising
    terms, labels = logical.max2xor(), logical.labels
    if given is None or len(given) < len(labels):  # a chain spreads a bias, so it needs no relays
        terms, nodes = without_bias_relays(terms, minor.first_free)
        labels = labels[nodes[1:] - 1]
    shapes = Shapes.of(terms, minor.first_free)
    embedder = None
    if given is None:
        embedder = "minorminer" if options.embedder == "minorminer" else "route"
        chains = find_chains(shapes, device, embedder, derived_seed(seed, 3), monitor, advice)
        embedding = {label: sorted(device.qubits[chain].tolist()) for label, chain in zip(labels.tolist(), chains)}
    else:
        embedding = given
        chains = [find(device.qubits, np.array(given.get(label, []), int))[0].tolist() for label in labels.tolist()]
    contacts = Contacts.of(chains, device)
    terms = shapes.fitting(np.unique(pair_keys(contacts.head + 1, contacts.tail + 1, shapes.terms.nodes)))
    ising = max2xor_to_ising(terms, Fraction(logical.scale))
    pairs = zip(labels[ising.head].tolist(), labels[ising.tail].tolist())
    if problem := fault(embedding, labels.tolist(), pairs, device):
        if given is None:
            raise Sat2IsingError(f"the embedder failed on {device.name}: {problem}")
        source = options.embedding if isinstance(options.embedding, str) else "embedding"
        raise Sat2IsingError(
            f"{source}: not an embedding of this model on {device.name}: {problem}; "
            "was it made for another model or chip?"
        )
    on_chip = _whole_on_chip if minor.is_whole else _on_chip
    chosen = options.chain_strength and options.chain_strength * (logical.scale / minor.logical_scale)
    qubits, physical, factor, strength = on_chip(ising, chains, chosen, device)
    return Placed(
        qubits,
        physical,
        logical.scale * factor,
        logical.denominator,
        logical.field_spin,
        embedding=embedding,
        logical_scale=minor.logical_scale,
        embedder=embedder,
        seed=seed,
        chain_strength=strength * (minor.logical_scale / logical.scale),
        **device.description,
    )


def _on_chip(
    ising: Quadratic, chains: Chains, chosen: float | None, device: Device
) -> tuple[Array, Quadratic, float, float]:
    """Spread a model over its chains and scale it to the chip. `chosen` is the user's chain strength, if any.

    Return the qubits, the model on them, the factor that it was scaled by, and the chain strength before scaling.
    """
    strength = chosen or default_strength(ising)
    qubits, physical, in_chain = spread(ising, chains, strength, device)
    return qubits, *fitted(qubits, physical, in_chain, device), strength


def _whole_on_chip(
    ising: Quadratic, chains: Chains, chosen: float | None, device: Device
) -> tuple[Array, Quadratic, float, float]:
    """Spread and scale a model with integer terms so that they stay integers. Return the same as `_on_chip`.

    The terms are divided by their greatest common divisor, shared out over the chains, and then multiplied by the
    largest integer that the chip allows.
    """
    least, step = least_whole(ising)
    strength = min(math.ceil(chosen / step if chosen else default_strength(least)), -device.extended_j_range[0])
    qubits, physical, in_chain = spread(least, chains, strength, device, in_whole_numbers=True)
    most = fitted(qubits, physical, in_chain, device)[1] * (1 + 1e-9)
    physical, times = largest_multiple(physical, most, qubits, in_chain, device)
    return qubits, physical, times / step, float(strength * step)


def find_chains(shapes: Shapes, device: Device, embedder: str, seed: int, monitor: Monitor, advice: str) -> Chains:
    """Return chains from the named embedder, or raise `NoRoom`. If the router fails, minorminer may get a try."""
    terms = shapes.terms
    if terms.nodes == 1:
        return []
    degrees = _degrees(terms)
    sizes = f"the model ({terms.nodes - 1} spins, {degrees.sum() // 2} couplers)"
    fewest = _fewest_qubits(degrees, device)
    if fewest > len(device.qubits) or degrees.sum() // 2 > len(device.head):
        raise NoRoom(f"{sizes} cannot fit on {device}: it needs at least {fewest} qubits", advice)
    chains = None
    tries_minorminer = True
    is_dense = degrees.mean() >= max(_DENSE * len(degrees), _HIGH_DEGREE) and not monitor.is_hasty
    if embedder == "route" and is_dense and device.family in D_WAVE_FAMILIES:
        from sat2ising.embedding.cliques import dense_chains

        chains = dense_chains(terms, device, seed, monitor)
    if embedder == "route" and not (chains and degrees.mean() >= _BEYOND_SEARCH):
        from sat2ising.embedding.route.design import MinorDesign
        from sat2ising.embedding.router.schedule import place_and_route

        routed, demand, outgrown, _ = place_and_route(MinorDesign(shapes), device, seed, monitor)
        chains = smallest(chains, routed)
        if outgrown and not chains:
            wanted = f"its chains want some {demand} qubits, and room to pass each other"
            raise NoRoom(f"{sizes} does not fit on {device}: {wanted}", advice)
        tries_minorminer = monitor.is_timed or demand <= _FALLBACK_QUBITS
    if chains is None and tries_minorminer and not monitor.expired():
        from sat2ising.embedding.miner import mine

        seconds = _MINORMINER_SECONDS
        if embedder == "route":
            monitor.show_note("the router found no embedding; trying minorminer")
            seconds = _FALLBACK_SECONDS
        chains = mine(terms, device, seed, monitor.allowance() if monitor.is_timed else seconds, monitor)
    if chains is None:
        if monitor.stopped:
            raise KeyboardInterrupt
        if monitor.expired():
            advice = f"a longer --timeout, {advice}"
        raise NoRoom(f"found no embedding of {sizes} on {device}", advice)
    return chains


def _degrees(terms: Max2Xor) -> Array:
    couplers = terms.select(terms.u > 0)
    return np.bincount(np.append(couplers.u, couplers.v), minlength=terms.nodes)[1:]


def _fewest_qubits(degrees: Array, device: Device) -> int:
    """Return a lower bound on the qubits that spins of these degrees need.

    A chain of n qubits of degree d has at most n·(d − 2) + 2 couplers to other chains.
    """
    spare = max(1, device.degree - 2)
    return int(np.maximum(1, np.ceil((degrees - 2) / spare)).sum())
