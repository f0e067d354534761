"""The figures of a model and of a run, under the names that `stats`, `--report` and `bench` share."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sat2ising.answers.tally import Tally
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE, Range
from sat2ising.core.quadratic import max2xor_totals
from sat2ising.core.samples import QpuTime
from sat2ising.support.arrays import Array, largest
from sat2ising.support.decimals import cost_for_json
from sat2ising.support.monitor import Monitor
from sat2ising.support.version import __version__

Figures = dict[str, Any]

Z_95 = 1.959964
_TERMS_NAMED = 5


def model_figures(model: Model) -> Figures:
    """Return a model's size, gap and chain lengths. `qubits` and `couplers` count all copies, and `spins` only one."""
    figures = formula_figures(model.formula) | {
        "spins": len(model.spins),
        "auxiliaries": int((model.spins > model.formula.own_variables).sum()),
        "couplers": len(model.terms.couplers),
        # Light weights cap the large costs and leave small fractions of the others, so their scale is no gap.
        "gap": None
        if model.is_light or model.formula.is_quadratic
        else model.placed.logical_scale
        if model.placed
        else model.scale,
        "scale": model.scale,
        "certified_gap": model.certified_gap,
        "exact": model.ising.is_exact,
        "copies": model.copies,
    }
    if model.options.presolve or model.decided_by_presolve:
        figures["decided_by_presolve"] = model.decided_by_presolve
    if model.placed:
        lengths = np.diff(model.ising.chains[1])
        figures |= {
            "target": model.placed.target,
            "embedded_by": model.placed.embedder or "given chains",
            "qubits": len(model.labels),
            "longest_chain": largest(lengths),
            "mean_chain": len(model.labels) / max(len(lengths), 1),
            "chain_lengths": {
                str(length): int(count) for length, count in zip(*np.unique(lengths, return_counts=True))
            },
            "chain_strength": model.placed.chain_strength,
        }
    return figures


def formula_figures(formula: Formula) -> Figures:
    if problem := formula.problem:
        figures = formula_figures(replace(formula, problem=None))
        figures |= {"variables": formula.own_variables, "clauses": formula.size, "maximize": problem.maximizes}
        return figures | {"objective_offset": cost_for_json(formula.objective(0))}
    return {
        "variables": formula.num_variables,
        "clauses": len(formula),
        "literals": len(formula.literals),
        "widest_clause": largest(formula.widths),
    }


def theory_figures(model: Model) -> Figures:
    """Return the figures of a model's Max2XOR problem, as exact fractions, and the terms that limit its gap.

    A model that is embedded or rounded has none.
    """
    if model.placed or model.formula.is_quadratic or not model.ising.is_exact:
        return {}
    ising, labels = model.terms, model.ising.labels
    constraints, weight, baseline = max2xor_totals(ising, model.ising.denominator, model.scale)
    figures: Figures = {"max2xor_constraints": constraints, "max2xor_weight": str(weight)}
    figures["unsatisfiable_from_cost"] = str(baseline + Fraction(model.formula.cost(model.decoder.bounds.ceiling + 1)))
    biases = _at_limit(ising.linear, model.options.h_range or UNIT_RANGE)
    couplers = _at_limit(ising.couplers, model.options.j_range or UNIT_RANGE)
    named = [f"h[{labels[spin]}]" for spin in biases[:_TERMS_NAMED]]
    named += [f"J[{labels[ising.head[at]]},{labels[ising.tail[at]]}]" for at in couplers[:_TERMS_NAMED]]
    return figures | {"terms_at_limit": len(biases) + len(couplers), "gap_limited_by": named[:_TERMS_NAMED]}


def precision_figures(model: Model) -> Figures:
    """Return the largest term of the model once it is scaled to whole numbers, and the bits that takes with a sign."""
    sizes: set[float] = set()
    for values in (model.terms.linear, model.terms.couplers):
        for start in range(0, len(values), 2**20):
            sizes.update(np.unique(np.abs(values[start : start + 2**20])).tolist())
    heaviest = max(sizes, default=0)
    if model.placed is None and model.ising.is_exact:
        weights = [round(size * 2 * model.ising.denominator / model.scale) for size in sizes]
        needed = max(weights, default=0) // (math.gcd(*weights) or 1)
    else:
        shares = [size / heaviest for size in sizes if size]
        fractions = [Fraction(share).limit_denominator(2**24) for share in shares]
        if any(abs(fraction - share) > 1e-15 for fraction, share in zip(fractions, shares)):
            return {"largest_whole_term": None, "bits": None}  # as when the chain strength is irrational
        needed = math.lcm(*(fraction.denominator for fraction in fractions)) if shares else 0
    return {"largest_whole_term": needed, "bits": needed.bit_length() + 1}


def _at_limit(values: Array, allowed: Range) -> Array:
    low, high = allowed
    return np.flatnonzero((values <= low * (1 - 1e-9)) | (values >= high * (1 - 1e-9)))


def wilson_interval(hits: float, reads: float) -> tuple[float, float]:
    """Return Wilson's 95% confidence interval of a success rate."""
    centre = hits + Z_95**2 / 2
    spread = Z_95 * math.sqrt(hits * (reads - hits) / reads + Z_95**2 / 4)
    low, high = ((centre + sign * spread) / (reads + Z_95**2) for sign in (-1, 1))
    return (low if hits else 0.0), (high if hits < reads else 1.0)


