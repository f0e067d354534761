"""The plan for a target: embed the candidates, race them under the rotors, and fall back on `--hybrid`."""

from collections.abc import Sequence
from dataclasses import replace

from sat2ising.advice.plan.budget import with_cost, within_budget
from sat2ising.advice.plan.candidate import NO_ROOM, Candidate, is_d_wave
from sat2ising.advice.plan.classical import Attempt, attempt_all, best_of, refuting
from sat2ising.advice.plan.controls import longer_anneals
from sat2ising.advice.plan.race import FIRST_READS, leader_of, race, usable_among
from sat2ising.advice.plan.result import Plan, arguments, spelt
from sat2ising.advice.plan.trial import TOO_LARGE, Trial, is_too_large
from sat2ising.advice.rules import changes_of
from sat2ising.compiler.lower.scale import control_errors, least_step
from sat2ising.compiler.reduce import reduce
from sat2ising.core.formula import Formula
from sat2ising.core.options import Options
from sat2ising.core.strategy import strategy_for
from sat2ising.machines.device import Complete, Device
from sat2ising.solving.choices import FOR_SUCCESS, PLAIN_LOOP, Changes, pinned
from sat2ising.support.monitor import Monitor

_CLASSICAL_SECONDS = 2.0
_HYBRID_CALLS = 1000


def plan_for_annealer(
    formula: Formula, machine: Device | Complete, base: Options, monitor: Monitor, budget: float | None = None
) -> Plan:
    """Return the plan for this machine. `base` holds the user's own options."""
    loaded = replace(base, target=machine) if isinstance(machine, Device) else base
    # On weighted input the loops go first, since a read can only be judged against a good cost.
    loops = _loops(formula, base, monitor, to_follow=4) if formula.weighted else []
    candidates = _built(formula, loaded, machine, monitor)
    race(candidates, [], loops, base, monitor)
    if is_d_wave(machine):
        candidates += longer_anneals(candidates, loops, machine, loaded, monitor)
    usable = usable_among(candidates)
    if not loops and not any(one.hits for one in usable):
        loops = _loops(formula, base, monitor, to_follow=0)

    provers = [one.changes for one in candidates if one.is_refuted] + [one.changes for one in refuting(loops)]
    decider = next((one for one in candidates if one.model and one.model.decided_by_presolve), None)
    sampled = [one for one in candidates if one.reads]
    best = leader_of(sampled, base, machine) if usable and not provers else None
    if provers:
        changes = {} if pinned({}) in provers else min(provers, key=len)
        reasons = [f"The formula is unsatisfiable, as solve proves with {spelt(changes)}. No annealer is needed."]
    elif decider and not (best and best.hits):
        best, changes, reasons = None, decider.changes, []
    elif best and (shortfall := _shortfall(formula, sampled, loops)):
        best, changes, reasons = None, _in_parts(loops), [*_on_success(sampled, formula), shortfall]
    elif best:
        changes = best.changes
        reasons = _on_success(sampled, formula) + _on_lead(best, sampled, formula, loaded, monitor)
    else:
        changes, reasons = _without_reads(formula, candidates, loops, machine)
    if decider and not provers:
        reasons.append(f"With {spelt(decider.changes)}, presolve alone decides the formula, and no annealer runs.")
        reasons += ["Use that if you only want the answer. The command below is the best that anneals."] if best else []
    chosen = next((one for one in candidates if one.changes == changes and not provers), None)
    copies = chosen.copies_on(machine) if chosen else None
    if copies == 1:
        copies = None
    changes = {**changes, "copies": "max"} if copies else changes
    described = [one.described(base, machine) for one in candidates]
    is_complete = not monitor.expired() and all(one.remark != TOO_LARGE for one in candidates)
    plan = Plan(described, [], reasons, True, is_complete, copies=copies)
    if best and best.hits:
        plan = with_cost(plan, best, machine)
    needs_annealer = not provers and not (decider and chosen is decider)
    if budget is not None and needs_annealer and isinstance(machine, Device):
        plan, changes = within_budget(plan, changes, chosen, machine, float(budget))
    return replace(plan, recommended=arguments(changes, base))


