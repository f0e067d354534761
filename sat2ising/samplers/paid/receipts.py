"""Read and use receipts. A *receipt* is the saved record of one submission to a paid solver.

It holds what is needed to find the submission's answer again, and to read that answer as samples of the model.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import dimod
import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Controls
from sat2ising.formats.samples.sampleset import controls_in_json
from sat2ising.samplers.paid.archive import Archive
from sat2ising.samplers.paid.connection import children_of
from sat2ising.support.errors import Sat2IsingError, brief
from sat2ising.support.files import display_name, read_json

Receipt = dict[str, Any]

ENDING = ".problems.json"
LABEL_OPENING = "sat2ising "  # the start of the labels that we choose, each of which names one submission

# How long before and after its receipt's time D-Wave may have noted a submission: clocks differ, and uploads are slow.
_EARLIER, _LATER = timedelta(minutes=2), timedelta(minutes=30)


def read_receipts(path: str, model: Model) -> list[Receipt]:
    name = display_name(path)
    receipts: Any = read_json(path)
    if not isinstance(receipts, list) or not all(isinstance(one, dict) and "problem_id" in one for one in receipts):
        raise Sat2IsingError(f"{name}: not the receipts of a paid run, whose name ends in {ENDING}")
    for number, receipt in enumerate(receipts, 1):
        if fault := _fault_in(receipt, receipts[: number - 1], model):
            raise Sat2IsingError(f"{name}: receipt {number}: {fault}")
    return receipts


def _fault_in(receipt: Receipt, earlier: list[Receipt], model: Model) -> str | None:
    """Return what is wrong with a receipt that was read from a file, or None if it is valid."""
    problem, qubits, chains = receipt["problem_id"], receipt.get("reversed_qubits", []), receipt.get("chains")
    if not isinstance(problem, str | None) or (problem and problem in [other["problem_id"] for other in earlier]):
        return f"{brief(problem)} is not the id of a further problem"
    if not _are_numbers(qubits) or not np.isin(np.array(qubits, object), model.ising.labels).all():
        return "its reversed_qubits are not qubits of the model"
    if chains is not None:
        has_one_each = isinstance(chains, list) and len(chains) == len(model.labels)
        if not has_one_each or not all(chain and _are_numbers(chain) for chain in chains):
            return "its chains are not a list of qubits for each spin of the model"
    if not isinstance(receipt.get("region", ""), str):
        return f"{brief(receipt['region'])} is not the name of a region"
    return None


def _are_numbers(value: object) -> bool:
    return isinstance(value, list) and all(type(number) is int for number in value)


def problems_like(receipt: Receipt, receipts: Sequence[Receipt], archive: Archive) -> list[str]:
    """Return the ids of the problems that could belong to a receipt without an id, going by its label.

    Problems that belong to other `receipts` are left out. A label that the user chose may be on other runs' problems
    too, so the time of submission must then match as well.
    """
    label = receipt["label"]
    taken = {other["problem_id"] for other in receipts}
    found = {problem: time for problem, time in archive.labelled(label).items() if problem not in taken}
    if not has_our_label(receipt):
        with suppress(KeyError, TypeError, ValueError):
            submitted = datetime.fromisoformat(receipt["submitted"])
            return [problem for problem, time in found.items() if -_EARLIER <= time - submitted <= _LATER]
    return list(found)


def controls_of(receipts: Sequence[Receipt]) -> Controls | None:
    """Return the anneal schedule and offsets of a run, which its first receipt has if the solver was a QPU."""
    return controls_in_json(receipts[0]) if receipts else None


def has_our_label(receipt: Receipt) -> bool:
    return str(receipt.get("label")).startswith(f"{LABEL_OPENING}qpu-")


def chains_of(sampler: Any, names: Sequence[Any]) -> list[list[int]] | None:
    """Return the qubits that a composite will give each of these spins, or None if that cannot be known beforehand.

    `DWaveCliqueSampler` and `FixedEmbeddingComposite` reveal their chains, if they wrap the solver's sampler directly.
    """
    children = children_of(sampler)
    if len(children) != 1 or children_of(children[0]):
        return None
    with suppress(Exception):
        embedding = sampler.clique(names) if hasattr(sampler, "clique") else sampler.embedding
        if isinstance(embedding, Mapping):
            return [[int(qubit) for qubit in embedding[name]] for name in names]
    return None


def unembedded(answer: Any, chains: list[list[int]], model: Model) -> Any:
    """Turn a SampleSet over qubits into one over the model's spins, by a majority vote in each chain.

    As in Ocean, a tie gives +1.
    """
    columns = {qubit: column for column, qubit in enumerate(answer.variables)}
    if columns.keys() != {qubit for chain in chains for qubit in chain}:
        raise Sat2IsingError("the answer is on other qubits than those of the composite's chains")
    spins = np.where(answer.record.sample > 0, 1, -1)
    votes = np.column_stack([spins[:, [columns[qubit] for qubit in chain]].sum(axis=1) for chain in chains])
    states = np.where(votes >= 0, 1, -1), model.ising.labels.tolist()
    counts = answer.record.num_occurrences
    return dimod.SampleSet.from_samples(states, "SPIN", answer.record.energy, answer.info, num_occurrences=counts)
