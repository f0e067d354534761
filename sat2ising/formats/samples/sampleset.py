"""Convert samples to and from dimod's SampleSet, and match the columns of any sampler to a model's spins."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np

from sat2ising.answers.decode import vote
from sat2ising.core.ising import Placed
from sat2ising.core.model import Model
from sat2ising.core.samples import Controls, QpuTime, Samples
from sat2ising.formats.models.lp import CONSTANT
from sat2ising.formats.models.model_json import embedding_from_json, votes_from_json
from sat2ising.formats.samples.exports import in_own_spins, polynomial_labels, takes_width
from sat2ising.support.arrays import Array, find, largest
from sat2ising.support.errors import Sat2IsingError, cause, excerpt
from sat2ising.support.monitor import Monitor

IDLE = 3  # a qubit that the problem does not use, in a D-Wave solver's raw answer and in an initial state
# Columns that dimod and pandas write beside the spins. The unnamed one is a row index.
OTHER_COLUMNS = {"", "index", "energy", "num_occurrences", "chain_break_fraction", "num_steps", "num_restarts"}
OTHER_COLUMNS |= {CONSTANT.lower()}


def label_number(label: object) -> int | None:
    """Return the spin that a label names, or None. The labels 7, "7" and the LP format's "x7" all name spin 7."""
    match = re.fullmatch(r"x?([0-9]{1,18})", str(label).strip())
    return int(match[1]) if match else None


def fit_samples(
    values: Array, labels: Sequence[object] | None, counts: Array | None, model: Model, name: str
) -> Samples:
    """Check a (samples, columns) matrix of ±1, or of 0 and 1, and return it as `Samples` in the model's order.

    `labels` has a label for each column. If it is None, the columns are taken to be in the order of the model's labels.
    The result may still have the columns of an export with other spins, so `in_own_spins` must come next.
    """
    if not len(values):
        raise Sat2IsingError(f"{name}: there are no samples")
    if labels is not None:
        is_spin = [str(label).lower() != CONSTANT.lower() for label in labels]  # the LP export adds this variable
        if not all(is_spin):
            values, labels = values[:, is_spin], list(compress(labels, is_spin))
        if (columns := _by_own_labels(labels, model)) is not None:
            values = values[:, columns]
        elif list(labels) != model.ising.labels.tolist():
            values = _in_order(values, _numbers(labels, name), model, name)
    elif _covers_the_chip(values, model):
        values = values[:, model.ising.labels]
    wrong = (values != 1) & (values != (-1 if (values == -1).any() else 0))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        if values[row, column] == IDLE and model.embedding is not None and values.shape[1] == len(model.labels):
            raise Sat2IsingError(
                f"{name}: the samples do not fit the model: its qubit {model.ising.labels[column]} was idle"
            )
        raise Sat2IsingError(
            f"{name}: sample {row + 1} holds {values[row, column]:g}; values must be all ±1, or all 0 and 1"
        )
    states = np.where(values > 0, np.int8(1), np.int8(-1))
    if counts is None:
        return Samples(states, np.ones(len(values), np.int64))
    if not ((counts > 0) & (counts <= 2**53)).all():
        raise Sat2IsingError(f"{name}: num_occurrences must be positive")
    if counts.sum(dtype=float) * model.copies * max(len(model.labels), 1) > 2**62:  # the tally sums in 64 bits
        raise Sat2IsingError(f"{name}: num_occurrences add up to more reads than can be counted")
    are_reads = bool((counts == np.floor(counts)).all())
    return Samples(states, counts.astype(np.int64 if are_reads else float), are_independent=are_reads)


def _by_own_labels(labels: Sequence[object], model: Model) -> Array | None:
    """Return the column of each spin or qubit if these are a QUBO's own labels, perhaps as text in lower case."""
    if not model.formula.is_quadratic or (model.placed and set(map(str, labels)) == set(map(str, model.labels))):
        return None
    own = list(model.logical_labels)
    for key in (lambda label: label, str, lambda label: str(label).lower()):
        columns = {key(label): column for column, label in enumerate(labels)}
        if len(labels) == len(columns) == len(own) and columns.keys() == set(map(key, own)):
            return np.array([columns[key(own[chain % len(own)])] for chain in model.ising.owners.tolist()], np.int64)
    return None


def _covers_the_chip(values: Array, model: Model) -> bool:
    """Return True if these are a QPU's raw rows, which have a column for every qubit of the chip, idle ones too."""
    return (
        model.embedding is not None and values.shape[1] > largest(model.ising.labels) and bool((values == IDLE).any())
    )


