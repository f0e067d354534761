"""The *ledger* of a paid run: the files that record its model, its submissions and their answers.

Nothing is submitted before these files can be written, and each answer is saved as it comes.
"""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import dimod
import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Controls, Samples
from sat2ising.formats.models.model_json import write_model
from sat2ising.formats.samples.sampleset import from_sampleset, to_sampleset, with_solver_times
from sat2ising.samplers.paid.receipts import Receipt, unembedded
from sat2ising.support.errors import Sat2IsingError, Uncollected, cause
from sat2ising.support.files import json_bytes, write


class Ledger:
    """The receipts and answers of the current call of a paid sampler, and the files in which they are saved.

    The files' names all start with `stem`. `STEM.ising.json` is the model, `STEM.problems.json` has a receipt for each
    submission, and `STEM.samples.json` has all reads so far. Each call of a hybrid run has its own stem, in one folder.
    """

    def __init__(self) -> None:
        self.name = f"qpu-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}"
        self.has_folder = False
        self.calls = 0
        self.stem = self.name
        self.receipts: list[Receipt] = []
        self.answers: list[Samples] = []
        self.saved_answers = 0
        self.controls: Controls | None = None  # the latest call's anneal schedule and offsets, on a QPU

    def open(self, model: Model) -> None:
        """Begin a new call of the sampler: forget the last call's receipts and answers, and save the model."""
        self.calls += 1
        if self.has_folder:
            self.stem = os.path.join(self.name, f"call-{self.calls:04}")
            try:
                os.makedirs(self.name, exist_ok=True)
            except OSError as error:
                raise Sat2IsingError(f"{self.name}: cannot write: {cause(error)}") from None
        self.model = model
        self.receipts = []
        self.answers = []
        self.saved_answers = 0
        write(f"{self.stem}.ising.json", write_model(model))

    def add_receipt(self, **facts: Any) -> Receipt:
        self.receipts.append({"problem_id": None, "submitted": time.strftime("%Y-%m-%dT%H:%M:%S%z"), **facts})
        self.save_receipts()
        return self.receipts[-1]

    def save_receipts(self) -> None:
        write(f"{self.stem}.problems.json", [json_bytes(self.receipts, indent=True)])

    def _save_unread(self, answer: Any, receipt: Receipt) -> str:
        """Save an answer that does not fit the model, and return the file's path. It was paid for all the same."""
        path = f"{self.stem}.answer-{self.receipts.index(receipt) + 1}.json"
        bare = dimod.SampleSet(answer.record, answer.variables, {}, answer.vartype)
        write(path, [json_bytes(bare.to_serializable(pack_samples=False))])
        return path

    def add_fetched(self, answer: Any, receipt: Receipt, sampler: str) -> None:
        """Add an answer that was fetched from D-Wave by its id. If the receipt has chains, unembed the answer first.

        Such an answer has passed through no composite that would have turned its qubits into spins of the model.
        """

        def read(answer: Any, model: Model) -> Samples:
            if receipt.get("chains"):
                answer = unembedded(answer, receipt["chains"], model)
            return from_sampleset(answer, model, f"the problem {receipt['problem_id']}")

        self.add_answer(answer, read, receipt, sampler)

    def add_answer(self, answer: Any, read: Callable[[Any, Model], Samples], receipt: Receipt, sampler: str) -> None:
        """Add the samples that `read` finds in a SampleSet, undoing the receipt's spin-reversal transform."""
        try:
            samples = read(answer, self.model)
        except Sat2IsingError as error:
            raise Uncollected(f"{error}; its answer is in {self._save_unread(answer, receipt)}") from None
        info = answer.info
        if not receipt["problem_id"] and info.get("problem_id") is not None:
            receipt["problem_id"] = str(info["problem_id"])
        if isinstance(timing := info.get("timing"), Mapping):
            numbers = {str(key): value for key, value in timing.items() if isinstance(value, int | float)}
            receipt["timing"] = {key: float(value) for key, value in numbers.items()}
        is_reversed = np.isin(self.model.ising.labels, receipt.get("reversed_qubits", []))
        states = np.where(is_reversed, -samples.states, samples.states)
        self.answers.append(with_solver_times(replace(samples, states=states, sampler=sampler), info))

    def save_samples(self) -> None:
        whole = to_sampleset(self.samples, self.model)
        whole.info["submissions"] = self.receipts
        write(f"{self.stem}.samples.json", [json_bytes(whole.to_serializable())])
        self.saved_answers = len(self.answers)

    @property
    def reads(self) -> int:
        return sum(int(samples.counts.sum()) for samples in self.answers)

    @property
    def samples(self) -> Samples:
        def total(times: list[float | None]) -> float | None:
            return None if None in times else sum(filter(None, times))

        return replace(
            self.answers[0],
            controls=self.controls,
            states=np.concatenate([answer.states for answer in self.answers]),
            counts=np.concatenate([answer.counts for answer in self.answers]),
            seconds=total([answer.seconds for answer in self.answers]),
            qpu_seconds=total([answer.qpu_seconds for answer in self.answers]),
        )