def time_to_solution(success: float, seconds_per_read: float) -> float | None:
    """Return the time that it takes to succeed at least once with probability 0.99, or None if no read succeeds."""
    if success == 0:
        return None
    return seconds_per_read * (1 if success >= 0.99 else math.log(0.01) / math.log(1 - success))


def qpu_seconds_to_solution(success: float, copies: int, price: QpuTime) -> float | None:
    """Return the QPU time in which some copy succeeds with probability 0.99. `success` is per copy and per read."""
    samples = time_to_solution(success, 1)
    return None if samples is None else price.seconds(math.ceil(samples / copies))


def verdict_figures(tally: Tally) -> Figures:
    """Return the figures of a run's best answer: its status, the hard constraints that it breaks, and any cost."""
    verdict = tally.verdict()
    figures: Figures = {"status": verdict.status, "falsified": verdict.falsified}
    figures |= {"cost": cost_for_json(verdict.cost)} if verdict.weighted else {}
    return figures | ({"found_by_propagation": True} if tally.is_by_propagation else {})


def sample_figures(tally: Tally) -> Figures:
    """Return the figures of a run's reads. The success rate is that of the latest reads with equally many sweeps."""
    verdict, trial = tally.verdict(), tally.trial
    reads = trial.reads
    hits = trial.hits
    seconds = trial.seconds
    figures = verdict_figures(tally) | {"reads": tally.reads}
    figures["qpu_access_seconds"] = tally.qpu_seconds
    if tally.qpu_time:
        figures["qpu_seconds_per_read"] = tally.qpu_time.per_read
    if tally.controls:  # in a hybrid run, they are those of the last call
        figures |= tally.controls.figures()
    if tally.is_simulated:
        figures["simulated"] = True
    if reads and not tally.is_hybrid:
        success, low, high = hits / reads, *wilson_interval(hits, reads)
        if trial.stopped_at and trial.earlier_reads:
            from sat2ising.answers.stopping import stopped_success

            success, low, high = stopped_success(trial.stopped_at, trial.earlier_reads, int(reads), int(hits))
        figures |= {"sweeps": trial.sweeps, "success": success}
        figures["success_low"], figures["success_high"] = (low, high) if trial.are_independent else (None, None)
        if tally.controls:
            figures["anneal_seconds_per_read"] = tally.controls.microseconds / 1e6
            figures["anneal_seconds_to_solution"] = time_to_solution(success, figures["anneal_seconds_per_read"])
        if not tally.reads:  # the samples had weights, so their number is not known
            figures["reads"], seconds = None, 0
        figures["time_to_solution"] = time_to_solution(success, seconds / reads) if seconds else None
        if tally.qpu_time:
            figures["qpu_seconds_to_solution"] = qpu_seconds_to_solution(success, tally.model.copies, tally.qpu_time)
        figures["distinct_solutions"] = len(tally.solutions)
        if verdict.weighted:
            figures |= _objective_figures(tally)
        if tally.model.embedding:
            figures["success_mended"] = success + (trial.mended_hits - hits) / reads
            figures["broken_chains"] = tally.broken_chains / (tally.weight * len(tally.model.embedding))
            figures["broken_reads"] = tally.broken_reads / tally.weight
    return figures


def _objective_figures(tally: Tally) -> Figures:
    """Return the share of the reads that are feasible before any mending, and the best and the mean cost of those."""
    trial, formula = tally.trial, tally.formula
    if trial.least_cost is None or not trial.feasible:
        return {"feasible": 0.0, "best_cost": None, "mean_cost": None}
    best = formula.objective(trial.least_cost)
    step = formula.objective(trial.least_cost + 1) - best  # it is negative if the objective is maximized
    mean = float(best) + float(step) * (trial.summed_cost / trial.feasible - trial.least_cost)
    return {"feasible": trial.feasible / trial.reads, "best_cost": cost_for_json(best), "mean_cost": mean}


def tally_figures(tally: Tally, monitor: Monitor) -> Figures:
    """Return the figures of a run that sampled. For a hybrid run, the model's figures are those of its largest call."""
    if not tally.is_hybrid:
        return model_figures(tally.model) | sample_figures(tally) | {"calls": tally.calls}
    figures = model_figures(tally.largest_call) if tally.largest_call else {"certified_gap": None, "copies": 1}
    figures |= {"gap": None, "scale": None}  # they change with the weights, from call to call
    figures |= formula_figures(tally.formula) | sample_figures(tally) | {"calls": tally.calls}
    if tally.options.presolve:
        figures["decided_by_presolve"] = tally.decided_by_presolve
    inside = monitor.seconds.get("sample", 0.0)
    outside = sum(monitor.seconds.get(stage, 0.0) for stage in ("loop", "embed"))
    # The whole loop is one trial, which succeeded when it first held its best answer.
    is_solved = tally.best is not None and tally.best[0] == 0 and not tally.guess
    figures |= {"success": float(is_solved), "time_to_solution": tally.seconds_to_best if is_solved else None}
    if tally.qpu_time:
        figures["qpu_seconds_to_solution"] = tally.priced_seconds_to_best if is_solved else None
    return figures | {"seconds_in_sampler": round(inside, 6), "seconds_outside_sampler": round(outside, 6)}


def run_figures(seed: int, monitor: Monitor) -> Figures:
    seconds = {f"seconds_{stage}": round(seconds, 6) for stage, seconds in monitor.account().items()}
    return {**seconds, "seed": seed, "version": __version__}
