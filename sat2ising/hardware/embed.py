"""Embed a model on a chip: find or take chains, check them, and build the model on qubits."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sat2ising.core.model import Embedding, Model, Placement
from sat2ising.core.quadratic import max2xor_to_ising
from sat2ising.encode.relays import without_bias_relays
from sat2ising.formats.models.model_json import embedding_from_json, model_from_json
from sat2ising.hardware.chains import Contacts, default_strength, fitted, spread
from sat2ising.hardware.checker import fault
from sat2ising.hardware.device import Device
from sat2ising.hardware.minor import find_chains
from sat2ising.hardware.route.shapes import Shapes
from sat2ising.options import EmbedOptions
from sat2ising.support.arrays import Array, derived_seed, find, pair_keys
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.files import read_json
from sat2ising.support.monitor import Monitor


def embed_model(model: Model, device: Device, options: EmbedOptions, seed: int, monitor: Monitor) -> Model:
    if model.placement:
        raise Sat2IsingError(
            f"the model is already embedded, on {model.placement.target}: start from the one before embedding"
        )
    device = device.with_ranges(model.options.h_range, model.options.j_range)
    given = None if options.embedding in (None, "") else read_embedding(options.embedding)
    shapes, labels = _shapes_of(model, keeps_relays=given is not None and len(given) >= len(model.labels))
    if given is None:
        advice = "a larger chip" if model.options.presolve else "compiling with --presolve, or a larger chip"
        chains = find_chains(shapes, device, options.embedder, derived_seed(seed, 3), monitor, advice)
        embedding = {label: sorted(device.qubits[chain].tolist()) for label, chain in zip(labels.tolist(), chains)}
    else:
        embedding = dict(sorted(given.items()))
        chains = [find(device.qubits, np.array(given.get(label, []), int))[0].tolist() for label in labels.tolist()]
    contacts = Contacts.of(chains, device)
    terms = shapes.fitting(np.unique(pair_keys(contacts.head + 1, contacts.tail + 1, shapes.terms.nodes)))
    ising = max2xor_to_ising(terms, Fraction(model.scale))
    pairs = zip(labels[ising.head].tolist(), labels[ising.tail].tolist())
    if problem := fault(embedding, labels.tolist(), pairs, device):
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
    placement = Placement(
        embedding=embedding,
        target=device.name,
        logical_scale=model.scale,
        family=device.family,
        shape=device.shape,
        embedder=None if given else options.embedder,
        seed=seed,
        chain_strength=strength,
    )
    return replace(model, labels=qubits, ising=physical, scale=model.scale * factor, placement=placement)


def _shapes_of(model: Model, keeps_relays: bool) -> tuple[Shapes, Array]:
    """The model with the freedom that an embedder has in it, and the labels of its spins."""
    terms = model.max2xor()
    labels = model.labels
    first_free = terms.nodes  # a named gadget stays as published
    if model.options.gadget == "auto":
        first_free = 1 + int((labels <= model.formula.num_variables).sum())
    if not keeps_relays:
        terms, nodes = without_bias_relays(terms, first_free)
        labels = labels[nodes[1:] - 1]
    return Shapes.of(terms, first_free), labels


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
