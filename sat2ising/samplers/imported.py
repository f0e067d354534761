"""Drivers for a dimod sampler that the user supplies, as `--sampler module:Class` or as an object.

A sampler object is never closed here: that is left to its owner.
"""

from collections.abc import Mapping
from importlib import import_module
from numbers import Integral
from typing import Any

from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE, SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.initial_state import initial_state
from sat2ising.samplers.dimod_driver import DimodDriver
from sat2ising.samplers.driver import Request
from sat2ising.samplers.paid.connection import CONNECTION, children_of, connection_in
from sat2ising.samplers.paid.driver import PaidDriver
from sat2ising.samplers.qpu.spin_reversal import TRANSFORMS, transforms_in
from sat2ising.samplers.qpu.splitting import SplittingDriver
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt

_ASKED_FOR = ("num_reads", "num_sweeps", "initial_states")


def imported_driver(options: SampleOptions) -> DimodDriver:
    sampler = _loaded(options)
    if _qpu_properties(sampler):
        return ImportedQpuDriver(options, sampler)
    return (PaidImportedDriver if _is_paid(sampler) else ImportedDriver)(options, sampler)


def _loaded(options: SampleOptions) -> Any:
    """Return the sampler object that the options give, importing its class and constructing it if need be."""
    shown = excerpt(options.sampler_name)
    sampler = options.sampler
    try:
        if isinstance(options.sampler, str):
            module, _, name = options.sampler.partition(":")
            sampler = getattr(import_module(module), name)
        if _is_made_here(options):
            sampler = sampler(**(connection_in(options.params) if _connects_to_dwave(sampler) else {}))
    except (ImportError, AttributeError) as error:
        raise OptionError(f"cannot load the sampler {shown}: {cause(error)}") from None
    except Exception as error:
        raise Sat2IsingError(f"cannot start the sampler {shown}: {cause(error)}") from None
    if not callable(getattr(sampler, "sample", None)):
        raise OptionError(f"{shown} is not a dimod sampler: it has no sample method")
    return sampler


def _is_made_here(options: SampleOptions) -> bool:
    return isinstance(options.sampler, str | type)


def _connects_to_dwave(kind: Any) -> bool:
    """Return True for dwave-system's sampler classes, whose constructors take a region, a profile and the like."""
    return any(
        base.__module__.startswith("dwave.system.") and not base.__module__.startswith("dwave.system.composites")
        for base in getattr(kind, "__mro__", ())
    )


def _all_properties(sampler: Any) -> list[Mapping[str, Any]]:
    """Return the `properties` dicts of a sampler and of all the samplers that it wraps.

    A composite may list its children's properties among its own, or only hold the children, so both are searched.
    """
    found = []
    waiting = [getattr(sampler, "properties", None)]
    while waiting:
        if isinstance(properties := waiting.pop(), Mapping):
            found.append(properties)
            waiting += [properties.get("child_properties"), properties.get("qpu_properties")]
    return found + [more for child in children_of(sampler) for more in _all_properties(child)]


def _qpu_properties(sampler: Any) -> Mapping[str, Any]:
    """Return the properties of the QPU that does this sampler's work. They are empty if there is none."""
    return next((properties for properties in _all_properties(sampler) if properties.get("category") == "qpu"), {})


def _is_paid(sampler: Any) -> bool:
    """Return True if the sampler uses a QPU or a hybrid solver, and so costs money.

    Ocean's Kerberos sampler has no properties and no children, but its `qpu_*` parameters give it away.
    """
    if any(str(properties.get("category")).lower() in ("qpu", "hybrid") for properties in _all_properties(sampler)):
        return True
    return any(str(name).startswith("qpu_") for name in getattr(sampler, "parameters", None) or ())


