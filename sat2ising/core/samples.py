"""Spin states of a model, from any sampler."""

from dataclasses import dataclass

from sat2ising.support.arrays import Array
from sat2ising.support.errors import counted


@dataclass(frozen=True, eq=False)
class Samples:
    """`states` is a (rows, spins) matrix of ±1 in the order of the model's labels. Row r was read `counts[r]` times."""

    states: Array
    counts: Array
    ground_energy: float | None = None  # the model's least energy, if an exact sampler found it
    sampler: str | None = None
    sweeps: int | None = None
    seconds: float | None = None  # of sampling; for a paid solver, by its own account
    qpu_seconds: float | None = None  # the access time that is charged for

    @property
    def amount(self) -> str:
        return counted(int(self.counts.sum()), "read")
