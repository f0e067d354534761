"""`--anneal tuned`: a schedule that spends its time where the model freezes, and offsets for its free auxiliaries.

Both follow from the model's terms and the machine's curves alone. The constants were fitted under the rotors, on
generated 3-SAT, circuits and objectives.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.machines.controls import TICK, SolverLimits, offset_list, offsets_of, points_of
from sat2ising.machines.schedules import SCHEDULES, Schedule, machine_of
from sat2ising.strategy import strategy_for
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError

# A qubit that a coupler of 1 holds starts and ends freezing where A/B has these values. For another coupler, they are
# multiplied by this power of it.
_START_RATIO, _END_RATIO, _POWER = 0.72, 0.18, 1.7
_QUANTILES = (0.75, 0.25)  # of the qubits' holding strengths: those that set the window's start, and its end
_EARLIEST, _LATEST = 0.15, 0.6  # in s; before and after these, nothing is decided
# Without chains, the weakly held auxiliaries of other gadgets than our trees go on deciding clauses until this s.
_LATEST_FOR_OTHER_GADGETS = 0.7
_TAIL, _TAIL_SHARE = 0.12, 0.1  # so much s after the window gets this share of the time, for loose qubits to settle
# How far an auxiliary is advanced, in units of the control bias, by how its gadget breaks the tie.
_ADVANCES = {"none": 0.07, "partial": 0.035, "full": 0.0}


def machine_for(model: Model) -> str:
    """Return the key in `SCHEDULES` of the machine that the model was embedded for."""
    placement = model.placement
    return machine_of(placement.family, placement.target) if placement else machine_of(None)


def with_controls(
    settings: Mapping[str, Any], anneal: str, model: Model, limits: SolverLimits, machine: str
) -> dict[str, Any]:
    """Return a solver's parameters, with the tuned controls if `anneal` asks for them, and any offsets as a list.

    The user's own `anneal_schedule` or `anneal_offsets` stays. A reverse anneal and a fast anneal are left as they are.
    """
    settings = dict(settings)
    if isinstance(settings.get("anneal_offsets"), Mapping):
        offsets = offsets_of(settings["anneal_offsets"], model.labels.tolist(), limits.qubits)
        settings["anneal_offsets"] = offset_list(offsets, model.labels, limits.qubits)
    if anneal != "tuned" or settings.get("fast_anneal") or not len(model.labels):
        return settings
    points = points_of(settings.get("annealing_time"), settings.get("anneal_schedule"))
    if settings.get("anneal_schedule") is None:
        try:
            limits.check_time(points[-1, 0])
        except OptionError as error:
            raise OptionError(f"with --anneal tuned, {error}") from None
        settings.pop("annealing_time", None)
        window = freezing_window(model, SCHEDULES[machine])
        settings["anneal_schedule"] = schedule_through(window, points[-1, 0], limits)
    is_reverse = points[0, 1] == 1
    if "anneal_offsets" not in settings and not is_reverse and (offsets := tuned_offsets(model, limits)).any():
        settings["anneal_offsets"] = offset_list(offsets, model.labels, limits.qubits)
    return settings


def freezing_window(model: Model, schedule: Schedule) -> tuple[float, float]:
    """Return the s at which the model's variables start to freeze, and that at which they have frozen."""
    held = _holding_strengths(model)
    held = held[(held > 0) & ~_is_auxiliary(model)]
    strong, weak = np.quantile(held, _QUANTILES) if len(held) else (1, 1)
    start = schedule.where_ratio_is(_START_RATIO * strong**_POWER)
    end = schedule.where_ratio_is(_END_RATIO * weak**_POWER)
    start = min(max(start, _EARLIEST), _LATEST - _TAIL)
    if model.placement is None and strategy_for(model.options).tie_break is None:
        return round(start, 3), _LATEST_FOR_OTHER_GADGETS
    return round(start, 3), round(min(max(end, start + _TAIL / 2), _LATEST), 3)


def schedule_through(window: tuple[float, float], microseconds: float, limits: SolverLimits) -> list[list[float]]:
    """Return a schedule of this length, which hurries to the window and from it as fast as the solver allows.

    It is linear if the solver takes too few points, or if the time allows nothing else.
    """
    start, end = window
    levels = [start, end, round(end + _TAIL, 3), 1.0] if limits.points > 4 else [start, end, 1.0]
    ticks = np.ceil(np.diff([0, *levels]) * limits.shortest / TICK + 1e-6)  # the least for each leg
    spare = math.floor(microseconds / TICK + 1e-6) - ticks.sum()
    if spare < 0 or limits.points <= len(levels):
        return [[0.0, 0.0], [float(microseconds), 1.0]]
    tail = round(spare * _TAIL_SHARE) if len(levels) > 3 else 0
    ticks[1:3] += spare - tail, tail
    times = [*np.round(np.cumsum(ticks[:-1]) * TICK, 2).tolist(), float(microseconds)]
    return [[0.0, 0.0], *map(list, zip(times, levels))]


def tuned_offsets(model: Model, limits: SolverLimits) -> Array:
    """Return the anneal offset of each of the model's qubits, within the range of each.

    An auxiliary of the paper's gadget is free in some states, and an anneal favours those states whether or not they
    are solutions. An auxiliary that is advanced has lost its transverse field by the time that the variables freeze.
    """
    tie_break = strategy_for(model.options).tie_break if _has_native_terms(model) else None
    advance = _ADVANCES.get(tie_break or "", 0.0)
    low, high = limits.ranges_at(model.labels.tolist()).T
    offsets: Array = np.clip(advance * _is_auxiliary(model), np.minimum(low, 0), np.maximum(high, 0))
    return offsets


def gains_from_partial(model: Model) -> bool:
    """Return True if `--tie-break partial` would give this model of `--optimize success` stronger terms."""
    formula = model.formula
    is_plain = not (formula.weighted or formula.problem or formula.is_count.any() or formula.xor.any())
    is_of_clauses = is_plain and bool((formula.widths > 2).mean() > 0.9)  # a circuit does better with its cells
    return is_of_clauses and model.certificate is not None and not model.options.integer


def _has_native_terms(model: Model) -> bool:
    """Return False for a routed model. Its terms are far weaker than its chains, and offsets only did it harm."""
    return model.placement is None or model.placement.embedder == "native" or model.certificate is not None


def _holding_strengths(model: Model) -> Array:
    """Return what keeps each qubit from turning over.

    A chain turns one coupler at a time, so that is its strongest coupler. A lone qubit feels all its couplers at once.
    """
    ising = model.ising
    ends, sizes = np.append(ising.head, ising.tail), np.tile(np.abs(ising.couplers), 2)
    strongest = np.zeros(len(ising))
    np.maximum.at(strongest, ends, sizes)
    together = np.sqrt(np.bincount(ends, sizes**2, len(ising))) / 2
    is_lone = np.diff(model.chains[1])[model.owners] == 1
    return np.where(is_lone, np.maximum(strongest, together), strongest)


def _is_auxiliary(model: Model) -> Array:
    spins = model.chains[0][model.owners]
    is_auxiliary: Array = (spins > model.formula.num_variables) & (spins != model.field_spin)
    return is_auxiliary if model.readers is None else np.zeros(len(spins), bool)
