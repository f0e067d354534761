"""Spin states of a model, from any sampler."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sat2ising.support.arrays import Array
from sat2ising.support.errors import counted

MOST_READS = 10_000  # in one submission to a D-Wave
LONGEST_RUN = 1.0  # seconds, of one submission


class QpuTime(NamedTuple):
    """What a QPU charges for reads of one model, in seconds."""

    per_submission: float  # to program the chip
    per_read: float  # to anneal, read out and wait
    most_reads: int  # in one submission

    @classmethod
    def within_usual_limits(cls, per_submission: float, per_read: float) -> "QpuTime":
        most = min(MOST_READS, (LONGEST_RUN - per_submission) / per_read) if per_read else MOST_READS
        return cls(per_submission, per_read, max(int(most), 1))

    def seconds(self, reads: int) -> float:
        return reads * self.per_read + -(-reads // self.most_reads) * self.per_submission


class Controls(NamedTuple):
    """The course of an anneal, as it was given to a QPU or to its simulation."""

    schedule: list[list[float]]  # points of (microseconds, s)
    offsets: dict[str, float] | None  # by qubit, if any were given

    @property
    def microseconds(self) -> float:
        return self.schedule[-1][0]

    @property
    def is_forward(self) -> bool:
        return self.schedule[0][1] == 0

    @property
    def is_linear(self) -> bool:
        return len(self.schedule) == 2 and not self.offsets

    def figures(self) -> dict[str, object]:
        """Return them under the names that a report and a file of samples use."""
        return {"anneal_schedule": self.schedule, "anneal_offsets": self.offsets}


@dataclass(frozen=True, eq=False)
class Samples:
    """`states` is a (rows, spins) matrix of ±1 in the order of the model's labels.

    Row r was read `counts[r]` times. If the counts are floats, they are weights, such as probabilities.
    """

    states: Array
    counts: Array
    least_cost: int | None = field(default=None, kw_only=True)  # the optimum, where floats could not prove it
    ground_energy: float | None = None  # the model's least energy, if an exact sampler found it in this process
    claimed_ground: float | None = None  # what a file says that it is, which proves nothing
    sampler: str | None = None
    sweeps: int | None = None
    controls: Controls | None = None  # of a QPU's anneal, real or simulated
    seconds: float | None = None  # of sampling; for a paid solver, by its own account
    qpu_seconds: float | None = None  # the access time that is charged for
    qpu_time: QpuTime | None = None  # what such reads cost on a QPU, by its own account or as simulated
    are_independent: bool = True  # whether they are reads that each had their own chance

    @property
    def are_simulated(self) -> bool:
        """Return True if these samples come from a simulation of a machine."""
        return self.sampler == "rotor"

    @property
    def are_reads(self) -> bool:
        return self.counts.dtype.kind != "f"

    @property
    def are_all_alike(self) -> bool:
        """Return True if there are several reads, and all of them have the same state."""
        return self.are_reads and int(self.counts.sum()) > 1 and bool((self.states == self.states[0]).all())

    @property
    def amount(self) -> str:
        return (
            counted(int(self.counts.sum()), "read") if self.are_reads else counted(len(self.counts), "weighted state")
        )
