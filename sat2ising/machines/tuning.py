"""`--anneal tuned`: a schedule that spends its time where the model freezes, and offsets for its free auxiliaries.

Both follow from the model's terms and the machine's curves alone. The constants were fitted under the rotors, on
generated 3-SAT, circuits and objectives.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.recipes import GAP, RECIPES, Recipe
from sat2ising.machines.controls import TICK, SolverLimits, offset_list, offsets_of, points_of
from sat2ising.machines.schedules import SCHEDULES, Schedule, machine_of
from sat2ising.support.arrays import Array

# A qubit that a coupler of 1 holds starts and ends freezing where A/B has these values. For another coupler, they are
# multiplied by this power of it.
_START_RATIO, _END_RATIO, _POWER = 0.72, 0.18, 1.7
_QUANTILES = (0.75, 0.25)  # of the qubits' holding strengths: those that set the window's start, and its end
_EARLIEST, _LATEST = 0.15, 0.6  # in s; before and after these, nothing is decided
# Without chains, the weakly held auxiliaries of other gadgets than our trees go on deciding clauses until this s.
_LATEST_FOR_OTHER_GADGETS = 0.7
_TAIL, _TAIL_SHARE = 0.1, 0.1  # so much s after the window gets this share of the time, for loose qubits to settle
_STEEPEST = 0.5  # of the steepest slope that a solver allows; D-Wave warns that steeper legs distort h and J
_LINKS_PER_COUPLER = 0.15  # a coupler to a gadget holds a qubit as firmly as so many links do
_OFFSET_STEP = 0.002


def machine_for(model: Model) -> str:
    """Return the key in `SCHEDULES` of the machine that the model was embedded for."""
    placement = model.placed
    return machine_of(placement.family, placement.target) if placement else machine_of(None)


def with_controls(
    settings: Mapping[str, Any], anneal: str, model: Model, limits: SolverLimits, machine: str
) -> dict[str, Any]:
    """Return a solver's parameters, with the tuned controls if `anneal` asks for them, and any offsets as a list.

    The user's own `anneal_schedule` or `anneal_offsets` stays. A reverse anneal and a fast anneal are left as they are.
    """
    settings = dict(settings)
    if isinstance(settings.get("anneal_offsets"), Mapping):
        offsets = offsets_of(settings["anneal_offsets"], model.ising.labels.tolist(), limits.qubits)
        settings["anneal_offsets"] = offset_list(offsets, model.ising.labels, limits.qubits)
    is_tuned = anneal == "tuned" or (anneal == "auto" and model.options.optimize == "success")
    if not is_tuned or settings.get("fast_anneal") or not len(model.labels):
        return settings
    points = points_of(settings.get("annealing_time"), settings.get("anneal_schedule"))
    if settings.get("anneal_schedule") is None:
        if anneal == "auto" and not limits.shortest <= points[-1, 0] <= limits.longest:
            return settings  # the solver refuses this time, or else only a simulation takes it
        limits.check_time(points[-1, 0])
        settings.pop("annealing_time", None)
        window = freezing_window(model, SCHEDULES[machine])
        settings["anneal_schedule"] = schedule_through(window, points[-1, 0], limits)
    is_reverse = points[0, 1] == 1
    if "anneal_offsets" not in settings and not is_reverse and (offsets := tuned_offsets(model, limits)).any():
        settings["anneal_offsets"] = offset_list(offsets, model.ising.labels, limits.qubits)
    return settings


def freezing_window(model: Model, schedule: Schedule) -> tuple[float, float]:
    """Return the s at which the model's variables start to freeze, and that at which they have frozen."""
    held = _holding_strengths(model)
    held = held[(held > 0) & ~_is_auxiliary(model)]
    strong, weak = np.quantile(held, _QUANTILES) if len(held) else (1, 1)
    if (recipe := _recipe_of(model)) and recipe.window:
        first, last = (round(schedule.where_ratio_is(ratio * strong), 3) for ratio in recipe.window)
        return min(first, _LATEST - _TAIL), min(last, _LATEST)
    start = schedule.where_ratio_is(_START_RATIO * strong**_POWER)
    end = schedule.where_ratio_is(_END_RATIO * weak**_POWER)
    start = min(max(start, _EARLIEST), _LATEST - _TAIL)
    if model.placed is None and not model.strategy.has_trees:
        return round(start, 3), _LATEST_FOR_OTHER_GADGETS
    return round(start, 3), round(min(max(end, start + _TAIL / 2), _LATEST), 3)


