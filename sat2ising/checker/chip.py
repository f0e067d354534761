"""Check that a model's qubits, couplers and values are ones that a chip accepts."""

from typing import Any

import numpy as np

from sat2ising.checker.refusal import NotProved, checking
from sat2ising.checker.terms import name_of, read_model
from sat2ising.core.options import Range
from sat2ising.machines.device import Complete, Device


def check_fit(document: Any, chip: Device | Complete) -> None:
    """Refuse unless the model in this JSON could be submitted to the chip as it is, with `auto_scale` off."""
    with checking("the model"):
        model = {part: float(value) for part, value in read_model(document).items() if part}
    qubits = {part[0] for part in model if len(part) == 1}
    if isinstance(chip, Complete):
        if len(qubits) > chip.size:
            raise NotProved(f"the model has {len(qubits)} spins, which do not fit on {chip.name}")
        return
    for qubit in sorted(qubits - set(chip.qubits.tolist())):
        raise NotProved(f"{chip.name} has no qubit {qubit}")
    couplers = {part: value for part, value in model.items() if len(part) == 2 and value}
    used = np.isin(chip.qubits, list(qubits))
    inside = used[chip.head] & used[chip.tail]
    working = set(zip(chip.qubits[chip.head[inside]].tolist(), chip.qubits[chip.tail[inside]].tolist()))
    for one, other in sorted(couplers.keys() - working):
        raise NotProved(f"{chip.name} has no coupler between the qubits {one} and {other}")
    for part, value in model.items():  # with `auto_scale` off, every coupler may use the extended range
        _require_within(name_of(part), value, chip.h_range if len(part) == 1 else chip.extended_j_range, chip.name)
    if chip.sum_range and couplers:
        head, tail = np.array(list(couplers)).T
        owners, sums = chip.coupling_groups(head, tail, np.array(list(couplers.values())))
        for qubit, total in zip(owners.tolist(), sums.tolist()):
            _require_within(f"the sum of J at qubit {qubit}", total, chip.sum_range, chip.name)


def _require_within(name: str, value: float, allowed: Range, chip: str) -> None:
    if not allowed[0] <= value <= allowed[1]:
        raise NotProved(f"{name} is {value:.12g}, and {chip} allows from {allowed[0]:g} to {allowed[1]:g}")
