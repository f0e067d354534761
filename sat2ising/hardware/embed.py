"""Embed a model on a chip: find or take chains, check them, and build the model on qubits."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sat2ising.arrays import Array, derived_seed, find, largest, pair_keys
from sat2ising.errors import Sat2IsingError
from sat2ising.files import read_json
from sat2ising.formats.model_json import embedding_from_json, model_from_json
from sat2ising.gadgets.relays import without_bias_relays
from sat2ising.hardware.chains import Chains, Contacts, default_strength, fitted, spread
from sat2ising.hardware.checker import fault
from sat2ising.hardware.device import Device
from sat2ising.hardware.shapes import Shapes
from sat2ising.max2xor import Max2Xor
from sat2ising.model import Embedding, Model
from sat2ising.monitor import Monitor
from sat2ising.options import Options
from sat2ising.quadratic import max2xor_to_ising

_MINORMINER_SECONDS, _FALLBACK_SECONDS = 1000.0, 60.0  # without --timeout


def embed_model(model: Model, device: Device, options: Options, monitor: Monitor, patience: float) -> Model:
    """The embedders stop polishing after the share `patience` of the time left."""
    if model.embedding is not None:
        raise Sat2IsingError(
            f"the model is already embedded, on {model.options.get('target')}: start from the one before embedding"
        )
    h_range, j_range = (getattr(options, name) or model.options[name] for name in ("h_range", "j_range"))
    device = replace(device, h_range=h_range or device.h_range)
    if j_range:
        device = replace(device, j_range=j_range, extended_j_range=j_range)
    seed = model.seed if options.seed is None else int(options.seed)
    given = None if options.embedding in (None, "") else read_embedding(options.embedding)

    terms, labels = model.max2xor(), model.labels
    is_auto = model.options["gadget"] == "auto"
    first_aux = 1 + int((labels <= model.formula.num_variables).sum()) if is_auto else terms.nodes
    if given is None or len(given) < len(labels):
        terms, nodes = without_bias_relays(terms, first_aux)
        labels = labels[nodes[1:] - 1]
    shapes = Shapes.of(terms, first_aux)
    if given is None:
        advice = "a larger chip" if model.options["presolve"] else "compiling with --presolve, or a larger chip"
        chains = _find_chains(shapes, device, options, derived_seed(seed, 3), monitor, patience, advice)
        embedding = {label: sorted(device.qubits[chain].tolist()) for label, chain in zip(labels.tolist(), chains)}
    else:
        embedding = dict(sorted(given.items()))
        chains = [
            find(device.qubits, np.array(given.get(label, []), np.int64))[0].tolist() for label in labels.tolist()
        ]
    contacts = Contacts.of(chains, device)
    terms = shapes.fitting(np.unique(pair_keys(contacts.head + 1, contacts.tail + 1, terms.nodes)))
    ising = max2xor_to_ising(terms, Fraction(model.scale))
    if problem := fault(
        embedding, labels.tolist(), zip(labels[ising.head].tolist(), labels[ising.tail].tolist()), device
    ):
        if given is None:
            raise Sat2IsingError(f"the embedder failed on {device.name}: {problem}")
        source = options.embedding if isinstance(options.embedding, str) else "embedding"
        raise Sat2IsingError(
            f"{source}: not an embedding of this model on {device.name}: {problem}; "
            "was it made for another model or chip?"
        )

    strength = options.chain_strength or default_strength(ising)
    qubits, physical, in_chain = spread(ising, chains, strength, device)
    physical, factor = fitted(qubits, physical, in_chain, device)
    recorded = {
        **model.options,
        "h_range": h_range,
        "j_range": j_range,
        "target": device.name,
        "embedding_seed": str(seed),
        "topology": {"type": device.family, "shape": list(device.shape)},
        "embedder": None if given else options.embedder,
        "chain_strength": strength,
        "logical_scale": model.scale,
    }
    return replace(
        model,
        labels=qubits,
        ising=physical,
        scale=model.scale * factor,
        options=recorded,
        embedding=embedding,
    )


def read_embedding(source: Any) -> Embedding:
    """From a file's path, or a dict."""
    path = source if isinstance(source, str) else "embedding"
    document = read_json(source) if isinstance(source, str) else source
    if isinstance(document, dict) and "info" in document:
        embedding = model_from_json(document, path).embedding
        if embedding is None:
            raise Sat2IsingError(f"{path}: the model is not embedded, so it has no chains to give")
        return embedding
    try:
        return embedding_from_json(document)
    except ValueError as error:
        raise Sat2IsingError(f"{path}: {error}") from None


def _find_chains(
    shapes: Shapes, device: Device, options: Options, seed: int, monitor: Monitor, patience: float, advice: str
) -> Chains:
    terms, chains = shapes.terms, None
    if terms.nodes == 1:
        return []
    degrees = _degrees(terms)
    sizes = f"the model ({terms.nodes - 1} spins, {degrees.sum() // 2} couplers)"
    fewest = _fewest_qubits(degrees, device)
    if fewest > len(device.qubits) or degrees.sum() // 2 > len(device.head):
        raise Sat2IsingError(f"{sizes} cannot fit on {device}: it needs at least {fewest} qubits; try {advice}")
    if options.embedder == "route":
        from sat2ising.hardware.router import outgrows, route

        chains, demand = route(shapes, device, seed, monitor, patience)
        if chains is None and outgrows(demand, len(device.qubits)):
            raise Sat2IsingError(
                f"{sizes} does not fit on {device}: its chains want some {demand} qubits; try {advice}"
            )
    if chains is None and not monitor.expired():
        from sat2ising.hardware.miner import mine

        if options.embedder == "route":
            monitor.show_note("the router found no embedding; trying minorminer")
        unlimited = _FALLBACK_SECONDS if options.embedder == "route" else _MINORMINER_SECONDS
        chains = mine(terms, device, seed, monitor.remaining() * patience if options.timeout else unlimited, monitor)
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
    return int(np.maximum(1, -((2 - degrees) // spare)).sum())