def _numbers(labels: Sequence[object], name: str) -> Array:
    numbers = [label if type(label) is int and 0 <= label < 2**62 else label_number(label) for label in labels]
    if None in numbers:
        label = excerpt(str(labels[numbers.index(None)]))
        raise Sat2IsingError(f"{name}: the samples do not fit the model: {label} is not the label of a spin")
    return np.array(numbers, np.int64)


def _in_order(values: Array, numbers: Array, model: Model, name: str) -> Array:
    """Return the values with their columns, whose labels are `numbers`, put in the model's order.

    A sample of `Model.logical_bqm` has one value for each chain. Every qubit then gets the value of its chain.
    """
    ordered = np.sort(numbers)
    if not model.placed or not np.array_equal(ordered, model.spins) or np.array_equal(ordered, model.ising.labels):
        return values[:, _columns(numbers, model, name)]
    if model.copies > 1:
        raise Sat2IsingError(f"{name}: these are samples of one copy's spins, and the model has {model.copies} copies")
    by_number = values[:, np.argsort(numbers)]
    spread = by_number[:, model.ising.owners]
    # If every chain is a single qubit, the labels 1 to n could also be an export's numbers for the qubits. The reading
    # with the lower mean energy is then taken.
    if len(ordered) == len(model.labels) == ordered[-1]:
        return min(spread, by_number, key=lambda rows: model.terms.energies(np.where(rows > 0, 1, -1)).mean())
    return spread


def _columns(numbers: Array, model: Model, name: str) -> Array:
    """Return the column of each spin, given the label of each column in `numbers`.

    The labels are the model's own, those of its polynomial, or the numbers from 0 or 1 that an export gave them.
    """
    misfit = f"{name}: the samples do not fit the model"
    order = np.argsort(numbers)
    ordered, spins = numbers[order], len(model.labels)
    if (np.diff(ordered) == 0).any():
        raise Sat2IsingError(f"{misfit}: the label {ordered[np.argmin(np.diff(ordered))]} occurs twice")
    positions, present = find(ordered, model.ising.labels)
    # A QPU may report its idle qubits as well.
    if present.all() and (len(ordered) == spins or model.embedding is not None):
        columns: Array = order[positions]
        return columns
    width = len(ordered)
    is_renumbered = width and ordered[0] in (0, 1) and ordered[-1] == ordered[0] + width - 1
    if is_renumbered and takes_width(width, model):
        return order
    of_polynomial = polynomial_labels(width, model)
    if of_polynomial is not None and np.array_equal(ordered, of_polynomial):
        return order
    lacking = "" if present.all() else f", and lack spin {model.ising.labels[np.argmin(present)]}"
    raise Sat2IsingError(f"{misfit}: they have {len(ordered)} variables for its {spins} spins{lacking}")


def is_sampleset(document: Mapping[str, Any]) -> bool:
    """Return True if a JSON document is a serialized SampleSet.

    A subclass, such as OpenJij's `Response`, writes its own name as the type, so `sample_data` also counts.
    """
    return document.get("type") == "SampleSet" or "sample_data" in document


def sampleset_from_json(document: Any, name: str) -> Any:
    import dimod

    try:
        return dimod.SampleSet.from_serializable(document)
    except Exception as error:  # dimod checks nothing, and fails wherever the damage leads it
        raise Sat2IsingError(f"{name}: the SampleSet is damaged: {cause(error)}") from None


def from_sampleset(sampleset: Any, model: Model, name: str) -> Samples:
    """Return the samples in a SampleSet that was drawn from the model itself, rather than from an export."""
    return in_own_spins(_rows_of(sampleset, model, name), model, name, "json", Monitor())


def _rows_of(sampleset: Any, model: Model, name: str) -> Samples:
    record = sampleset.record
    return fit_samples(record.sample, list(sampleset.variables), record.num_occurrences, model, name)


