"""Every option, with its default and its valid values, grouped by the stage that takes it. Imports nothing heavy.

Options are named as on the command line. None leaves the choice to the model, the target or the sampler.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, TypeVar

from sat2ising.support.errors import ConflictError, OptionError, brief
from sat2ising.support.limits import LARGEST_VARIABLE, MOST_BYTES

Range = tuple[float, float]

LIGHT = "light"  # the one value of --hard-weight that is no number
UNIT_RANGE: Range = (-1.0, 1.0)
POOLINGS = ("size", "clauses", "folder", "file", "all")
PANELS = ("spins", "gap", "qubits", "certified-gap", "cost", "success", "time", "qpu-time", "anneal-time")
BIT_ORDERS = ("right-to-left", "left-to-right")
ANNEALERS = ("rotor", "qpu")
# The samplers that cost nothing to call again, and that can do better in another run.
FREE_SAMPLERS = ("collapsed", "neal", "tabu", "sqa", "steepest", "random")
QUADRATIC_FORMATS = ("bqm", "coo", "qbsolv", "maxcut")
CHOICES = {
    "input_format": ("cnf", "wcnf", "opb", "lp", "mps", "cqm", *QUADRATIC_FORMATS),
    "encoding": ("gadgets", "choi", "nusslein-2nm"),
    "optimize": ("gap", "size", "success"),
    "tie_break": ("auto", "full", "partial"),
    "embedder": ("auto", "native", "route", "minorminer"),
    "chains": ("auto", "equal", "one-way"),
    "anneal": ("auto", "linear", "tuned"),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_arguments(options: Mapping[str, Any]) -> list[str]:
    """Return the words of a command line that give these keywords of the API."""
    words = []
    for name, value in options.items():
        if name == "params":
            words += [word for key, one in value.items() for word in ("--param", f"{key}={one}")]
            continue
        values = value if isinstance(value, tuple | list) else () if value is True else (value,)
        words.append(flag(name.removesuffix("_solutions")))
        words += [one if isinstance(one, str) else str(one).removesuffix(".0") for one in values]
    return words


def names_of(group: type[Any]) -> tuple[str, ...]:
    return tuple(option.name for option in fields(group))


@dataclass(frozen=True)
class ReadOptions:
    input_format: str | None = None
    maxsat: bool = False
    allow_truncated: bool = False
    names: bool = False
    max_variables: int = 500_000_000
    max_literals: int = 1_000_000_000
    max_bytes: int = MOST_BYTES


@dataclass(frozen=True)
class CompileOptions:
    """The options that shape a model, which its file records. `sat2ising.compile` says what each means."""

    encoding: str = "gadgets"
    gadget: str = "auto"
    optimize: str = "gap"
    tie_break: str = "auto"
    presolve: bool = False
    hard_weight: int | str | None = None  # a number, or "light"
    h_range: Range | None = None
    j_range: Range | None = None
    integer: bool = False
    round: bool = False
    no_fields: bool = False
    degree: int | None = None


# The compile options that can also be applied to a model that is compiled already.
MACHINE_OPTIONS = ("h_range", "j_range", "integer", "round", "no_fields", "degree")


# The options that --hybrid refuses, each with the reason.
NOT_FOR_CALLS = {
    "encoding": "each call is compiled with gadgets",
    "embedding": "each call has another part to embed",
    "hard_weight": "hard clauses gain weight as they fail",
    "all_solutions": "it ends at its first solution",
    "successes": "it ends at its first solution",
}
# The options that mean nothing for a QUBO, an Ising model or a graph, each with the one value that is meant, if any.
NOT_FOR_QUADRATIC = {
    **dict.fromkeys(
        ("maxsat", "names", "encoding", "gadget", "tie_break", "presolve", "propagate", "hard_weight", "degree")
    ),
    "optimize": "size",
    "embedder": "native",
    "chains": "one-way",
}
# The options that a user may give to `plan`, which chooses the rest.
PLAN_OPTIONS = (
    "target",
    "h_range",
    "j_range",
    "integer",
    "no_fields",
    "seed",
    "timeout",
    "strict",
    *names_of(ReadOptions),
)


class Chip:
    """The base class of a target that is loaded already. It lets options hold a `Device` without importing numpy."""


@dataclass(frozen=True)
class EmbedOptions:
    target: str | Chip | None = None
    embedder: str = "auto"
    chains: str = "auto"
    embedding: str | Mapping[Any, Any] | tuple[Mapping[Any, Any], ...] | None = None
    chain_strength: float | None = None
    copies: int | str | None = None  # a number, or "max"


@dataclass(frozen=True)
class SampleOptions:
    sampler: Any = "collapsed"  # a name, or a dimod sampler
    reads: int | None = None
    successes: int | None = None
    sweeps: int | None = None
    noise: float = 0.0
    anneal: str = "auto"
    params: Mapping[str, Any] = field(default_factory=dict)
    all_solutions: bool = False

    @property
    def is_classical(self) -> bool:
        """Return True if the sampler is known to have no control errors, whether real or simulated."""
        return self.sampler in (*FREE_SAMPLERS, "exact") and not self.noise

    @property
    def sampler_name(self) -> str:
        if isinstance(self.sampler, str):
            return self.sampler
        return self.sampler.__name__ if isinstance(self.sampler, type) else type(self.sampler).__name__


@dataclass(frozen=True)
class DecodeOptions:
    """The facts that are needed to read a file of samples, and that the file does not state itself."""

    bit_order: str | None = None
    export: str | None = None  # the format that the sampler was given

    def __post_init__(self) -> None:
        if self.bit_order not in (None, *BIT_ORDERS):
            raise OptionError(f"--bit-order must be one of {', '.join(BIT_ORDERS)}, not {brief(self.bit_order)}")


@dataclass(frozen=True)
class RowOptions:
    """The options that say how the rows of `bench` are scored, pooled and drawn."""

    optima: str | None = None
    by: str | None = None
    over: str | None = None
    panel: tuple[str, ...] = ()
    log: bool = False
    plain: bool = False

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> "RowOptions":
        values = {name: given[name] for name in names_of(cls) if given.get(name)}
        if isinstance(values.get("panel"), str):
            values["panel"] = (values["panel"],)
        return cls(**values)

    def __post_init__(self) -> None:
        for name, values, choices in (("by", [self.by or "size"], POOLINGS), ("panel", self.panel, PANELS)):
            for value in values:
                if value not in choices:
                    raise OptionError(f"{flag(name)} must be one of {', '.join(choices)}, not {brief(value)}")

    @property
    def pooling(self) -> str:
        return self.by or ("clauses" if self.over == "clauses" else "size")

    def reject(self) -> None:
        """Raise if an option that applies only to bench rows was given."""
        for name, value in vars(self).items():
            if value:
                raise OptionError(f"{flag(name)} is for the rows that bench writes")


Group = TypeVar("Group", ReadOptions, CompileOptions, EmbedOptions, SampleOptions)

_LEAST_INTEGER = {
    "max_variables": 0,
    "max_literals": 0,
    "max_bytes": 0,
    "reads": 1,
    "successes": 1,
    "sweeps": 1,
    "seed": 0,
    "degree": 2,
    "max_calls": 1,
}
SWITCHES = (
    "maxsat",
    "strict",
    "allow_truncated",
    "names",
    "presolve",
    "all_solutions",
    "integer",
    "round",
    "no_fields",
    "hybrid",
    "propagate",
)
_TYPES: dict[str, tuple[Any, str]] = {
    **{name: (str | None, f"one of {', '.join(choices)}") for name, choices in CHOICES.items()},
    "gadget": (str, "a gadget's name or a path"),
    "h_range": (tuple | list | None, "two numbers"),
    "j_range": (tuple | list | None, "two numbers"),
    "target": (str | Chip | None, "a chip's name, such as 'pegasus:16', or a path"),
    "embedding": (str | Mapping | tuple | None, "a path, an embedded model, or a dict of spin to qubits"),
    "chain_strength": (Real | None, "a number"),
    "timeout": (Real | None, "a number"),
    "noise": (Real, "a number"),
    "params": (Mapping, "a dict"),
}


@dataclass(frozen=True)
class Options(SampleOptions, EmbedOptions, CompileOptions, ReadOptions):
    """All the options of a run, which are checked on construction. The pipeline hands each stage its own group."""

    hybrid: bool = False
    propagate: bool = False
    max_calls: int | None = None
    seed: int | None = None
    timeout: float | None = None
    strict: bool = False

    def only(self, group: type[Group]) -> Group:
        return group(**{name: getattr(self, name) for name in names_of(group)})

    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, by name."""
        defaults = vars(Options())
        return {name: value for name, value in vars(self).items() if value != defaults[name]}

    def check_for_quadratic(self) -> None:
        for name, value in self.given().items():
            if name in NOT_FOR_QUADRATIC and NOT_FOR_QUADRATIC[name] in (None, value):
                option = " ".join(as_arguments({name: value}))
                raise ConflictError(f"{option} is for clauses and constraints, and a QUBO or a graph has none")

    def __post_init__(self) -> None:
        self._check_types()
        if self.target == "none":
            object.__setattr__(self, "target", None)
        for name, choices in CHOICES.items():
            self._require(name, getattr(self, name) in (None, *choices), f"one of {', '.join(choices)}")
        for name, least in _LEAST_INTEGER.items():
            value = getattr(self, name)
            valid = value is None or (isinstance(value, Integral) and int(value) >= least)
            self._require(name, valid, f"a whole number from {least} up")
        for name in ("reads", "sweeps", "max_variables"):
            self._require(name, (getattr(self, name) or 0) <= LARGEST_VARIABLE, f"at most {LARGEST_VARIABLE}")
        for name in ("h_range", "j_range"):
            low, high = getattr(self, name) or UNIT_RANGE
            self._require(name, low < 0 < high, "LO HI with LO < 0 < HI")
            self._require(name, min(-low, high) >= 1e-50 and max(-low, high) <= 1e50, "from 1e-50 to 1e50 in size")
        for name in ("chain_strength", "timeout"):
            value = getattr(self, name)
            self._require(name, value is None or 0 < value < 1e100, "a number above 0")
        for name, word in (("copies", "max"), ("hard_weight", LIGHT)):
            value = getattr(self, name)
            is_count = isinstance(value, Integral) and int(value) >= 1
            self._require(name, is_count or value in (None, word), f"a whole number from 1 up, or {word}")
        has_other_gadgets = self.gadget != "auto" or self.encoding != "gadgets"
        if self.hard_weight == LIGHT and self.optimize == "gap" and not has_other_gadgets:
            object.__setattr__(self, "optimize", "success")  # light weights give up the largest gap in any case
        if self.tie_break == "partial" and self.optimize == "gap" and not has_other_gadgets:
            object.__setattr__(self, "optimize", "success")
        if self.tie_break == "partial" and self.optimize != "success":
            raise ConflictError("--tie-break partial is for the gadgets of --optimize success")
        self._require("noise", 0 <= self.noise < math.inf, "a number from 0 up")
        for name in ("num_reads", "num_sweeps"):
            if type(value := self.params.get(name, 1)) is not int or not 1 <= value <= LARGEST_VARIABLE:
                raise OptionError(f"--param {name} must be a whole number from 1 up, not {value}")
        if self.successes and "num_reads" in self.params:
            raise ConflictError("--successes chooses the reads of each batch: give --reads for the most in all")
        if self.max_calls and not self.hybrid:
            raise ConflictError("--max-calls needs --hybrid")
        if self.propagate and not self.hybrid:
            raise ConflictError("--propagate needs --hybrid")
        if self.round and not self.integer:
            raise ConflictError("--round needs --integer")
        if self.degree and (self.target or self.integer or self.no_fields):
            raise ConflictError(
                "--degree gives a polynomial, to which --target, --integer and --no-fields do not apply"
            )
        if self.chains == "one-way" and self.embedder in ("route", "minorminer"):
            raise ConflictError(f"--chains one-way needs the native embedder, not {self.embedder}")
        if self.encoding != "gadgets" and (self.gadget != "auto" or self.optimize != "gap" or self.degree):
            raise ConflictError(
                f"--encoding {self.encoding} has no gadgets: leave out --gadget, --optimize and --degree"
            )
        if self.optimize != "gap" and self.gadget != "auto":
            raise ConflictError(f"--optimize {self.optimize} chooses the gadgets itself: leave out --gadget")

    def _check_types(self) -> None:
        """Raise if an option has the wrong type, since a caller from Python can pass anything."""
        for name, (kind, expected) in _TYPES.items():
            self._require(name, isinstance(getattr(self, name), kind), expected)
        for name in SWITCHES:
            value = getattr(self, name)
            self._require(name, not hasattr(value, "__len__") and value in (True, False), "True or False")
        for name in ("h_range", "j_range"):
            ends = getattr(self, name) or UNIT_RANGE
            self._require(name, len(ends) == 2 and all(isinstance(end, Real) for end in ends), "two numbers")
        is_sampler = isinstance(self.sampler, str) or callable(getattr(self.sampler, "sample", None))
        self._require("sampler", is_sampler, "a sampler's name, 'module:Class', or a dimod sampler")

    def _require(self, name: str, valid: bool, expected: str) -> None:
        if not valid:
            raise OptionError(f"{flag(name)} must be {expected}, not {brief(getattr(self, name))}")
