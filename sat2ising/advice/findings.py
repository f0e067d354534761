"""The figures of `explain`: which constraints fail, which chains break, and what the reads cost."""

from typing import Any

import numpy as np

from sat2ising.answers.constraints import Constraints, worst_first
from sat2ising.answers.reads import Reads, Scored, chain_name, distinct_rows
from sat2ising.answers.solutions import solution_keys
from sat2ising.core.annotations import NUMBERS
from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, find
from sat2ising.support.decimals import cost_for_json

Findings = dict[str, Any]


def findings(reads: Scored) -> Findings:
    """Return all that `explain --json` prints about these reads, except for the advice."""
    constraints = Constraints(reads.formula)
    failures = constraints.failures(reads.values, reads.counts)
    at_breaks = touched = np.zeros(len(constraints))
    chained = reads if isinstance(reads, Reads) else None  # the best assignment of a hybrid run has no chains
    if chained and chained.breaks.any():
        at_breaks, touched = constraints.failures_at_breaks(reads.values, reads.counts, _broken_variables(chained))
    total = reads.counts.sum().item()
    failing = [
        _constraint(constraints, position)
        | {"share": float(failures[position] / total), "share_with_broken_chain": float(at_breaks[position] / total)}
        for position in worst_first(failures).tolist()
    ]
    failing = [one for one in failing if one["weight"] != 0]  # such as the bias of a spin that has none
    # Soft constraints may fail in the best of answers, so they count as failures only where there are no others.
    judged = constraints.hard if constraints.hard.any() else ~constraints.hard
    return {
        "reads": total if isinstance(total, int) else None,
        "sampler": chained.samples.sampler if chained and chained.samples else None,
        "feasible": reads.share(reads.falsified == 0),
        "mean_falsified": float(np.average(reads.falsified, weights=reads.counts)),
        "costs": _costs(reads),
        "constraints": failing,
        "chains": _chains(chained) if chained else [],
        "breaks": chained and _breaks(chained, failures[judged], at_breaks[judged], touched[judged]),
        **_nearest(chained.best_mended if chained else reads, constraints),
        "solutions": _solutions(reads),
    }


def _constraint(constraints: Constraints, position: int) -> Findings:
    one = constraints.describe(position)
    return {"number": one.number, "name": one.name, "line": one.line, "text": one.text} | {
        "weight": cost_for_json(one.weight)
    }


def _broken_variables(reads: Reads) -> Array:
    """Return a (reads, formula.variables) mask of the variables that have a broken chain."""
    model = reads.model
    columns, is_variable = find(model.formula.variables, np.abs(model.decoder.literals_at(model.spins)))
    broken = np.zeros(reads.values.shape, bool)
    for chain in np.flatnonzero(is_variable & reads.breaks.any(axis=0)):
        broken[:, columns[chain]] |= reads.breaks[:, chain]
    return broken


def _chains(reads: Reads) -> list[Findings]:
    model = reads.model
    if not reads.breaks.any():
        return []
    by_copy = reads.break_shares()
    shares, failing = by_copy.mean(axis=0), reads.break_shares(reads.falsified > 0).mean(axis=0)
    lengths = np.diff(model.ising.chains[1]).reshape(by_copy.shape)
    chains = []
    for position in worst_first(shares).tolist():
        spin = int(model.spins[position])
        name, is_variable = chain_name(model, spin)
        chain = {"variable": spin, "name": name, "share": float(shares[position]), "auxiliary": not is_variable}
        chain["length"] = int(lengths[by_copy[:, position].argmax(), position])
        chain["infeasible_if_broken"] = float(failing[position] / shares[position])
        if model.copies > 1:
            chain["share_by_copy"] = by_copy[:, position].tolist()
        chains.append(chain)
    return chains


def _breaks(reads: Reads, failures: Array, at_breaks: Array, touched: Array) -> Findings | None:
    """Return the figures that say whether failures come with broken chains. The arrays are by constraint."""
    if reads.model.placed is None:
        return None
    is_broken = np.asarray(reads.breaks.any(axis=1))

    def infeasible_among(mask: Array) -> float | None:
        return reads.share(mask & (reads.falsified > 0)) / reads.share(mask) if mask.any() else None

    # If chains had nothing to do with it, each constraint would fail as often with a broken chain as without.
    by_chance = failures @ touched / reads.counts.sum()
    return {
        "share": reads.share(is_broken),
        "mean_broken": float(np.average(reads.breaks.sum(axis=1), weights=reads.counts)),
        "infeasible_if_broken": infeasible_among(is_broken),
        "infeasible_if_whole": infeasible_among(~is_broken),
        "failures_at_broken_chains": float(at_breaks.sum() / failures.sum()) if failures.any() else None,
        "by_chance": float(by_chance / failures.sum()) if failures.any() else None,
    }


def _costs(reads: Scored) -> Findings | None:
    """Return the distribution of the objective over the feasible reads, or None without an objective or such reads."""
    formula, is_feasible = reads.formula, reads.falsified == 0
    if not formula.weighted or not is_feasible.any():
        return None
    weights, places = np.unique(reads.costs[is_feasible], return_inverse=True)
    shares = np.bincount(places, reads.counts[is_feasible]) / reads.counts.sum()
    costs = [formula.objective(weight) for weight in weights.tolist()]
    middle = int(np.searchsorted(np.cumsum(shares), shares.sum() / 2 * (1 - 1e-12)))
    return {
        "best": cost_for_json(costs[0]),
        "median": cost_for_json(costs[middle]),
        "mean": float(np.average(list(map(float, costs)), weights=shares)),
        "worst": cost_for_json(costs[-1]),
        "shares": [{"cost": cost_for_json(cost), "share": share} for cost, share in zip(costs, shares.tolist())],
    }


def _nearest(mended: Scored, constraints: Constraints) -> Findings:
    """Return the figures of the best assignment. As in `decode`, broken chains get the value that falsifies less."""
    formula, read = mended.formula, mended.first_best
    falsified, cost = mended.best
    failed = np.flatnonzero(constraints.failures(mended.values[read : read + 1], np.ones(1)))
    literals = mended.literals(read)
    return {
        "nearest": literals,
        "nearest_values": _named(formula, literals),
        "nearest_falsified": falsified,
        "nearest_cost": cost_for_json(formula.objective(cost)) if formula.weighted else None,
        "nearest_breaks": [_constraint(constraints, position) for position in failed.tolist()],
    }


def _solutions(reads: Scored) -> list[Findings]:
    """Return the distinct solutions of the best cost, each with its number of reads, the most frequent first."""
    formula = reads.formula
    winners = np.flatnonzero(reads.scoring(0, reads.best[1]))
    keys = solution_keys(formula, formula.variables, reads.values[winners])
    solutions = []
    for first, count in sorted(zip(*distinct_rows(keys, reads.counts[winners])), key=lambda one: -one[1]):
        literals = reads.literals(winners[first])
        values = _named(formula, literals)
        solutions.append({"literals": literals, "reads": count} | ({} if values is None else {"values": values}))
    return solutions


def _named(formula: Formula, literals: list[int]) -> Findings | None:
    """Return the values by name, if the variables have names. JSON has only text for keys."""
    if formula.naming is NUMBERS:
        return None
    values = {name: cost_for_json(value) for name, value in formula.naming.values_of(literals).items()}
    as_text = {str(name): value for name, value in values.items()}
    return as_text if len(as_text) == len(values) else {repr(name): value for name, value in values.items()}


def chain_title(chain: Findings) -> str:
    return str(chain["name"]) if chain["auxiliary"] else f"variable {chain['name']}"