def to_sampleset(samples: Samples, model: Model) -> Any:
    """Return the samples as a dimod SampleSet, with the facts of the run under `info["sat2ising"]`.

    The energies are the model's true ones, whatever noise the sampler saw.
    """
    import dimod

    info: dict[str, Any] = {"checksum": model.checksum, "ground_energy": samples.ground_energy}
    info |= {"sampler": samples.sampler, "sweeps": samples.sweeps}
    if samples.are_simulated:
        info["simulated"] = True
    if samples.controls:
        info |= samples.controls.figures()
    if not samples.are_independent:
        info["independent"] = False
    if samples.qpu_seconds is not None:
        info["qpu_access_seconds"] = samples.qpu_seconds
        info["solver_seconds"] = samples.seconds
    if samples.qpu_time:
        info["qpu_time"] = samples.qpu_time._asdict()
    if model.placed:
        first, *others = ({str(label): chain for label, chain in one.items()} for one in model.placed.embeddings)
        info |= {"embedding": first, "further_copies": others} if others else {"embedding": first}
    if model.placed and model.placed.votes is not None:
        info["votes"] = {str(qubit): list(weights) for qubit, weights in model.placed.votes.items()}
    states, energies = (samples.states, model.labels.tolist()), model.terms.energies(samples.states)
    return dimod.SampleSet.from_samples(
        states, "SPIN", energies, {"sat2ising": info}, samples.counts, sort_labels=False
    )


def own_info(sampleset: Any) -> dict[str, Any]:
    """Return what `to_sampleset` recorded in a SampleSet, or an empty dict if another program made it."""
    info = sampleset.info.get("sat2ising")
    return info if isinstance(info, dict) else {}


def with_solver_times(samples: Samples, info: Mapping[str, Any]) -> Samples:
    """Return the samples with the times that a D-Wave solver reported in `info`.

    The solver gives microseconds, which are converted to seconds. Its times leave out the queue and the network.
    """
    timing = info["timing"] if isinstance(info.get("timing"), Mapping) else info
    access = _seconds(timing.get("qpu_access_time"), 1e-6)
    programming = _seconds(timing.get("qpu_programming_time"), 1e-6)
    if access and programming is not None and samples.are_reads:
        per_read = max(access - programming, 0) / int(samples.counts.sum())
        samples = replace(samples, qpu_time=QpuTime.within_usual_limits(programming, per_read))
    return replace(samples, qpu_seconds=access, seconds=_seconds(info.get("run_time"), 1e-6) or access)


def _recorded_qpu_time(recorded: object) -> QpuTime | None:
    """Return the QPU timing that `to_sampleset` recorded, or None if it is missing or damaged."""
    values = [_seconds(recorded.get(name)) for name in QpuTime._fields] if isinstance(recorded, dict) else [None]
    if None in values:
        return None
    per_submission, per_read, most_reads = (value or 0.0 for value in values)
    return QpuTime(per_submission, per_read, max(int(most_reads), 1))


def controls_in_json(info: Mapping[str, Any]) -> Controls | None:
    """Return the anneal schedule and offsets that `to_sampleset` recorded, or None if they are missing or damaged."""
    points, offsets = info.get("anneal_schedule"), info.get("anneal_offsets")
    if not (isinstance(points, list) and len(points) > 1 and isinstance(offsets, dict | None)):
        return None
    if not all(isinstance(point, list) and len(point) == 2 for point in points):
        return None
    numbers = [*(number for point in points for number in point), *(offsets or {}).values()]
    return None if None in map(_finite, numbers) or points[-1][0] <= 0 else Controls(points, offsets)


def _seconds(value: object, unit: float = 1.0) -> float | None:
    number = _finite(value)
    return number * unit if number is not None and number >= 0 else None


def _finite(value: object) -> float | None:
    """Return a value from a file as a float, or None if it is no finite number."""
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    return None


def read_sampleset(sampleset: Any, model: Model, name: str, monitor: Monitor) -> Samples:
    """Return the samples in a SampleSet from any source, with what it records about the run.

    A ground energy is kept only if it was recorded for this very model, and even then only as a claim to be checked.
    """
    info = own_info(sampleset)
    if not info:
        samples = _rows_of(sampleset, model, name)
        if "problem_id" in sampleset.info and not _has_energies_of(model, samples, sampleset.record.energy):
            monitor.warn(
                f"{name}: the solver's energies are not this model's; if the problem had spin-reversal transforms, "
                "its qubits are still reversed, and `sample --resume RECEIPT` undoes that"
            )
        return with_solver_times(samples, sampleset.info)
    if model.embedding is None and "embedding" in info:
        samples = _unembedded(sampleset, info, model, name)
    else:
        samples = _rows_of(sampleset, model, name)
        if info.get("checksum") != model.checksum:
            monitor.warn(f"{name}: the samples were drawn from another model")
    sweeps = info.get("sweeps")
    return replace(
        samples,
        claimed_ground=_finite(info.get("ground_energy")) if info.get("checksum") == model.checksum else None,
        sampler=recorded_sampler(sampleset),
        sweeps=sweeps if type(sweeps) is int and 0 < sweeps < 2**63 else None,
        controls=controls_in_json(info),
        seconds=_seconds(info.get("solver_seconds")),
        qpu_seconds=_seconds(info.get("qpu_access_seconds")),
        qpu_time=_recorded_qpu_time(info.get("qpu_time")),
        are_independent=samples.are_independent and info.get("independent", True) is True,
    )


