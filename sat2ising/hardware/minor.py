"""Find the chains of a minor embedding, by `route` or by minorminer, or say why there are none."""

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.hardware.chains import Chains
from sat2ising.hardware.device import Device
from sat2ising.hardware.route.shapes import Shapes
from sat2ising.support.arrays import Array, largest
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

# Without --timeout:
_MINORMINER_SECONDS = 1000.0
_FALLBACK_SECONDS = 8.0
_FALLBACK_QUBITS = 1000  # minorminer finds no larger embedding in that time


def find_chains(shapes: Shapes, device: Device, embedder: str, seed: int, monitor: Monitor, advice: str) -> Chains:
    terms = shapes.terms
    if terms.nodes == 1:
        return []
    degrees = _degrees(terms)
    sizes = f"the model ({terms.nodes - 1} spins, {degrees.sum() // 2} couplers)"
    fewest = _fewest_qubits(degrees, device)
    if fewest > len(device.qubits) or degrees.sum() // 2 > len(device.head):
        raise Sat2IsingError(f"{sizes} cannot fit on {device}: it needs at least {fewest} qubits; try {advice}")
    chains = None
    tries_minorminer = True
    if embedder == "route":
        from sat2ising.hardware.route.design import MinorDesign
        from sat2ising.hardware.router.schedule import place_and_route

        chains, demand, outgrown = place_and_route(MinorDesign(shapes), device, seed, monitor)
        if outgrown:
            wanted = f"its chains want some {demand} qubits, and room to pass each other"
            raise Sat2IsingError(f"{sizes} does not fit on {device}: {wanted}; try {advice}")
        tries_minorminer = monitor.is_timed or demand <= _FALLBACK_QUBITS
    if chains is None and tries_minorminer and not monitor.expired():
        from sat2ising.hardware.miner import mine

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
        raise Sat2IsingError(f"found no embedding of {sizes} on {device}; try {advice}")
    return chains


def _degrees(terms: Max2Xor) -> Array:
    couplers = terms.select(terms.u > 0)
    return np.bincount(np.append(couplers.u, couplers.v), minlength=terms.nodes)[1:]


def _fewest_qubits(degrees: Array, device: Device) -> int:
    """A chain of n qubits of degree d has at most n·(d − 2) + 2 couplers to spare."""
    spare = max(1, largest(np.bincount(np.append(device.head, device.tail))) - 2)
    return int(np.maximum(1, np.ceil((degrees - 2) / spare)).sum())
