"""The state that a reverse anneal starts from."""

from collections.abc import Mapping, Sequence
from os import PathLike, fsdecode
from typing import Any

import numpy as np

from sat2ising.answers.start import state_of
from sat2ising.core.model import Model
from sat2ising.formats.answers.claims import read_claims
from sat2ising.formats.samples.sampleset import label_number
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, brief
from sat2ising.support.shell import quoted

_EXAMPLE = "anneal_schedule=[[0,1],[5,0.45],[15,0.45],[20,1]]"


def is_reverse(settings: Mapping[str, Any]) -> bool:
    """Return True if the settings describe a reverse anneal, whose schedule starts at s = 1."""
    schedule = settings.get("anneal_schedule")
    if schedule is None:
        return False
    try:
        points = np.array(schedule, float)
        return bool(points.reshape(len(points), 2)[0, 1] == 1)
    except (ValueError, TypeError, IndexError):
        raise OptionError(f"--param anneal_schedule must be points [[time, s], ...], not {brief(schedule)}") from None


def check_start(params: Mapping[str, Any], is_hybrid: bool = False) -> None:
    """Raise if the user gives an initial state that no anneal would start from."""
    if "initial_state" in params and is_hybrid:
        raise OptionError("--hybrid starts each reverse anneal from its last state: leave out --param initial_state")
    if "initial_state" in params and not is_reverse(params):
        raise OptionError(f"--param initial_state needs a reverse schedule, such as --param {quoted(_EXAMPLE)}")


def start_of(model: Model, settings: Mapping[str, Any], chip_size: int, last: Array | None = None) -> Array | None:
    """Return the ±1 of each qubit at which the anneal starts, or None if it is no reverse anneal.

    `last` is the state that the previous call of a hybrid run left.
    """
    if not is_reverse(settings):
        return None
    if last is not None:
        return last
    if "initial_state" not in settings:
        raise OptionError("a reverse anneal needs a start: give --param initial_state=ANSWER_FILE")
    return initial_state(settings["initial_state"], model, chip_size)


def initial_state(given: Any, model: Model, chip_size: int) -> Array:
    """Return the ±1 of each of the model's qubits in the initial state that the user gave.

    That is an answer file, whose last assignment is taken, or one of Ocean's forms: a dict by qubit, or a list of all
    the chip's qubits.
    """
    if isinstance(given, str | PathLike):
        if model.decoder.readers is not None:
            raise OptionError(f"--encoding {model.options.encoding} takes no answer file as initial_state: give qubits")
        literals = read_claims(fsdecode(given), model.formula)[-1].literals
        return state_of(model, literals[literals > 0])
    if isinstance(given, Sequence) and len(given) == chip_size:
        given = dict(enumerate(given))
    if not isinstance(given, Mapping):
        raise OptionError(
            "--param initial_state must be an answer file, values by qubit as in "
            f'{{"30": 1, "31": -1}}, or a list of all {chip_size} qubits, not {brief(given)}'
        )
    by_qubit = {label_number(qubit): value for qubit, value in given.items()}
    for qubit in model.ising.labels.tolist():
        if by_qubit.get(qubit) not in (-1, 0, 1):
            raise OptionError(
                f"--param initial_state gives the qubit {qubit} no value of -1, 0 or 1; "
                "an answer file would serve for any embedding"
            )
    return np.array([1 if by_qubit[qubit] == 1 else -1 for qubit in model.ising.labels.tolist()], np.int8)
