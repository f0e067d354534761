"""The base driver for samplers that cost money.

Such a sampler is called only once, a signal cancels what is still queued, and every answer is saved to disk.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.samplers.dimod_driver import DimodDriver, in_thread, is_done
from sat2ising.samplers.driver import Quote, Request
from sat2ising.samplers.paid.archive import RETENTION, Archive, archive_of
from sat2ising.samplers.paid.connection import children_of, connection_in, graph_id_of, region_of
from sat2ising.samplers.paid.job import CANCELLED, Job, ending_of
from sat2ising.samplers.paid.ledger import Ledger
from sat2ising.samplers.paid.receipts import LABEL_OPENING, Receipt, chains_of, has_our_label, problems_like
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError, Uncollected, cause, counted
from sat2ising.support.monitor import Monitor
from sat2ising.support.shell import IS_WINDOWS, command_line

_LOOKUP_SECONDS = 30  # how long to look for a submission whose reply was lost, before leaving it to `sample --resume`
_QUIT_KEY = "Ctrl-Break" if IS_WINDOWS else "Ctrl-\\"


@dataclass(frozen=True)
class Submission:
    """One problem to send to the solver, with the sampler's arguments for it."""

    bqm: Any
    settings: dict[str, Any]
    signs: Array | None = None  # ±1 for each qubit, if a spin-reversal transform was applied


