"""Make the calls for a chip: each embeds one small part quickly, and fills the chip with shifted copies of it.

A classical sampler does best on small parts, which are quick to route. An annealer's calls are dear, so it gets the
largest part that one anneal still solves nearly always.
"""

from contextlib import AbstractContextManager
from dataclasses import replace

from sat2ising.compiler.cover.cover import Cover
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Placed
from sat2ising.core.model import Model
from sat2ising.core.options import EmbedOptions
from sat2ising.embedding.copies.floor import Floor, side_by_side
from sat2ising.embedding.embedders import EmbeddingJob, embed_model
from sat2ising.embedding.native.embedder import cover_to_place
from sat2ising.machines.device import Device
from sat2ising.solving.hybrid.machine import Call, Compiler
from sat2ising.solving.hybrid.parts import PART_FADING, chooser_for
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.arrays import derived_seed
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.monitor import Monitor

_SPINS_FOR_CLASSICAL, _SPINS_FOR_ANNEALER = 70, 160
_QUBITS_PER_SPIN = 3  # on a small chip, a part has at most one spin for so many qubits
_WINDOW = 8  # the qubits that the router sees around the chip's centre, for each of those spins
_MOST_COPIES = 64
_MOST_WEIGHT = 5  # the lightest clause keeps a fifth of the gap
_MOST_SOFT_WEIGHT = 32


class _Hasty(Monitor):
    """A silent monitor under which an embedder takes its first valid result.

    It has no deadline, so that the seed alone decides an embedding. The loop watches the clock.
    """

    is_hasty = True

    def __init__(self, parent: Monitor) -> None:
        super().__init__()
        self.parent = parent

    def remaining(self) -> float:
        return 0.0 if self.parent.stopped else super().remaining()

    def polling(self, polled: bool = True) -> AbstractContextManager[None]:  # type: ignore[override]
        return self.parent.polling(polled)


class ChipMachine:
    """The maker of calls for a chip. `aim` is the next part's size in spins, and falls if a part does not fit."""

    def __init__(
        self,
        formula: Formula,
        walk: Walk,
        compiler: Compiler,
        device: Device,
        options: EmbedOptions,
        is_annealer: bool,
    ) -> None:
        self.compiler = compiler
        self.options = options
        self.strategy = compiler.strategy.for_calls(has_machine=True, presolves=False)
        self.weights = Weights(walk, PART_FADING)
        self.chooser = chooser_for(walk, formula, compiler)
        self.most_weight = min(_MOST_SOFT_WEIGHT if formula.weighted else _MOST_WEIGHT, compiler.most_weight)
        self.most_copies = options.copies if isinstance(options.copies, int) else _MOST_COPIES
        self.monitor = _Hasty(compiler.monitor)
        self.floor = Floor(device)
        assert self.floor.device.positions is not None
        most_spins = _SPINS_FOR_ANNEALER if is_annealer else _SPINS_FOR_CLASSICAL
        self.window = self.floor.around(self.floor.device.positions.mean(axis=0), _WINDOW * most_spins)
        self.highest_aim = min(most_spins, len(device.qubits) / _QUBITS_PER_SPIN)
        self.aim = self.highest_aim
        self.tries = 0

    def next_call(self, number: int) -> Call:
        while True:
            part = self.chooser.choose(self.weights.now, max(round(self.aim), 1))
            weights = self.weights.whole(part.clauses, self.most_weight)[0]
            try:
                job, placed = self._embedded(self.compiler.compiled(part.formula, weights, fits_machine=False))
            except Sat2IsingError as error:
                if self.compiler.monitor.stopped:
                    raise KeyboardInterrupt from None
                if self.aim <= 1 or isinstance(error, OptionError):
                    raise
                self.aim *= 0.7
                continue
            self.aim = min(self.aim * 1.01, self.highest_aim)
            self.floor.clear()
            copies = self.floor.take_shifted(placed, self.most_copies) or [placed]
            return Call(job.model_of(side_by_side(copies)), part.variables, part.clauses)

    def _embedded(self, model: Model) -> tuple[EmbeddingJob, Placed]:
        self.tries += 1
        options, model = self.options, replace(model, strategy=self.strategy)
        with self.compiler.monitor.stage("embed"):
            cover = cover_to_place(model, None, self.window, has_given_chains=False)
            options = replace(options, embedder="native") if isinstance(cover, Cover) else options
            seed = derived_seed(self.compiler.seed, 3, self.tries)
            job = EmbeddingJob(model, cover)
            return job, embed_model(job, self.window, options, None, seed, self.monitor)