def schedule_through(window: tuple[float, float], microseconds: float, limits: SolverLimits) -> list[list[float]]:
    """Return a schedule of this length, which hurries to the window and from it at half the solver's top speed.

    It is linear if the solver takes too few points, or if the time allows nothing else.
    """
    start, end = window
    levels = [start, end, round(end + _TAIL, 3), 1.0] if limits.points > 4 else [start, end, 1.0]
    ticks = np.ceil(np.diff([0, *levels]) * limits.shortest / _STEEPEST / TICK + 1e-6)  # the least for each leg
    spare = math.floor(microseconds / TICK + 1e-6) - ticks.sum()
    if spare < 0 or limits.points <= len(levels):
        return [[0.0, 0.0], [float(microseconds), 1.0]]
    tail = round(spare * _TAIL_SHARE) if len(levels) > 3 else 0
    ticks[1:3] += spare - tail, tail
    times = [*np.round(np.cumsum(ticks[:-1]) * TICK, 2).tolist(), float(microseconds)]
    return [[0.0, 0.0], *map(list, zip(times, levels))]


def tuned_offsets(model: Model, limits: SolverLimits) -> Array:
    """Return the anneal offset of each of the model's qubits, within the range of each.

    An anneal favours the states in which an auxiliary is free, whether or not they are solutions, so auxiliaries run
    ahead. A qubit at which a chain branches would freeze first and decide its variable alone, so it is held back.
    """
    recipe, ising = _recipe_of(model), model.terms
    if recipe is None:
        return np.zeros(len(ising))
    is_auxiliary, ends = _is_auxiliary(model), np.append(ising.head, ising.tail)
    is_link = np.tile(model.ising.owners[ising.head] == model.ising.owners[ising.tail], 2)
    links, others = (np.bincount(ends[chosen], minlength=len(ising)) for chosen in (is_link, ~is_link))
    surplus = (
        links - recipe.usual_links + _LINKS_PER_COUPLER * (others - np.average(others, weights=~is_auxiliary + 1e-9))
    )
    offsets = np.round(np.where(is_auxiliary, recipe.advance, -recipe.delay * surplus) / _OFFSET_STEP) * _OFFSET_STEP
    low, high = limits.ranges_at(model.ising.labels.tolist()).T
    clipped: Array = np.clip(np.round(offsets, 3) + 0.0, np.minimum(low, 0), np.maximum(high, 0))
    return clipped


def _recipe_of(model: Model) -> Recipe | None:
    """Return the recipe of a native model. The paper's trees have that of the largest gap also without a chip."""
    if model.placed:
        return RECIPES.get(model.placed.recipe or "")
    strategy = model.strategy
    return GAP if strategy.has_trees and not strategy.breaks_ties else None


def _holding_strengths(model: Model) -> Array:
    """Return what keeps each qubit from turning over.

    A chain turns one coupler at a time, so that is its strongest coupler. A lone qubit feels all its couplers at once.
    """
    ising = model.terms
    ends, sizes = np.append(ising.head, ising.tail), np.tile(np.abs(ising.couplers), 2)
    strongest = np.zeros(len(ising))
    np.maximum.at(strongest, ends, sizes)
    together = np.sqrt(np.bincount(ends, sizes**2, len(ising))) / 2
    is_lone = np.diff(model.ising.chains[1])[model.ising.owners] == 1
    return np.where(is_lone, np.maximum(strongest, together), strongest)


def _is_auxiliary(model: Model) -> Array:
    spins = model.ising.chains[0][model.ising.owners]
    is_auxiliary: Array = (spins > model.formula.num_variables) & (spins != model.ising.field_spin)
    return is_auxiliary if model.decoder.readers is None else np.zeros(len(spins), bool)