class PaidDriver(DimodDriver):
    is_paid = True
    repeats = False
    withheld: tuple[str, ...] = ()  # the `--param`s that are not passed on with a problem

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        self.ledger = Ledger()
        self.calls: int | None = None  # the most calls that a hybrid run will make
        self.was_interrupted = False  # True after a KeyboardInterrupt, which only a caller of the Python API gets

    @property
    def name(self) -> str:
        return f"the sampler {self.options.sampler_name}"

    def expect(self, calls: int | None) -> None:
        self.calls = calls
        self.ledger.has_folder = True

    def submissions(self, request: Request, settings: dict[str, Any]) -> tuple[Quote, Iterator[Submission]]:
        """Return what a call will cost, and its submissions."""
        return self.quote(), iter([Submission(self.bqm_of(request), settings)])

    def explained(self, error: Exception) -> str:
        return f"{self.name} failed: {cause(error)}"

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        """Make the submissions of one call, save their answers, and return the reads, or None if there are none.

        A signal or a failure keeps further submissions from being made. A time limit does not.
        """
        ledger, monitor = self.ledger, request.monitor
        settings = {key: value for key, value in settings.items() if key not in self.withheld}
        quote, submissions = self.submissions(request, settings)
        if monitor.stopped:
            return None
        ledger.open(request.model)
        if self.calls is None:
            monitor.show_note(f"{self.name} gets {quote}")
        elif ledger.calls == 1:
            monitor.show_note(f"{self.name} gets up to {quote.times(self.calls)}; each call is saved in {ledger.name}")
        try:
            for submission in submissions:
                if not monitor.stopped:
                    self._submit(submission, request.model, monitor)
        except Sat2IsingError as error:
            if not ledger.answers:
                raise
            monitor.hold_answer()
            monitor.warn(f"{error}; going on with the {counted(ledger.reads, 'read')} in hand")
        if ledger.saved_answers and self.calls is None:
            monitor.show_note(f"saved {ledger.stem}.samples.json, and its model {ledger.stem}.ising.json")
        if self.was_interrupted:
            saved = f"the answer is saved in {ledger.stem}.samples.json"
            raise KeyboardInterrupt(saved if ledger.saved_answers else "no answer was saved")
        return ledger.samples if ledger.answers else None

    def _submit(self, submission: Submission, model: Model, monitor: Monitor) -> None:
        """Save a receipt, submit one problem, wait for it to end, and save its answer."""
        ledger, settings = self.ledger, submission.settings
        if "label" in self.parameters():
            settings = {"label": f"{LABEL_OPENING}{ledger.stem} #{len(ledger.receipts) + 1}"} | settings
        receipt = ledger.add_receipt(label=settings.get("label"), **self._facts(submission, model))
        job = Job(lambda: self.sampler.sample(submission.bqm, **settings))
        self._await(job, receipt, monitor)
        fetched = self._fetched_if_lost(job, receipt, monitor)
        try:
            answer = (fetched or job).outcome.result()
        except Exception as error:
            return self._unanswered(error, job, receipt, monitor)
        if fetched:
            ledger.add_fetched(answer, receipt, self.options.sampler_name)
        else:
            ledger.add_answer(answer, self.samples_in, receipt, self.options.sampler_name)
        try:
            ledger.save_samples()
            ledger.save_receipts()
        except Sat2IsingError as error:
            raise Sat2IsingError(f"{error}{self._recovery(receipt) if receipt['problem_id'] else ''}") from None

    def _facts(self, submission: Submission, model: Model) -> dict[str, Any]:
        """Return what a receipt must hold for the answer to be found and read without this sampler."""
        facts: dict[str, Any] = {"graph_id": graph_id_of(self.sampler)}
        if region := region_of(self.sampler):
            facts["region"] = region
        if submission.signs is not None:
            facts["reversed_qubits"] = model.ising.labels[submission.signs < 0].tolist()
        if chains := chains_of(self.sampler, self.names_of(model)):
            facts["chains"] = chains
        if self.ledger.controls and not self.ledger.receipts:  # all submissions of a call have the same
            facts |= self.ledger.controls.figures()
        return facts

    def _fetched_if_lost(self, job: Job, receipt: Receipt, monitor: Monitor) -> Job | None:
        """Fetch the answer from D-Wave if Ocean has lost track of a problem that still runs.

        Return the job that did the fetching, once it has ended, or None if no fetch was needed or possible.
        """
        archive = archive_of(self.sampler)
        if archive is None:
            return None
        lacks_reply = not receipt["problem_id"] and job.may_have_been_accepted
        if lacks_reply and has_our_label(receipt):  # a label that the user chose may be on other problems too
            self._look_up(receipt, archive, monitor)
        if not (lacks_reply or job.lost_by_cancelling) or not receipt["problem_id"] or not self._can_read(receipt):
            return None
        fetched = Job(lambda: archive.answer(receipt["problem_id"]))
        self._await(fetched, receipt, monitor, may_cancel=False)
        return fetched

    def _look_up(self, receipt: Receipt, archive: Archive, monitor: Monitor) -> None:
        """Search D-Wave's problems for the receipt's label, and record the problem's id if there is exactly one match.

        Finding none proves nothing yet, since the request may still be on its way.
        """
        monitor.show_progress(f"sample: looking for the problem labelled '{receipt['label']}'")
        search = in_thread(lambda: problems_like(receipt, self.ledger.receipts, archive))
        deadline, signals = time.monotonic() + _LOOKUP_SECONDS, monitor.signals
        while not is_done(search):
            if time.monotonic() > deadline or monitor.signals > signals:
                return
        if not search.exception() and len(found := search.result()) == 1:
            self._record(receipt, monitor, problem_id=found[0])
            monitor.show_note(f"the reply to a submission was lost, but its label led to the problem {found[0]}")

    def _await(self, job: Job, receipt: Receipt, monitor: Monitor, may_cancel: bool = True) -> None:
        """Wait until the job ends, and record its problem's id as soon as that is known.

        A signal asks to cancel the job, if `may_cancel` is True, but no number of signals ends the wait: a problem that
        runs is charged for, whether or not anyone reads its answer.
        """
        signals = monitor.signals
        while True:
            try:
                has_ended = is_done(job.outcome)
                if not receipt["problem_id"] and job.problem_id:
                    self._record(receipt, monitor, problem_id=job.problem_id)
                if has_ended:
                    return
                awaited = f"the problem {receipt['problem_id']}" if receipt["problem_id"] else self.name
                monitor.show_progress(f"sample: waiting for {awaited}")
                if monitor.stopped and may_cancel:
                    job.cancel()
                if monitor.signals > signals:
                    signals = monitor.signals
                    monitor.show_warning(
                        f"no more is submitted; waiting for {awaited} to be cancelled or, if it is too late, to save "
                        f"its answer. {_QUIT_KEY} quits at once, and {self.ledger.stem}.problems.json has its receipt"
                    )
            except KeyboardInterrupt:
                if job.outcome.done() and isinstance(job.outcome.exception(), KeyboardInterrupt):
                    raise
                self.was_interrupted = True
                monitor.request_stop()

    def _record(self, receipt: Receipt, monitor: Monitor, **facts: str) -> None:
        """Add facts to a receipt, and save it. If saving fails, only warn.

        A full disk is no reason to abandon a job that has been submitted.
        """
        receipt |= facts
        try:
            self.ledger.save_receipts()
        except Sat2IsingError as error:
            monitor.show_warning(f"{error}; it lacks {', '.join(f'{key} {value}' for key, value in facts.items())}")

    def _unanswered(self, error: Exception, job: Job, receipt: Receipt, monitor: Monitor) -> None:
        """Record how a job without an answer ended, and raise an error unless the user had it cancelled.

        The error is `Uncollected` if the problem was accepted, or may have been, so that an answer may still come.
        """
        ending = ending_of(error)
        if ending:
            self._record(receipt, monitor, status=ending)
        if ending == CANCELLED and monitor.stopped:
            monitor.show_note(f"cancelled the problem {receipt['problem_id']} in the queue, so it costs nothing")
        elif ending == CANCELLED:
            raise Sat2IsingError(f"the problem {receipt['problem_id']} was cancelled from elsewhere")
        elif receipt["problem_id"] and not ending:
            accepted = f"the problem {receipt['problem_id']} was accepted, so do not submit it again"
            raise Uncollected(f"{self.explained(error)}; {accepted}{self._recovery(receipt)}")
        elif job.may_have_been_accepted and not ending:
            unsure = (
                "no reply came, so the problem may have been accepted and charged: check before you submit it again"
            )
            raise Uncollected(f"{self.explained(error)}; {unsure}{self._recovery(receipt)}")
        else:
            raise Sat2IsingError(self.explained(error))

    @property
    def is_composite(self) -> bool:
        return bool(children_of(self.sampler))

    def _can_read(self, receipt: Receipt) -> bool:
        """Return True if an answer that is fetched from D-Wave can be mapped back to the model's spins.

        Only a composite knows what it sent to its child, so its answer can be read only if the receipt has the chains.
        """
        return not self.is_composite or "chains" in receipt

    def _recovery(self, receipt: Receipt) -> str:
        """Return the ending for an error message that tells the user how to get this receipt's answer."""
        path = f"{self.ledger.stem}.problems.json"
        is_findable = receipt["problem_id"] or receipt["label"]
        if not is_findable or not self._can_read(receipt) or archive_of(self.sampler) is None:
            return f"; {path} has the receipt"
        words = ["sat2ising", "sample", "--resume", path]
        if isinstance(self.options.sampler, str) and self.options.sampler != "qpu":
            words += ["--sampler", self.options.sampler]
        for key, value in connection_in(self.options.params).items():
            if key in self.withheld and key != "solver":  # no solver is needed to fetch an answer
                words += ["--param", f"{key}={value}"]
        does = "fetches the answers" if receipt["problem_id"] else "looks it up by its label, and fetches the answers"
        return f"; `{command_line(words)}` {does}. Do that soon: {RETENTION}"
