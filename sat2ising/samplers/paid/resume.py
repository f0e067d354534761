"""Collect the answers to problems that were submitted before, for `sample --resume`. Nothing is submitted."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from sat2ising.core.model import Model
from sat2ising.core.options import DecodeOptions, SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.table import read_samples
from sat2ising.formats.source import read_model_file
from sat2ising.samplers.dimod_driver import in_thread, is_done
from sat2ising.samplers.paid.archive import RETENTION, Archive, archive_of, configured_archive
from sat2ising.samplers.paid.connection import explained, is_kind_of
from sat2ising.samplers.paid.driver import PaidDriver
from sat2ising.samplers.paid.job import CANCELLED, FAILED, ending_of
from sat2ising.samplers.paid.ledger import Ledger
from sat2ising.samplers.paid.receipts import (
    ENDING,
    Receipt,
    chains_of,
    controls_of,
    has_our_label,
    problems_like,
    read_receipts,
)
from sat2ising.samplers.run import open_driver
from sat2ising.support.errors import OptionError, Sat2IsingError, counted
from sat2ising.support.files import display_name
from sat2ising.support.monitor import Monitor, Silent

_ELSEWHERE = "if it was submitted with another profile or region, give that as --param profile=NAME or region=NAME"


def submitted_model_path(receipt_path: str) -> str | None:
    """Return the path of the model that was saved beside the receipts, or None if it is not there."""
    path = receipt_path.removesuffix(ENDING) + ".ising.json"
    return path if receipt_path.endswith(ENDING) and os.path.isfile(path) else None


def resumed(path: str, model_path: str, options: SampleOptions, monitor: Monitor) -> tuple[Model, Samples]:
    """Fetch the answers to the receipts in `path`, and return the model and all the reads that can be had.

    If no answer is missing, the reads are saved beside the receipts.
    """
    model = read_model_file(model_path)
    ledger = Ledger()
    ledger.stem, ledger.model, ledger.receipts = path.removesuffix(ENDING), model, read_receipts(path, model)
    collector = _Collector(ledger, _archive_for(ledger, options, monitor), options.sampler_name, monitor)
    failures = [failure for receipt in ledger.receipts if (failure := collector.collect(receipt))]
    if collector.has_found_ids and path.endswith(ENDING):
        with suppress(Sat2IsingError):  # the next run would find them again
            ledger.save_receipts()
    if not ledger.answers:
        reason = failures[0] if failures else "each of its problems was cancelled or refused"
        raise Sat2IsingError(f"{display_name(path)}: no answer: {reason}")
    monitor.hold_answer()
    saved = _saved_beside(path, model)
    ledger.controls = controls_of(ledger.receipts) or (saved.controls if saved else None)
    if not failures and saved and not _states_of(saved) <= _states_of(ledger.samples):
        monitor.warn(
            f"the fetched reads differ from those in {ledger.stem}.samples.json, as when a composite changed them: "
            "going on with the saved ones"
        )
        return model, saved
    if not failures and path.endswith(ENDING):
        try:
            ledger.save_samples()
            monitor.show_note(f"saved {ledger.stem}.samples.json, for the model {model_path}")
        except Sat2IsingError as error:
            failures.append(str(error))
    for failure in failures:
        monitor.warn(f"{failure}; going on with the {counted(ledger.reads, 'read')} in hand")
    return model, ledger.samples


def _archive_for(ledger: Ledger, options: SampleOptions, monitor: Monitor) -> Archive:
    """Return D-Wave's store of past problems for the sampler's account.

    A sampler's class may bring its own account, so the sampler is tried first. It cannot start while its solver is
    offline, and the account in Ocean's configuration is then used instead.
    """
    region = next((receipt["region"] for receipt in ledger.receipts if receipt.get("region")), None)
    params = dict(options.params)
    if region and not {"region", "endpoint"} & params.keys():
        params["region"] = region
    try:
        driver = open_driver(replace(options, params=params) if options.sampler == "qpu" else options)
    except OptionError:
        raise
    except Sat2IsingError as error:
        configured = configured_archive(params)
        monitor.show_note(f"{error}; fetching the answers without it, by their ids")
        return configured
    with closing(driver):
        if not isinstance(driver, PaidDriver) or (archive := archive_of(driver.sampler)) is None:
            raise OptionError(
                f"--resume needs a sampler with a connection to D-Wave, which {options.sampler_name} lacks"
            )
        # Releases up to 0.3.0 kept no chains. The sampler gives the same ones for as long as its chip is the same.
        if chains := chains_of(driver.sampler, driver.names_of(ledger.model)):
            for receipt in ledger.receipts:
                receipt.setdefault("chains", chains)
    return archive


def _saved_beside(path: str, model: Model) -> Samples | None:
    with suppress(Sat2IsingError):
        return read_samples(path.removesuffix(ENDING) + ".samples.json", model, Silent(), DecodeOptions())
    return None


def _states_of(samples: Samples) -> set[bytes]:
    return {row.tobytes() for row in samples.states > 0}


def _awaited(request: Callable[[], Any]) -> Any:
    """Make a request in another thread, so that a signal ends the wait at once on any system."""
    outcome = in_thread(request)
    while not is_done(outcome):
        pass
    return outcome.result()


class _Collector:
    """An object that fetches the answer for each saved receipt from D-Wave, and adds it to the run's `Ledger`."""

    def __init__(self, ledger: Ledger, archive: Archive, sampler_name: str, monitor: Monitor) -> None:
        self.ledger, self.archive, self.sampler_name, self.monitor = ledger, archive, sampler_name, monitor
        self.has_found_ids = False

    def collect(self, receipt: Receipt) -> str | None:
        """Fetch one receipt's answer. Return why an answer that may exist is missing, or None if nothing is missing."""
        if receipt.get("status") in (CANCELLED, FAILED):
            return None
        try:
            if not receipt["problem_id"]:
                self._find_id(receipt)
            self._fetch(receipt)
        except Sat2IsingError as error:
            return str(error)
        return None

    def _find_id(self, receipt: Receipt) -> None:
        """Look for a submission whose reply was lost. Not finding it is no proof that it was free."""
        receipts, label = self.ledger.receipts, receipt.get("label")
        number = next(number for number, other in enumerate(receipts, 1) if other is receipt)
        unsure = f"submission {number} got no reply, and may have been charged"
        if not label or not isinstance(label, str):
            raise Sat2IsingError(f"{unsure}; it has no label to find it by, so look for it in Leap's list of problems")
        self.monitor.show_progress(f"sample: looking for the problem labelled '{label}'")
        try:
            found = _awaited(lambda: problems_like(receipt, receipts, self.archive))
        except Exception as error:
            raise Sat2IsingError(f"{unsure}, but cannot be looked up: {explained(error)}") from None
        if len(found) > 1:
            raise Sat2IsingError(
                f"{unsure}; the problems {', '.join(found)} all have its label, "
                f"so enter the right one as the problem_id of receipt {number}, and resume again"
            )
        if not found:
            raise Sat2IsingError(f"{unsure}; D-Wave lists no problem labelled '{label}', but {RETENTION}; {_ELSEWHERE}")
        if not has_our_label(receipt):
            self.monitor.show_warning(f"taking the problem {found[0]} for submission {number}, by its label and time")
        receipt["problem_id"] = found[0]
        self.has_found_ids = True

    def _fetch(self, receipt: Receipt) -> None:
        problem = receipt["problem_id"]
        self.monitor.show_progress(f"sample: waiting for the problem {problem}")
        try:
            answer = _awaited(lambda: self.archive.answer(problem))
        except Exception as error:
            if is_kind_of(error, "ResourceNotFoundError"):
                raise Sat2IsingError(f"D-Wave does not know the problem {problem}: {RETENTION}; {_ELSEWHERE}") from None
            if not ending_of(error):
                raise Sat2IsingError(f"the problem {problem}: {explained(error)}") from None
            self.monitor.show_note(f"the problem {problem} has no answer: {ending_of(error)}")
        else:
            self.ledger.add_fetched(answer, receipt, self.sampler_name)
