"""A sampler that costs money: it is called once, it is waited for, and its answer is saved."""

from collections.abc import Iterator, Mapping
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import with_solver_times
from sat2ising.options import SampleOptions
from sat2ising.samplers.dimod_driver import POLL, DimodDriver, in_thread
from sat2ising.samplers.driver import Quote, Request
from sat2ising.samplers.paid.ledger import Ledger, Receipt
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError, cause, counted
from sat2ising.support.monitor import Monitor


@dataclass(frozen=True)
class Submission:
    bqm: Any
    settings: dict[str, Any]
    signs: Array | None = None  # of a spin-reversal transform


class PaidDriver(DimodDriver):
    is_paid = True
    repeats = False

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        self.ledger = Ledger()
        self.calls: int | None = None  # in a hybrid run, the most that it makes
        self.was_interrupted = False  # by Python's own KeyboardInterrupt, which only a caller of the API gets

    @property
    def name(self) -> str:
        return f"the sampler {self.options.sampler_name}"

    def expect(self, calls: int | None) -> None:
        self.calls = calls
        self.ledger.has_folder = True

    def submissions(self, request: Request, settings: dict[str, Any]) -> tuple[Quote, Iterator[Submission]]:
        """What a call will cost, and its submissions."""
        return self.quote(), iter([Submission(self.bqm_of(request), settings)])

    def explained(self, error: Exception) -> str:
        return f"{self.name} failed: {cause(error)}"

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        """Only a signal keeps a submission from being made. A time limit does not."""
        ledger, monitor = self.ledger, request.monitor
        quote, submissions = self.submissions(request, settings)
        if monitor.stopped:
            return None
        ledger.open(request.model)
        if self.calls is None:
            monitor.show_note(f"{self.name} gets {quote}")
        elif ledger.calls == 1:
            monitor.show_note(f"{self.name} gets up to {quote.times(self.calls)}; each call is saved in {ledger.name}")
        for submission in submissions:
            if monitor.stopped:
                break
            self._submit(submission, request.model, monitor)
        if ledger.answers and self.calls is None:
            monitor.show_note(f"saved {ledger.stem}.samples.json, and its model {ledger.stem}.ising.json")
        if self.was_interrupted:
            raise KeyboardInterrupt(f"the answer is saved in {ledger.stem}.samples.json")
        return ledger.samples if ledger.answers else None

    def _submit(self, submission: Submission, model: Model, monitor: Monitor) -> None:
        ledger, settings = self.ledger, submission.settings
        if "label" in self.parameters():
            settings = {"label": f"sat2ising {ledger.stem} #{len(ledger.receipts) + 1}"} | settings
        receipt = ledger.add_receipt(label=settings.get("label"), graph_id=_graph_id(self.sampler))
        if submission.signs is not None:
            receipt["reversed_qubits"] = model.labels[submission.signs < 0].tolist()
        try:
            answer = self._answer(submission.bqm, settings, receipt, monitor)
        except Exception as error:
            reads = sum(int(samples.counts.sum()) for samples in ledger.answers)
            kept = f"; the {counted(reads, 'read')} so far are in {ledger.stem}.samples.json" if reads else ""
            raise Sat2IsingError(f"{self.explained(error)}{kept}") from None
        receipt["problem_id"] = receipt["problem_id"] or _text(answer.info.get("problem_id"))
        timing = answer.info.get("timing")
        if isinstance(timing, Mapping):
            receipt["timing"] = {
                str(key): float(value) for key, value in timing.items() if isinstance(value, int | float)
            }
        try:
            samples = with_solver_times(self.samples_in(answer, model), answer.info)
        except Sat2IsingError as error:
            ledger.save_receipts()
            raise Sat2IsingError(f"{error}; its answer is in {ledger.save_unread(answer)}") from None
        signs = np.int8(1) if submission.signs is None else submission.signs
        ledger.add_answer(replace(samples, states=samples.states * signs, sampler=self.options.sampler_name))

    def _answer(self, bqm: Any, settings: dict[str, Any], receipt: Receipt, monitor: Monitor) -> Any:
        """Waits through any number of signals: the problem is charged for whether or not anyone reads its answer."""
        pending: list[Any] = []

        def work() -> Any:
            pending.append(self.sampler.sample(bqm, **settings))
            pending[0].resolve()
            return pending[0]

        outcome = in_thread(work)
        signals = monitor.signals
        while True:
            try:
                is_done = bool(wait([outcome], POLL).done)
                if pending and not receipt["problem_id"] and (known := _problem_id(pending[0])):
                    receipt["problem_id"] = known
                    self.ledger.save_receipts()
                if is_done:
                    return outcome.result()
                awaited = f"the problem {receipt['problem_id']}" if receipt["problem_id"] else self.name
                monitor.show_progress(f"sample: waiting for {awaited}")
                if monitor.signals > signals:
                    signals = monitor.signals
                    monitor.show_warning(
                        f"waiting for {awaited}, which is paid for, to save its answer; no more is submitted. "
                        f"Ctrl-\\ quits without it, and {self.ledger.stem}.problems.json has its receipt"
                    )
            except KeyboardInterrupt:
                if outcome.done() and isinstance(outcome.exception(), KeyboardInterrupt):
                    raise
                self.was_interrupted = monitor.stopped = True
                monitor.signals += 1


def _problem_id(answer: Any) -> str | None:
    """As soon as the solver has accepted the problem."""
    with suppress(Exception):
        return _text(answer.wait_id(timeout=0))
    return None


def _graph_id(sampler: Any) -> str | None:
    """The name of the working graph, which changes when a chip is recalibrated."""
    with suppress(Exception):
        properties = getattr(sampler, "properties", None) or {}
        own = properties.get("graph_id") or getattr(getattr(sampler, "solver", None), "graph_id", None)
        children = map(_graph_id, getattr(sampler, "children", None) or ())
        return _text(own) or next(filter(None, children), None)
    return None


def _text(value: object) -> str | None:
    return None if value is None else str(value)
