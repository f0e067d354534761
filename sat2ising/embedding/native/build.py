"""Build the model on qubits from the chains of a native embedding, with the proof of its gap."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sat2ising.compiler.lower.whole import RangeTooSmall, largest_multiple, least_whole
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Embedding, Placed, Votes
from sat2ising.core.options import EmbedOptions
from sat2ising.core.quadratic import Quadratic
from sat2ising.embedding.chains import Chains, Contacts, fitted
from sat2ising.embedding.native import links as chain_links
from sat2ising.embedding.native.clauses import NumberedCover, widest_coupler
from sat2ising.embedding.native.gadgets import cell_term, gadget_terms, spread_cost, with_auxiliaries_chains
from sat2ising.embedding.native.problem import limits_of
from sat2ising.embedding.native.terms import QubitTerm, proof_of
from sat2ising.embedding.native.wiring import Graph, PlacedCell, Wire, wiring
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError
from sat2ising.support.monitor import Monitor


def native_model(
    clauses: NumberedCover,
    embedding: Embedding,
    device: Device,
    options: EmbedOptions,
    is_whole: bool,
    monitor: Monitor,
) -> Placed | None:
    """Return the model on these chains, scaled to the chip, or None if the gadgets do not fit in them."""
    chains = [embedding[label] for label in clauses.labels.tolist()]
    graph = _graph_of(chains, device)
    places = wiring(clauses, chains, graph, limits_of(clauses.formula, device))
    if places is None:
        return None
    terms, votes = _terms(clauses, *places, chains, graph, device, options, is_whole)
    formula, recipe = clauses.formula, clauses.recipe
    labels = np.array(sorted(graph), np.int64)
    reduced = clauses.cover.reduced
    ising = _summed(terms, labels, recipe.cost * (_constant_of(formula) + clauses.cover.offset))
    owners = {qubit: number for number, chain in enumerate(chains) for qubit in chain}
    chain_at = np.array([owners[qubit] for qubit in labels.tolist()], np.int64)
    in_chain = chain_at[ising.head] == chain_at[ising.tail]
    strength = float(np.abs(ising.couplers[in_chain]).max(initial=0)) / clauses.heaviest
    # Cap the scale so that a lone gadget's couplers stay in range, even if terms that cancel would allow more.
    # A weighted model has so little gap that its cap is higher: the couplers of its triangles may fill the range.
    is_as_in_sat = clauses.is_call or (reduced.light is not None and bool(clauses.cover.whole.hard.any()))
    most = widest_coupler(device) / clauses.heaviest / (recipe.triangle if formula.weighted and not is_as_in_sat else 1)
    ising, factor = fitted(labels, ising, in_chain, device, most)
    if is_whole:
        ising, factor = _whole(ising, factor, labels, in_chain, device)
    return Placed(
        labels,
        ising,
        recipe.cost * factor * reduced.parts,
        embedding=embedding,
        votes=votes,
        chain_strength=strength or options.chain_strength or recipe.chain,
        recipe=recipe.name,
        proof=None if monitor.is_hasty or reduced.light else proof_of(clauses, terms, options.chain_strength),
        **device.description,
    )


def _constant_of(formula: Formula) -> int:
    """Return the weight of the empty clauses."""
    return int(sum(formula.weights[formula.widths == 0].tolist()))


def check_whole(clauses: NumberedCover, device: Device) -> None:
    """Raise `RangeTooSmall` if integer terms cannot fit the chip's ranges, so that no time is spent on routing.

    A chain is at least twice as strong as the heaviest clause's couplers.
    """
    heaviest = clauses.heaviest // (
        math.gcd(*clauses.cover.whole.weights[clauses.cover.whole.widths > 0].tolist()) or 1
    )
    if heaviest > widest_coupler(device) or 2 * heaviest > -device.extended_j_range[0]:
        raise RangeTooSmall(2 * heaviest)


def _whole(ising: Quadratic, factor: float, labels: Array, in_chain: Array, device: Device) -> tuple[Quadratic, float]:
    """Rescale a model that was scaled by `factor` to the largest scale, up to that, at which its terms are integers.

    Return the model and the factor that then applies.
    """
    quarters = replace(ising, linear=ising.linear * 4 / factor, couplers=ising.couplers * 4 / factor)
    values = np.append(quarters.linear, quarters.couplers)  # every term is a whole number of quarters
    if np.abs(values - np.rint(values)).max(initial=0) > 1e-3:
        raise OptionError("with --integer, --chain-strength must be a multiple of 0.5, or with one-way chains of 1")
    least, step = least_whole(quarters, 4)
    whole, times = largest_multiple(least, factor * step / 4 * (1 + 1e-12), labels, in_chain, device)
    whole_factor = 4 * times / step
    return replace(whole, offset=ising.offset / factor * whole_factor), whole_factor


def _graph_of(chains: Chains, device: Device) -> Graph:
    graph: Graph = {qubit: [] for chain in chains for qubit in chain}
    used = Contacts.of([np.searchsorted(device.qubits, list(graph)).tolist()], device).couplers
    for u, v in zip(device.qubits[device.head[used]].tolist(), device.qubits[device.tail[used]].tolist()):
        graph[u].append(v)
        graph[v].append(u)
    return graph


def _terms(
    clauses: NumberedCover,
    wires: Sequence[Wire],
    sites: Sequence[PlacedCell],
    chains: Chains,
    graph: Graph,
    device: Device,
    options: EmbedOptions,
    is_whole: bool,
) -> tuple[list[QubitTerm], Votes | None]:
    """Return all the terms of the gadgets and the chains, before scaling.

    The second result is the votes that decode one-way chains, or None for other chains.
    """
    weights = clauses.formula.weights.tolist()
    variables = clauses.formula.num_variables
    couplers_at = Counter(port.qubit for wire in wires for port in wire.inputs for _ in range(2 if wire.apex else 1))
    cells = [cell_term(site, clauses) for site in sites]
    couplers_at.update(qubit for term in cells for pair in term.couplers for qubit in pair)
    trees = [chain_links.spanning_tree(chain, graph, couplers_at) for chain in chains]
    recipe = clauses.recipe
    # Always leave room for one gadget's biases. If the range of h is narrow, the whole model is scaled down instead.
    own = 2 * recipe.tie + recipe.root if recipe.tie else 0
    low, high = (max(abs(end) / widest_coupler(device), own) * clauses.heaviest for end in device.h_range)
    reduced = clauses.cover.reduced
    placed, light = wires, reduced.light
    if light and not is_whole:  # a soft unit's bias on one qubit would reward breaking that qubit off its chain
        is_cost = ((clauses.formula.widths == 1) & ~clauses.formula.hard).tolist()
        cells += [spread_cost(wire, weights[wire.clause], recipe, chains) for wire in wires if is_cost[wire.clause]]
        placed = [wire for wire in wires if not is_cost[wire.clause]]
    gadgets = gadget_terms(placed, weights, recipe, clauses.formula.weighted and not light, (-low, high), cells)
    gadgets = list(with_auxiliaries_chains(placed, gadgets, weights, trees, options.chain_strength or recipe.chain))
    gadgets += cells
    owners = {qubit: number for number, chain in enumerate(chains) for qubit in chain}
    served = chain_links.served_weights(wires, sites, clauses, owners)
    links = [link for tree in trees[:variables] for link in chain_links.links_of(tree, served)]
    stiffness = _stiffness(clauses, options.chain_strength, is_whole)
    if options.chains == "equal" or (options.chains == "auto" and not recipe.has_biases):
        return gadgets + [stiffness.equal(link).term() for link in links], None
    links = [stiffness.one_way(link) for link in links]
    strongest = max((sum(link.costs) / 4 for link in links), default=0)
    shrinks = max(clauses.heaviest / widest_coupler(device), strongest / -device.extended_j_range[0])
    room = (device.h_range[0] * shrinks, device.h_range[1] * shrinks)
    return gadgets + [link.term() for link in chain_links.with_biases_within(links, gadgets, stiffness, room)], served


def _stiffness(clauses: NumberedCover, chain_strength: float | None, is_whole: bool) -> chain_links.Stiffness:
    reduced, chosen = clauses.cover.reduced, chain_strength and chain_strength * clauses.heaviest
    if reduced.light or clauses.is_call:  # the chains are as in SAT, since no optimum is kept in any case
        step = reduced.light.penalty if reduced.light else clauses.heaviest
        return chain_links.Stiffness(clauses.recipe, False, step, 0, chosen)
    step = math.gcd(*clauses.cover.whole.weights.tolist())
    # Every state pays for the empty clauses, so a break need not outweigh those.
    ceiling = max(reduced.bounds.ceiling - (_constant_of(clauses.formula) if reduced.is_relaxed else 0), 0)
    return chain_links.Stiffness(clauses.recipe, clauses.formula.weighted or is_whole, step, ceiling, chosen)


def _summed(terms: Sequence[QubitTerm], labels: Array, constant: float) -> Quadratic:
    position = {qubit: number for number, qubit in enumerate(labels.tolist())}
    linear = np.zeros(len(labels))
    couplers: defaultdict[tuple[int, int], float] = defaultdict(float)
    for term in terms:
        for qubit, bias in term.biases.items():
            linear[position[qubit]] += bias
        for (one, other), coupler in term.couplers.items():
            couplers[position[min(one, other)], position[max(one, other)]] += coupler
    pairs = sorted(pair for pair, coupler in couplers.items() if coupler)
    head, tail = np.array(pairs, np.int64).reshape(-1, 2).T
    offset = float(constant + math.fsum(term.offset for term in terms))
    return Quadratic(linear, head, tail, np.array([couplers[pair] for pair in pairs], float), offset)
