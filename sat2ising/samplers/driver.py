"""The interface between the pipeline and a sampler. A *driver* adapts one sampler to it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.support.arrays import Array
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    from sat2ising.machines.device import Device

LARGE = 20_000  # spins


@dataclass(frozen=True)
class Start:
    """The state that the last call of a hybrid run left, for samplers that can begin there."""

    state: Array  # ±1 by spin
    betas: tuple[float, float] | None = None  # if given, every read should begin there, and cool over this range
    wants_all: bool = False  # if True, a sampler that merges its reads into one also returns each of them


@dataclass(frozen=True)
class Request:
    """A request to a driver for one batch of reads."""

    model: Model
    ising: Quadratic  # the model's terms, with any noise added
    reads: int
    sweeps: int | None
    seed: int
    monitor: Monitor
    good_enough: float | None = None  # an energy at which the sampler may stop early
    needed: bool = False  # whether to wait for the batch past the time limit
    start: Start | None = None

    @property
    def last_state(self) -> Array | None:
        return self.start.state if self.start else None


@dataclass(frozen=True)
class Quote:
    """What a paid sampler is expected to charge for: the number of submissions, and their QPU time."""

    submissions: int
    seconds: float | None  # the QPU access time, if that is known beforehand

    def times(self, calls: int) -> "Quote":
        return Quote(self.submissions * calls, self.seconds and self.seconds * calls)

    def __add__(self, other: "Quote") -> "Quote":
        is_known = self.seconds is not None and other.seconds is not None
        return Quote(
            self.submissions + other.submissions, (self.seconds or 0) + (other.seconds or 0) if is_known else None
        )

    def __str__(self) -> str:
        time = "a time that the solver chooses" if self.seconds is None else f"about {self.seconds:.3g} s of QPU time"
        return f"{counted(self.submissions, 'submission')}, for {time}"


class Driver:
    """The base class of all drivers. Its attributes are the defaults and the abilities of a sampler.

    A subclass defines `parameters` and `draw`, and overrides whatever else differs.
    """

    reads = 100
    first_sweeps: int | None = None  # the sweeps in a read of the first batch, if the sampler takes sweeps
    growth = 1.5  # the factor by which the sweeps grow from one batch to the next
    # These are for the calls of a hybrid run. `call_*` is for a part of the formula, `chip_*` for a part on a chip, and
    # `near_*` for a call that anneals the whole formula from its last state.
    call_reads = 10
    call_sweeps: int | None = None
    chip_sweeps = 1000
    near_reads: int | None = None  # None means as many as `call_reads`
    near_sweeps = 4
    merges_replicas = False  # whether such a call merges its reads into a first one, which is the lowest
    near_beta = 6.0  # the inverse temperature at the start of such a call, per unit of weight
    is_paid = False
    is_foreign = False  # whether we cannot vouch that its reads are independent
    refuses_targets = False  # whether `device` is the only chip that it can use
    repeats = True  # whether a time limit is filled with further batches
    finds_ground = False  # whether the lowest read is proved to be a ground state
    takes_polynomials = False
    takes_controls = False  # whether it takes a D-Wave's anneal schedule, and offsets for the model's own qubits
    device: "Device | None" = None  # the chip that the sampler needs its models embedded for

    def __init__(self, options: SampleOptions) -> None:
        self.options = options

    def parameters(self) -> set[str]:
        """Return the names of the sampler's parameters, which `--param` may use."""
        raise NotImplementedError

    def prepare(self, model: Model, monitor: Monitor) -> None:
        """Do the work on a model that comes before sampling it, and that is no part of the time to solution."""

    def expect(self, calls: int | None) -> None:
        """Tell the driver that this is a hybrid run of at most so many `calls`, or None if the user set no limit."""

    def quote(self) -> Quote:
        """Return the most that one call of a paid sampler will take, whatever the model."""
        return Quote(1, None)

    def accepts(self, model: Model) -> bool:
        """Return True if a model lies on the sampler's `device` as it is, without being embedded."""
        return False

    def persists(self, model: Model, sweeps: int) -> bool:
        """Return True if a run without a time limit should go on to another batch, with so many sweeps in a read."""
        return False

    def settings(self, request: Request) -> dict[str, Any]:
        """Return the sampler's arguments for a request. The user's `--param`s later override them."""
        common = {
            "num_reads": request.reads,
            "num_sweeps": request.sweeps,
            "seed": request.seed,
            "interrupt_function": request.monitor.expired,
        }
        taken = self.parameters()
        return {name: value for name, value in common.items() if name in taken and value is not None}

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        """Draw one batch of reads, and return it, or None if the sampler was stopped before it gave anything."""
        raise NotImplementedError

    def close(self) -> None:
        """Release what the sampler holds."""
