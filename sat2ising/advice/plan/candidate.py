"""One way to compile for an annealer, and what the rotors' reads say of it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sat2ising.advice.plan.result import arguments, spelt
from sat2ising.advice.plan.trial import Trial
from sat2ising.answers.figures import Z_95, Figures, model_figures, qpu_seconds_to_solution, wilson_interval
from sat2ising.answers.reads import Reads
from sat2ising.answers.result import UNSATISFIABLE
from sat2ising.answers.tally import Tally
from sat2ising.compiler.lower.scale import control_errors, is_lost_in_noise, least_step
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE, Options, SampleOptions
from sat2ising.core.samples import QpuTime
from sat2ising.embedding.copies.tiling import room_for
from sat2ising.machines.controls import D_WAVE_FAMILIES, USUAL_TIME
from sat2ising.machines.device import Complete, Device
from sat2ising.samplers.qpu.timing import simulated_time
from sat2ising.samplers.rotor.driver import RotorDriver
from sat2ising.samplers.run import sample_batches
from sat2ising.solving.choices import Changes
from sat2ising.solving.pipeline import build
from sat2ising.support.arrays import derived_seed, total
from sat2ising.support.errors import NoRoom, Sat2IsingError
from sat2ising.support.monitor import Monitor

NO_ROOM = "does not fit"
FEW_HITS = 10  # with fewer, a success rate is known only roughly
_SHOWN = ("spins", "qubits", "longest_chain", "embedded_by", "certified_gap", "decided_by_presolve")


def is_d_wave(machine: Device | Complete | None) -> bool:
    """Return True if the machine is a D-Wave chip, whose time has a price and whose anneal has controls."""
    return isinstance(machine, Device) and machine.family in D_WAVE_FAMILIES


@dataclass(eq=False)
class Candidate:
    """One row of a plan for an annealer: the options that make it, its model, and the outcomes of its reads."""

    changes: Changes
    model: Model | None = None
    remark: str | None = "not tried"
    refusal: str | None = None
    is_hurried: bool = False  # whether the time limit may have shaped its embedding
    outcomes: list[tuple[int, int]] = field(default_factory=list)  # by read: hard clauses broken, and soft cost
    goal: int | None = None  # the cost that a read must reach to succeed, if any run has been feasible

    def build(self, formula: Formula, base: Options, share: float, monitor: Monitor) -> None:
        """Compile and embed, aiming at this `share` of the time left."""
        options = replace(base, **self.changes)
        self.remark = "cut short"
        trial = Trial(spelt(self.changes), monitor)
        with trial.aiming_at(share):
            allowance = trial.allowance()
            try:
                self.model = trial.run(lambda: build(formula, options, trial))
            except Sat2IsingError as error:
                self.refusal = error.finding if isinstance(error, NoRoom) else str(error)
                self.remark = "cut short" if trial.expired() else NO_ROOM
        if self.model:
            self.is_hurried = self.model.placed is not None and trial.elapsed > allowance / 2
            self.remark = "presolve alone decides it" if self.model.decided_by_presolve else None

    def sample(self, reads: int, seed: int, monitor: Monitor) -> None:
        """Add so many simulated reads. Those that an interrupt cuts off are not counted."""
        model = self.model
        assert model
        trial = Trial(spelt(self.changes), monitor)

        def outcomes() -> list[tuple[int, int]]:
            driver = RotorDriver(SampleOptions("rotor", reads, params={"annealing_time": self.microseconds}))
            driver.has_reads = True  # so that it gives none that were cut off
            # The rotors' temperature and errors are for couplers within ±1.
            unit, terms = (model.options.j_range or UNIT_RANGE)[1], model.terms
            scaled = model.with_ising(terms=replace(terms, linear=terms.linear / unit, couplers=terms.couplers / unit))
            samples = next(sample_batches(driver, scaled, derived_seed(seed, 7, self.reads), trial, False), None)
            if samples is None:
                return []
            found = Reads.of(model, samples)
            return list(zip(*(np.repeat(one, found.counts).tolist() for one in (found.falsified, found.costs))))

        if not monitor.expired():
            self.outcomes += trial.run(outcomes) or []

    def annealed(self, **controls: Any) -> "Candidate":
        """Return a candidate with the same model and no reads yet, which the rotors run with these further options."""
        changes = {**self.changes, "sampler": "rotor", **controls}
        return Candidate(changes, self.model, self.remark, is_hurried=self.is_hurried, goal=self.goal)

    @property
    def microseconds(self) -> float:
        """Return the annealing time of a read."""
        return float(self.changes.get("params", {}).get("annealing_time", USUAL_TIME))

    @property
    def reads(self) -> int:
        return len(self.outcomes)

    @property
    def hits(self) -> int:
        return sum(not broken and (self.goal is None or cost <= self.goal) for broken, cost in self.outcomes)

    @property
    def success_interval(self) -> tuple[float, float]:
        return wilson_interval(self.hits, self.reads)

    @property
    def falsified(self) -> tuple[float, float]:
        """Return the mean falsified weight, and half its 95% interval. A hard clause outweighs all soft ones."""
        assert self.model
        formula = self.model.formula
        unit = 10**formula.decimals
        hard = total(formula.weights[~formula.hard]) + unit
        weights = np.array([(broken * hard + cost) / unit for broken, cost in self.outcomes])
        return float(weights.mean()), Z_95 * float(weights.std()) / math.sqrt(max(self.reads - 1, 1))

    @property
    def is_resolved(self) -> bool:
        """Return True if a machine could tell its best answer from the next."""
        return self.model is not None and not is_lost_in_noise(self.model)

    @property
    def is_refuted(self) -> bool:
        return self.model is not None and Tally.of(self.model).verdict().status == UNSATISFIABLE

    def copies_on(self, machine: Device | Complete) -> int | None:
        """Return about how many copies of the model the chip holds, or None if there is no model or no chip."""
        if self.model is None or not len(self.model.labels) or not isinstance(machine, Device):
            return None
        return max(room_for(self.model.ising, machine), 1)

    def price_on(self, machine: Device | Complete, copies: int) -> QpuTime | None:
        """Return what reads of so many copies would cost, or None if there is no model or the machine is no D-Wave."""
        if self.model is None or not isinstance(machine, Device) or not is_d_wave(machine):
            return None
        qubits = copies * len(self.model.labels)
        return simulated_time(machine.properties, {"annealing_time": self.microseconds}, qubits)

    def qpu_seconds_on(self, machine: Device | Complete) -> float | None:
        """Return the QPU time for a 99% chance on a chip that is filled with copies, if some read has succeeded."""
        copies = self.copies_on(machine) or 1
        price = self.price_on(machine, copies)
        return qpu_seconds_to_solution(self.hits / self.reads, copies, price) if price and self.hits else None

    def beats(self, other: "Candidate") -> bool:
        """Return True if this candidate's reads are better than the other's by more than noise."""
        if self.success_interval[0] > other.success_interval[1]:
            return True
        if other.hits >= FEW_HITS or other.hits * self.reads > self.hits * other.reads:
            return False
        return sum(self.falsified) < other.falsified[0] - other.falsified[1]

    def described(self, base: Options, machine: Device | Complete) -> Figures:
        """Return the candidate's row of the plan."""
        model = self.model
        known = model_figures(model) if model else {}
        figures = {"options": arguments(self.changes, base), "fits": None, **{name: known.get(name) for name in _SHOWN}}
        figures |= dict.fromkeys(("gap_over_errors", "copies", "success", "success_low", "success_high"))
        figures |= {"mean_falsified": None, "mean_falsified_error": None, "reads": self.reads}
        figures["qpu_seconds_to_solution"] = self.qpu_seconds_on(machine)
        figures["remark"] = self.remark or ("embedded in haste: solve may do better" if self.is_hurried else None)
        if model or self.remark == NO_ROOM:
            figures["fits"] = model is not None
        if model and len(model.labels):
            errors = 0 if model.is_light else control_errors(model)  # light weights have no gap
            figures["gap_over_errors"] = least_step(model) / errors if errors else None
            figures["copies"] = self.copies_on(machine)
        if self.reads:
            figures["success"] = self.hits / self.reads
            figures["success_low"], figures["success_high"] = self.success_interval
            figures["mean_falsified"], figures["mean_falsified_error"] = self.falsified
        return figures
