"""Read the counts of gate-model programs: a mapping from each outcome to how often it occurred, or its probability."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.options import BIT_ORDERS, DecodeOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.exports import in_own_spins, takes_width
from sat2ising.formats.samples.fit import fits_clearly_better
from sat2ising.formats.samples.sampleset import IDLE, fit_samples, label_number
from sat2ising.support.errors import Sat2IsingError, brief, excerpt
from sat2ising.support.monitor import Monitor, Silent

_BITS = re.compile(r"[01]+(?: +[01]+)*")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+", re.I)
_DECIMAL = re.compile(r"0|[1-9][0-9]{0,999}")
_MOST_NEGATIVE = 0.2  # error mitigation leaves small negative probabilities
_WHOSE = {"right-to-left": "last, as Qiskit writes it", "left-to-right": "first, as PennyLane and Braket write it"}


def is_counts(samples: Any, model: Model) -> bool:
    """Return True if this is a mapping from outcomes to counts or probabilities.

    A single sample that maps spin labels to values has numbers as its keys too, so the two are told apart by their
    values, and by comparing the keys with the model's labels.
    """
    if not isinstance(samples, Mapping) or not samples:
        return False
    keys = [str(key).strip() for key in samples]
    if not all(_BITS.fullmatch(key) or _PREFIXED.fullmatch(key) or _DECIMAL.fullmatch(key) for key in keys):
        return False
    values = [value.tolist() if isinstance(value, np.ndarray | np.generic) else value for value in samples.values()]
    if any(isinstance(value, Mapping | list | tuple) for value in values):
        return False
    if not all(map(_DECIMAL.fullmatch, keys)):
        return True
    if not all(isinstance(value, Real) for value in values):
        return False
    numbers, labels = set(map(label_number, keys)), set(model.ising.labels.tolist())
    names_spins = numbers == labels or (model.embedding is not None and numbers >= labels)
    if not set(values) <= {-1, 0, 1, *([IDLE] if names_spins else [])}:
        return True
    are_equally_wide_bits = all(map(_BITS.fullmatch, keys)) and len(set(map(len, keys))) == 1
    return not names_spins and (are_equally_wide_bits or (len(keys) == 1 and isinstance(values[0], float)))


def from_counts(counts: Mapping[Any, Any], model: Model, name: str, how: DecodeOptions, monitor: Monitor) -> Samples:
    """Return the samples in a mapping from outcomes to counts or probabilities.

    Warn if the other bit order, or reading the keys as decimal numbers, would fit the model clearly better.
    """
    keys = [str(key).strip() for key in counts]
    for key, value in zip(keys, counts.values()):
        if not isinstance(np.asarray(value).tolist(), Real) or not abs(value) <= 2**53:
            raise Sat2IsingError(f"{name}: the count of {excerpt(key)} is {brief(value)}, and must be a plain number")
    weights = np.array([float(value) for value in counts.values()])
    are_whole = all(isinstance(np.asarray(value).tolist(), Integral) for value in counts.values())
    are_probabilities = not are_whole and math.isclose(weights.sum(), 1, rel_tol=1e-3)
    if not (weights > 0).any() or weights.min() < (-_MOST_NEGATIVE if are_probabilities else 0):
        raise Sat2IsingError(f"{name}: counts must be numbers from 0 up, and not all 0")
    seen = weights > 0
    order = how.bit_order or BIT_ORDERS[0]

    def read(bits: list[str], order: str, listener: Monitor) -> Samples:
        rows = np.frombuffer("".join(bits).encode(), np.uint8).reshape(len(bits), -1)[seen] - ord("0")
        samples = fit_samples(rows[:, ::-1] if order == "right-to-left" else rows, None, weights[seen], model, name)
        samples = replace(samples, counts=weights[seen], are_independent=False) if are_probabilities else samples
        return in_own_spins(samples, model, name, how.export, listener)

    are_numbers = all(isinstance(key, Integral) for key in counts)
    bits, kind = _as_bits(keys, are_numbers, are_whole, are_probabilities, model, name)
    samples = read(bits, order, monitor)
    monitor.show_note(f"read the keys as {kind}, {order}: qubit 0 is {_WHOSE[order]}")
    (other,) = set(BIT_ORDERS) - {order}
    if fits_clearly_better(read(bits, other, Silent()), samples, model):
        monitor.warn(f"{name}: the keys fit the model clearly better the other way round: try --bit-order {other}")
    if kind == "bits" and _may_be_numbers(keys, model):
        as_numbers = read(_padded(keys, 10, model), order, Silent())
        if fits_clearly_better(as_numbers, samples, model):
            monitor.warn(f"{name}: the keys fit the model clearly better as numbers: {_unmistakable(model)}")
    return samples


def _as_bits(
    keys: list[str], are_numbers: bool, are_whole: bool, are_probabilities: bool, model: Model, name: str
) -> tuple[list[str], str]:
    """Return the keys as bit strings of equal length, and what they were read as: "bits" or "numbers".

    `are_numbers` says that the keys were given as integers, and `are_whole` that their counts were.
    """
    if all(map(_PREFIXED.fullmatch, keys)):
        return _padded(keys, 0, model), "numbers"
    if not are_numbers and all(map(_BITS.fullmatch, keys)):
        if any(" " in key for key in keys):
            return _one_register(keys, model, name), "bits"
        if _may_be_numbers(keys, model) and not are_whole:  # Qiskit keys probabilities by number, and counts by bits
            raise Sat2IsingError(
                f"{name}: keys such as {excerpt(max(keys))} could be numbers or bits: {_unmistakable(model)}"
            )
        if len(set(map(len, keys))) == 1 and keys != ["0"] and keys != ["1"]:
            return keys, "bits"
        if all(map(_DECIMAL.fullmatch, keys)):
            return _padded(keys, 2, model), "bits"
        raise Sat2IsingError(
            f"{name}: the keys differ in length, as {excerpt(min(keys, key=len))} and {excerpt(max(keys, key=len))} do"
        )
    if not all(map(_DECIMAL.fullmatch, keys)):
        raise Sat2IsingError(f"{name}: the keys mix bits, decimal numbers and numbers in 0x or 0b")
    size = len(model.labels)
    spellings = (model.ising.labels.tolist(), list(range(size)), list(range(1, size + 1)))
    if not are_probabilities and sorted(map(int, keys)) in spellings:
        raise Sat2IsingError(
            f"{name}: the keys could be outcomes or spins, but a spin's values must be ±1, or 0 and 1; "
            f"if they are outcomes, {_unmistakable(model)}"
        )
    return _padded(keys, 10, model), "numbers"


def _may_be_numbers(keys: list[str], model: Model) -> bool:
    """Return True if keys made of 0 and 1 could also be decimal numbers, and would then mean something else."""
    size = len(model.labels)
    are_short = all(_DECIMAL.fullmatch(key) and len(key) < size and int(key) < 2**size for key in keys)
    return (
        are_short
        and max(map(len, keys)) > 1
        and not (len(set(map(len, keys))) == 1 and takes_width(len(keys[0]), model))
    )


def _unmistakable(model: Model) -> str:
    return f"write them as all {len(model.labels)} bits, or in hexadecimal, as in 0x3"


def _padded(keys: list[str], base: int, model: Model) -> list[str]:
    numbers = [int(key, base) for key in keys]
    width = max(len(model.labels), max(numbers).bit_length())
    return [format(number, f"0{width}b") for number in numbers]


def _one_register(keys: list[str], model: Model, name: str) -> list[str]:
    """Return the bits of the one register that holds the model's spins, from keys with spaces between registers.

    Qiskit's `measure_all` adds a register and leaves the old one at 0, so a register that holds a 1 is preferred.
    """
    split = [key.split() for key in keys]
    widths = [len(register) for register in split[0]]
    if any([len(register) for register in registers] != widths for registers in split):
        raise Sat2IsingError(f"{name}: the keys differ in their registers")
    fitting = {column for column in zip(*split) if takes_width(len(column[0]), model)}
    measured = {column for column in fitting if "1" in "".join(column)} or fitting
    if len(measured) != 1:
        raise Sat2IsingError(
            f"{name}: the keys hold {len(widths)} registers, of {brief(widths)} bits, and {len(measured) or 'none'} of "
            f"them could be the model's {len(model.labels)} spins: keep one, or take out the spaces to join them"
        )
    return list(measured.pop())
