"""Which options work best on which formula. `solve`, `plan`, `explain` and the hints all take that from here."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.options import LIGHT, Options
from sat2ising.core.strategy import strategy_for

Changes = Mapping[str, Any]  # options by their keywords, to be applied on top of the user's own

# The options that name an encoding, presolve, the hybrid loop or an embedding. With any of them, solve chooses nothing.
CHOICES = (
    *("encoding", "gadget", "optimize", "hard_weight"),
    *("hybrid", "presolve", "propagate"),
    *("embedder", "embedding", "chain_strength"),
)
FOR_SUCCESS: Changes = {"optimize": "success"}
WITH_LIGHT_WEIGHTS: Changes = {"hard_weight": LIGHT}
PLAIN_LOOP: Changes = {"hybrid": True}

# Under a time limit, these shares of the time that is left go to the first model, and to each loop but the last. Other
# samplers than our own seldom solve a whole model late in a run, so they leave more to the loops.
FIRST_SHARE, FIRST_SHARE_OF_OTHERS, LOOP_SHARE = 0.2, 0.1, 0.6

# Seconds for each clause: of --presolve, of the search for cells without it, and of setting up the first call.
_TO_SIMPLIFY, _TO_FIND_CELLS, _TO_CALL = 3e-5, 1e-5, 1e-5


def leaves_the_choice(named: Collection[str]) -> bool:
    """Return True if none of these options, which the user gave, says how to solve the formula."""
    return not any(name in named for name in CHOICES)


def pinned(changes: Changes) -> Changes:
    """Return options under which `solve` samples the very model that `compile` makes with `changes`."""
    return {"optimize": "gap", **changes} if leaves_the_choice(changes) else changes


def for_annealer(formula: Formula, options: Options) -> Changes:
    """Return the options with which a physical annealer most often solves such a formula.

    In whole numbers that is the default, since the weights of `--optimize success` then need many relays.
    """
    if options.integer:
        return {}
    return {**FOR_SUCCESS, **WITH_LIGHT_WEIGHTS} if formula.weighted and not formula.is_quadratic else FOR_SUCCESS


def loops_for(formula: Formula, options: Options) -> list[Changes]:
    """Return the ways to run `--hybrid` on this computer, with the one first that most often gets furthest.

    The plain loop follows, since presolve can also make a formula harder for it. The sampler `random` is the control
    in comparisons, so it gets no propagation, which would do its work for it.
    """
    if formula.is_quadratic:
        return [PLAIN_LOOP]
    propagates = bool(formula.hard.any()) and options.sampler != "random"
    return [{**PLAIN_LOOP, "presolve": True, **({"propagate": True} if propagates else {})}, PLAIN_LOOP]


def size_of(formula: Formula) -> float:
    """Return the formula's size in clauses, where a wide constraint counts as several."""
    return max(len(formula), len(formula.literals) / 3)


def seconds_to_prepare(formula: Formula, changes: Changes) -> float:
    """Estimate the seconds that a run with these options needs before it samples. No time limit interrupts them."""
    if not strategy_for(Options(**changes)).presolves:
        return size_of(formula) * _TO_CALL if changes.get("hybrid") else 0.0
    # About half the binary digits of a coefficient enter an adder.
    in_adders = 0.0 if formula.masses is None else float(np.log2(formula.masses).sum()) / 2
    return (size_of(formula) + in_adders) * (_TO_SIMPLIFY if changes.get("presolve") else _TO_FIND_CELLS)