class ImportedDriver(DimodDriver):
    """The driver for a user's dimod sampler. If the sampler has a fixed graph, that graph becomes the `device`."""

    is_foreign = True
    seeds_each_read = False

    def __init__(self, options: SampleOptions, sampler: Any) -> None:
        super().__init__(options)
        self.sampler = sampler
        self.nodes: list[Any] = []  # the sampler's name for each qubit, if its nodes are not whole numbers from 0
        nodes, edges = (getattr(sampler, name, None) for name in ("nodelist", "edgelist"))
        if nodes is not None and edges is not None:
            self._take_graph(list(nodes), list(edges))

    def _take_graph(self, nodes: list[Any], edges: list[Any]) -> None:
        from sat2ising.machines.targets import device_from_properties

        self.edges = set(map(frozenset, edges))
        properties = {"h_range": UNIT_RANGE, "j_range": UNIT_RANGE, "chip_id": self.options.sampler_name}
        own = dict(getattr(self.sampler, "properties", None) or {})
        if all(isinstance(node, Integral) and int(node) >= 0 for node in nodes):
            properties |= own
        else:
            self.nodes = nodes
            numbers = {node: number for number, node in enumerate(nodes)}
            nodes, edges = list(numbers.values()), [(numbers[u], numbers[v]) for u, v in edges]
        self.device = device_from_properties(properties | {"qubits": nodes, "couplers": edges}, "the sampler")

    def accepts(self, model: Model) -> bool:
        labels, ising = model.ising.labels, model.terms
        pairs = map(frozenset, zip(labels[ising.head].tolist(), labels[ising.tail].tolist()))
        return set(labels.tolist()) <= set(self.sampler.nodelist) and self.edges.issuperset(pairs)

    def names_of(self, model: Model) -> list[Any]:
        labels = super().names_of(model)
        return [self.nodes[label] for label in labels] if self.nodes and model.placed else labels

    def samples_in(self, sampleset: Any, model: Model) -> Samples:
        if self.nodes and model.placed:
            numbers = dict(zip(self.names_of(model), model.ising.labels.tolist()))
            sampleset = sampleset.relabel_variables(numbers, inplace=False)
        return super().samples_in(sampleset, model)

    def settings(self, request: Request) -> dict[str, Any]:
        """Return the sampler's arguments, leaving it its default number of reads unless the user gave one."""
        settings = super().settings(request)
        if not self.options.reads:
            settings.pop("num_reads", None)
        return settings

    def sample(self, bqm: Any, settings: dict[str, Any], request: Request) -> Any:
        """Call the sampler. If a seeded call returns identical reads, make a separate call for each read from then on.

        Some samplers, such as OpenJij's, start every read of a call from the same seed.
        """
        is_seeded = isinstance(settings.get("seed"), int) and settings.get("num_reads", 1) > 1
        if not is_seeded or "initial_states" in settings:
            return super().sample(bqm, settings, request)
        if not self.seeds_each_read:
            sampleset = super().sample(bqm, settings, request)
            if sampleset is None or len(sampleset.aggregate()) != 1 or request.monitor.expired():
                return sampleset
            self.seeds_each_read = True
        return self.sample_singly(bqm, settings, request)


class PaidImportedDriver(ImportedDriver, PaidDriver):
    def __init__(self, options: SampleOptions, sampler: Any) -> None:
        super().__init__(options, sampler)
        if _is_made_here(options) and _connects_to_dwave(type(sampler)):
            self.withheld = CONNECTION

    def parameters(self) -> set[str]:
        return {*super().parameters(), *self.withheld}

    def settings(self, request: Request) -> dict[str, Any]:
        """Return only the reads, sweeps and initial states: a paid sampler gets no seed, and nothing interrupts it."""
        return {name: value for name, value in super().settings(request).items() if name in _ASKED_FOR}


class ImportedQpuDriver(PaidImportedDriver, SplittingDriver):
    def __init__(self, options: SampleOptions, sampler: Any) -> None:
        super().__init__(options, sampler)
        self.properties = _qpu_properties(sampler)
        self.takes_controls = self.is_on_the_chip and not self.nodes
        if TRANSFORMS not in self.parameters():  # a composite that makes the transforms itself keeps that job
            self.transforms = transforms_in(options.params)
            self.withheld = (*self.withheld, TRANSFORMS)

    def asked_reads(self) -> int:
        """Return the number of reads in one call. Unless it is asked for more, a QPU makes one per submission."""
        reads: int = self.options.params.get("num_reads", self.options.reads or self.transforms or 1)
        return reads

    def start_of(self, request: Request, settings: dict[str, Any]) -> Array | None:
        if not self.transforms or "initial_state" not in settings:
            return None
        return initial_state(settings["initial_state"], request.model, self.properties.get("num_qubits", 0))
