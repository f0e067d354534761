"""What a plan says, and its options as the arguments of `solve`."""

from dataclasses import dataclass

from sat2ising.answers.figures import Figures
from sat2ising.core.options import Options, as_arguments
from sat2ising.solving.choices import Changes


@dataclass(frozen=True)
class Plan:
    """What `plan --json` prints."""

    candidates: list[Figures]  # each has its `options`, and a `remark` if it was not measured in full
    recommended: list[str]  # the arguments of `solve`, but for the file and the target
    reasons: list[str]
    simulated: bool  # whether the figures are the rotors'
    is_complete: bool
    reads_for_99: int | None = None
    qpu_seconds_for_99: float | None = None  # like the reads, for a single copy
    copies: int | None = None  # about how many the recommended command places, if it has --copies
    qpu_seconds_to_solution: float | None = None  # for a 99% chance, with those copies
    annealing_time: float | None = None  # in microseconds, of the reads that these figures count
    # The rest is for a plan with a budget.
    budget: float | None = None
    reads: int | None = None  # that the recommended command asks for
    qpu_seconds: float | None = None  # that the recommended command would spend at most
    chance: float | None = None  # that some read succeeds, if a simulated one did
    chance_low: float | None = None  # the same, at the lower end of the success's 95% interval


def arguments(changes: Changes, base: Options | None = None) -> list[str]:
    """Return the changes as arguments, after the user's own from `base`, less the target and the time limit."""
    kept = {name: value for name, value in base.given().items() if name not in ("target", "timeout")} if base else {}
    return as_arguments({**kept, **changes})


def spelt(changes: Changes) -> str:
    """Return a candidate's name in a sentence. It leaves out the sampler, which only rehearses the run."""
    return " ".join(arguments({name: value for name, value in changes.items() if name != "sampler"})) or "the default"