def _loops(formula: Formula, base: Options, monitor: Monitor, to_follow: int) -> list[Attempt]:
    """Run `--hybrid` on this computer, for a cost that the reads should reach, and to choose the better loop."""
    ways = [PLAIN_LOOP] if formula.is_quadratic else [PLAIN_LOOP, {**PLAIN_LOOP, "presolve": True}]
    return attempt_all(formula, ways, Options(seed=base.seed), _CLASSICAL_SECONDS, monitor, to_follow)


def _built(formula: Formula, base: Options, machine: Device | Complete, monitor: Monitor) -> list[Candidate]:
    """Return the candidates with their first reads. The likeliest is built first, in case the plan is cut short."""
    success = Candidate(changes_of("optimize-success"))
    presolved = Candidate({**success.changes, **changes_of("presolve")})
    smallest = Candidate({"optimize": "size", "presolve": True})
    largest_gap = Candidate({} if base.integer else pinned({}))
    order = [success, largest_gap, presolved, smallest]
    light = Candidate(changes_of("light-weights"))
    if formula.weighted and not base.integer:  # light weights count small fractions, which whole numbers cannot hold
        order.insert(1, light)
    order = order[:1] if formula.is_quadratic else order
    kept: list[Candidate] = []
    has_chains = isinstance(machine, Device)
    is_plain_sat = not (formula.weighted or formula.is_count.any() or base.integer)
    variables, spins = len(formula.variables), len(machine.qubits) if isinstance(machine, Device) else machine.size
    for number, candidate in enumerate(order):
        has_room = any(one.model for one in kept)
        if candidate is largest_gap and success.model and is_d_wave(machine) and not base.integer:
            continue  # the recipe beats it
        if candidate is smallest and has_room and has_chains and not formula.is_count.any():
            continue
        has_time = not is_too_large(formula, candidate.changes, monitor)
        if candidate is presolved and has_room and has_time and _is_left_alone(formula, monitor):
            continue
        kept.append(candidate)
        if candidate is largest_gap and variables > spins:
            candidate.remark, candidate.refusal = NO_ROOM, f"the formula has {variables} variables"
        elif candidate is largest_gap and success.remark == NO_ROOM and has_chains and is_plain_sat:
            candidate.remark = "not tried: it seldom takes fewer qubits"
        elif not monitor.expired() and not has_time:
            candidate.remark = TOO_LARGE
        elif not monitor.expired():
            candidate.build(formula, base, 0.7 / (len(order) - number), monitor)
            if candidate is light and success.model and candidate.model and not candidate.model.is_light:
                kept.pop()  # it kept the safe penalties, so it is the model of `success`
            elif candidate.remark is None:
                candidate.sample(FIRST_READS, base.seed or 0, monitor)
    return kept


def _is_left_alone(formula: Formula, monitor: Monitor) -> bool:
    """Return True if presolve adds nothing to what `--optimize success` does anyway."""
    trial = Trial("--presolve", monitor)

    def is_changed() -> bool:
        ways = (strategy_for(Options(optimize="success", presolve=presolve)) for presolve in (False, True))
        without, with_it = (reduce(formula, way.simplification, trial).formula for way in ways)
        return len(without.literals) != len(with_it.literals)

    return not trial.run(is_changed)


def _on_lead(
    best: Candidate,
    sampled: Sequence[Candidate],
    formula: Formula,
    base: Options,
    monitor: Monitor,
) -> list[str]:
    """Return what can be said of the leader's margin over the others."""
    others = [one for one in sampled if one is not best]
    if not others:
        return []
    name = spelt(best.changes)
    if any(one.hits * best.reads > best.hits * one.reads for one in others):
        return [f"{name} takes the least QPU time, though another candidate succeeds in a larger share of its reads."]
    if close := [spelt(one.changes) for one in others if not best.beats(one)]:
        return [f"No candidate did better than {name}, but these are within noise of it: {'; '.join(close)}."]
    reasons = [f"The reads favour {name}, by more than noise."]
    usual = next((one for one in others if one.changes == FOR_SUCCESS and not base.integer), None)
    if usual and not _leads_again(best, usual, formula, base, monitor):
        reasons.append(
            f"On another embedding, {name} lost its lead, so with another seed or chip try {spelt(FOR_SUCCESS)} too."
        )
    return reasons