def recorded_sampler(sampleset: Any) -> str | None:
    """Return the name of the sampler that `to_sampleset` recorded, if there is one."""
    sampler = own_info(sampleset).get("sampler")
    return sampler if isinstance(sampler, str) else None


def _has_energies_of(model: Model, samples: Samples, stated: Array) -> bool:
    """Return True if the `stated` energies are the model's for these samples, with or without its offset.

    Samples with another number of spins cannot be checked, and pass.
    """
    if samples.states.shape[1] != len(model.labels):
        return True
    excess = model.terms.energies(samples.states) - stated
    tolerance = 1e-4 * model.terms.magnitude()
    return any(np.abs(excess - offset).max() <= tolerance for offset in (0, model.terms.offset))


def checked_for_repeats(samples: Samples, name: str, monitor: Monitor) -> Samples:
    """Warn if all reads are the same, and return the samples marked as not independent in that case.

    This is for an unknown sampler, which may return one read many times.
    """
    if not samples.are_independent or not samples.are_all_alike:
        return samples
    monitor.warn(f"{name}: all {samples.amount} are the same, so they may not be independent: success gets no interval")
    return replace(samples, are_independent=False)


def _unembedded(sampleset: Any, info: dict[str, Any], model: Model, name: str) -> Samples:
    """Return samples of qubits as samples of the model before embedding, using the chains that `info` records.

    Such samples arise when the model was embedded on its way to the sampler, as `--sampler qpu` does. Only the
    variables matter, so the auxiliary spins are set to +1. Each copy on the chip gives a row of its own.
    """
    try:
        embeddings = [embedding_from_json(one) for one in (info["embedding"], *info.get("further_copies", ()))]
        votes = votes_from_json(info.get("votes"))
    except (ValueError, TypeError, AttributeError) as error:
        raise Sat2IsingError(f"{name}: {cause(error)}") from None
    last = model.formula.num_variables
    variables = {
        *model.ising.labels[model.decoder.literals_at(model.ising.labels) != 0].tolist(),
        model.ising.field_spin,
    } - {None}
    first, *others = embeddings = [
        {label: chain for label, chain in one.items() if label <= last or label in variables} for one in embeddings
    ]
    if any(one.keys() != variables or not all(one.values()) for one in embeddings):
        raise Sat2IsingError(f"{name}: the samples do not fit the model: they come from an embedding of other spins")
    if _is_by_chain(sampleset, info["embedding"]):
        first, *others = embeddings = [{label: [label] for label in first}]
        votes = None
    qubits = np.unique(np.array([qubit for one in embeddings for chain in one.values() for qubit in chain], np.int64))
    if len(qubits) < sum(len(set(chain)) for one in embeddings for chain in one.values()):
        raise Sat2IsingError(f"{name}: the embedding that the samples record is damaged: two chains share a qubit")
    placed = Placed(qubits, model.terms, 1, embedding=first, target=name, votes=votes, further_copies=tuple(others))
    embedded = replace(model, ising=placed)
    samples = from_sampleset(sampleset, embedded, name)
    values = vote(embedded, samples.states)[0]
    states = np.ones((len(values), len(model.labels)), np.int8)
    states[:, np.searchsorted(model.ising.labels, embedded.spins)] = np.where(values, 1, -1)
    return replace(samples, states=states, counts=np.repeat(samples.counts, embedded.copies))


def _is_by_chain(sampleset: Any, embedding: Mapping[str, Any]) -> bool:
    """Return True if the SampleSet has a value for each chain, rather than for each qubit.

    Ocean's `unembed_sampleset` gives such samples, but keeps the embedding that `to_sampleset` recorded.
    """
    labels = set(map(str, sampleset.variables))
    return labels == embedding.keys() and labels != {str(qubit) for chain in embedding.values() for qubit in chain}
