"""Make the calls for a chip: each embeds small parts quickly, and fills the chip with them.

A classical sampler does best on copies of one small part, which is quick to route. An annealer's calls are dear, so it
gets the largest part that one anneal still solves nearly always. Copies of that would add little, so the rest of the
chip holds the parts of *rivals*: walks from other random starts, any of which may find the answer.
"""

from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import count

import numpy as np

from sat2ising.compiler.cover.cover import Cover
from sat2ising.core.decoder import Decoder
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Placed
from sat2ising.core.model import Model
from sat2ising.core.options import EmbedOptions
from sat2ising.embedding.copies.floor import Floor, side_by_side
from sat2ising.embedding.embedders import EmbeddingJob, embed_model
from sat2ising.embedding.native.embedder import cover_to_place
from sat2ising.machines.device import Device
from sat2ising.solving.hybrid.choice import Chooser, Part
from sat2ising.solving.hybrid.machine import Call, Compiler, Rival
from sat2ising.solving.hybrid.parts import PART_FADING, chooser_for
from sat2ising.solving.hybrid.walk import HARD, SOFT, Walk, random_walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.arrays import derived_seed, offsets_of
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.monitor import Monitor

_SPINS_FOR_CLASSICAL, _SPINS_FOR_ANNEALER = 70, 160
_QUBITS_PER_SPIN = 3  # on a small chip, a part has at most one spin for so many qubits
_WINDOW = 8  # the qubits that the router sees around the chip's centre, for each of those spins
_QUBITS_PER_WALK = 900  # the room that one part of an annealer takes
_MOST_COPIES = 64
_WEIGHT_FOR_CLASSICAL, _WEIGHT_FOR_ANNEALER = 5, 2  # the heaviest hard clause; the lightest loses this factor in gap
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
        heaviest = _WEIGHT_FOR_ANNEALER if is_annealer else _WEIGHT_FOR_CLASSICAL
        self.most_weight = min(_MOST_SOFT_WEIGHT if formula.weighted else heaviest, compiler.most_weight)
        self.most_copies = options.copies if isinstance(options.copies, int) else _MOST_COPIES
        self.monitor = _Hasty(compiler.monitor)
        self.floor = Floor(device)
        assert self.floor.device.positions is not None
        most_spins = _SPINS_FOR_ANNEALER if is_annealer else _SPINS_FOR_CLASSICAL
        most_walks = min(len(device.qubits) // _QUBITS_PER_WALK, self.most_copies)
        # Parts cannot share a spin for their fields, and whole terms cannot be brought to a common scale.
        if is_annealer and most_walks > 1 and not (compiler.options.no_fields or compiler.options.integer):
            self.windows = self.floor.rooms(most_walks)
        else:
            self.windows = [self.floor.around(self.floor.device.positions.mean(axis=0), _WINDOW * most_spins)]
        self.highest_aim = min(most_spins, len(device.qubits) / _QUBITS_PER_SPIN)
        self.aim = self.highest_aim
        self.tries = 0
        rng = np.random.default_rng(derived_seed(compiler.seed, 4))
        walks = [random_walk(formula, rng) for _ in self.windows[1:]]
        self.rivals = [(Weights(own, PART_FADING), chooser_for(own, formula, compiler)) for own in walks]

    def next_call(self, number: int) -> Call:
        part, job, placed = self._next_part(self.weights, self.chooser, self.windows[0])
        self.floor.clear()
        copies = [] if self.rivals else self.floor.take_shifted(placed, self.most_copies)
        models, rivals = [job.model_of(side_by_side(copies or [placed]))], []
        for (weights, chooser), window in zip(self.rivals, self.windows[1:]):
            if weights.walk.totals[HARD] + weights.walk.totals[SOFT] and not self.compiler.monitor.expired():
                own, job, placed = self._next_part(weights, chooser, window)
                models.append(job.model_of(placed))
                rivals.append(Rival(weights, own.variables, own.clauses))
        return Call(_as_one(models) if rivals else models[0], part.variables, part.clauses, rivals=tuple(rivals))

    def _next_part(self, weights: Weights, chooser: Chooser, window: Device) -> tuple[Part, EmbeddingJob, Placed]:
        while True:
            part = chooser.choose(weights.now, max(round(self.aim), 1))
            whole = weights.whole(part.clauses, self.most_weight)[0]
            try:
                job, placed = self._embedded(self.compiler.compiled(part.formula, whole, fits_machine=False), window)
            except Sat2IsingError as error:
                if self.compiler.monitor.stopped:
                    raise KeyboardInterrupt from None
                if self.aim <= 1 or isinstance(error, OptionError):
                    raise
                self.aim *= 0.7
                continue
            self.aim = min(self.aim * 1.01, self.highest_aim)
            return part, job, placed

    def _embedded(self, model: Model, window: Device) -> tuple[EmbeddingJob, Placed]:
        self.tries += 1
        options, model = self.options, replace(model, strategy=self.strategy)
        with self.compiler.monitor.stage("embed"):
            cover = cover_to_place(model, None, window, has_given_chains=False)
            options = replace(options, embedder="native") if isinstance(cover, Cover) else options
            seed = derived_seed(self.compiler.seed, 3, self.tries)
            job = EmbeddingJob(model, cover)
            return job, embed_model(job, window, options, None, seed, self.monitor)


def _as_one(models: list[Model]) -> Model:
    """Return models on disjoint qubits as one. Its spins are each one's variables, and then the auxiliaries."""
    variables = offsets_of(np.array([model.formula.num_variables for model in models])).tolist()
    auxiliaries, embedding, formulas = count(variables[-1] + 1), {}, []
    placements = [model.placed for model in models if model.placed]
    for before, placed, model in zip(variables, placements, models):
        formula = model.formula
        for spin, chain in sorted(placed.embedding.items()):
            embedding[before + spin if spin <= formula.num_variables else next(auxiliaries)] = chain
        literals = formula.literals + before * np.sign(formula.literals)
        formulas.append(replace(formula, num_variables=variables[-1], literals=literals))
    placed = replace(side_by_side(placements), embedding=embedding, further_copies=())
    return replace(models[0], ising=placed, decoder=Decoder(Formula.joined(*formulas), models[0].decoder.undo))