def _shortfall(formula: Formula, sampled: Sequence[Candidate], loops: Sequence[Attempt]) -> str | None:
    """Return why `--hybrid` is the better advice, if it is: no read got as far as it did, or none can be judged."""
    loop = best_of(loops)
    reached = loop.best if loop else None
    nearest = min(outcome for one in sampled for outcome in one.outcomes)
    if reached and not reached[0] and reached < nearest:
        found = f"reached the cost {formula.objective(reached[1])}" if formula.weighted else "found a solution"
        read = "no read was feasible" if nearest[0] else f"the best read had {formula.objective(nearest[1])}"
        return f"On this computer --hybrid {found}" + (f", and {read}." if formula.weighted else ".")
    if formula.weighted and reached is None:
        return "There was no time to find a good cost to judge the reads by. --hybrid does best on most weighted files."
    return None


def _in_parts(loops: Sequence[Attempt]) -> Changes:
    loop = best_of(loops)
    return {**(loop.changes if loop else PLAIN_LOOP), "max_calls": _HYBRID_CALLS}


def _leads_again(best: Candidate, usual: Candidate, formula: Formula, base: Options, monitor: Monitor) -> bool:
    """Return True if the leader also beats the usual choice on another embedding, or there is no time to try.

    Success can differ tenfold between embeddings, which no interval shows.
    """
    assert best.model and usual.model
    if best.model.embedding == usual.model.embedding:
        return True
    seed = (base.seed or 0) ^ 1
    again = [Candidate(one.changes, goal=one.goal) for one in (best, usual)]
    for one in again:
        if not monitor.expired():
            one.build(formula, replace(base, seed=seed), 0.3, monitor)
        if one.remark is None:
            one.sample(best.reads, seed, monitor)
    return not all(one.reads for one in again) or again[0].beats(again[1])


def _on_success(usable: Sequence[Candidate], formula: Formula) -> list[str]:
    reasons = []
    if formula.weighted and usable[0].goal is not None:
        cost = formula.objective(usable[0].goal)
        reasons.append(f"A read counts as a success if it reaches the cost {cost}, the best of any run.")
    if not any(one.hits for one in usable):
        most = max(one.success_interval[1] for one in usable)
        reasons.append(
            f"No read succeeded, so success is below what the reads can show: under {most:.2g}. "
            "The mean falsified weight ranks the candidates, and --hybrid may serve better."
        )
    return reasons


def _without_reads(
    formula: Formula, candidates: Sequence[Candidate], loops: Sequence[Attempt], machine: Device | Complete
) -> tuple[Changes, list[str]]:
    hybrid = _in_parts(loops)
    models = [one.model for one in candidates if one.model and len(one.model.labels)]
    if models and not any(one.is_resolved and one.remark is None for one in candidates):
        finest = max(models, key=least_step)
        return hybrid, [
            f"The gap is at most {least_step(finest):.2g}, beside control errors of {control_errors(finest):.2g}.",
            "So the machine cannot tell the best answer from the next. --hybrid needs no such precision.",
        ]
    refusal = next((one.refusal for one in candidates if one.remark == NO_ROOM), None)
    if refusal and not models:
        return hybrid, [f"Nothing that was tried fits on {machine.name}: {refusal}. --hybrid solves it in parts."]
    if formula.weighted:
        reasons = ["No read was simulated. This is what does best on most files that have weights."]
        if (loop := best_of(loops)) and loop.figures.get("cost") is not None:
            reasons.append(f"On this computer --hybrid reached the cost {loop.figures['cost']}.")
        return hybrid, reasons
    spins = len(machine.qubits) if isinstance(machine, Device) else machine.size
    if not models and len(formula.literals) > 1.5 * spins:  # three literals take two qubits at the least
        return hybrid, [f"No read was simulated, and most files of this size do not fit on {machine.name} whole."]
    likeliest = next((one.changes for one in candidates if one.remark is None), FOR_SUCCESS)
    return likeliest, ["No read was simulated. This is what does best on most files."]
