"""What the options and the target mean for each stage, worked out once.

`--optimize`, `--presolve`, `--encoding` and the kind of chip affect one another. All of that is decided here, so that a
stage reads a field that says what to do, and never asks which options were given. Imports nothing heavy.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from sat2ising.core.options import LIGHT, CompileOptions, EmbedOptions

COMPLETE = "complete"  # the kind of machine on which every spin is coupled to every other
CHIPS_WITH_CELLS = ("pegasus", "zephyr")


class Rules(Enum):
    """Which of presolve's rules apply."""

    NONE = auto()
    CONSTANTS = auto()  # only units, equivalences and subsumption, which expose cells that have constant inputs
    ALL = auto()
    AROUND_CELLS = auto()  # all of them, but variables are eliminated only where that saves qubits and spares cells


@dataclass(frozen=True)
class Simplification:
    """What the stage `simplify` does to a formula, and how it weighs the hard constraints."""

    rules: Rules
    finds_cuts: bool = False  # whether several gates may give way to one relation, such as an adder
    hard_weight: int | None = None  # the user's own penalty
    relaxes: bool = False  # whether the linear relaxation shifts the objective, and tightens bounds and penalties
    is_light: bool = False  # whether penalties are those that anneal best, rather than safe ones
    has_chains: bool = False  # whether the model goes on a chip
    is_traced: bool = False  # whether the steps are written down for a proof


class CountForm(Enum):
    """What becomes of a counting constraint. One that is too large for its form becomes a counter of adders first."""

    SQUARES = auto()  # one squared penalty, while its terms stay small
    WIDE_SQUARES = auto()  # the same, however much gap that costs
    CLAUSES = auto()
    CELLS = auto()  # clauses, in groups that are small enough to be cells
    # For the loop of `--hybrid`:
    PRICED = auto()  # a squared penalty with any coefficients, and a Lagrange multiplier on its sum
    REPEATED = auto()  # one squared penalty, in which a literal is repeated as often as its coefficient says
    IN_PARTS = auto()  # the same, but an inequality keeps large coefficients, which each call rounds


@dataclass(frozen=True)
class Relations:
    """What the terms of a machine can express directly. The cover spells everything else out."""

    counts: CountForm
    widest_xor: int | None = None  # XORs are cut into links of this width, and become clauses; None keeps them whole
    cells: str | None = None  # the kind of chip whose cells are used
    merges_gates: bool = False  # whether the clauses of a gate share one penalty
    weighs_repeats: bool = True  # whether a clause of a SAT formula costs more for standing there twice
    cells_must_pay: bool = False  # whether cells are left out unless they save much of the formula's qubits


@dataclass(frozen=True)
class Native:
    """How the native embedder is used."""

    simplification: Simplification
    relations: Relations
    obstacle: str | None  # why the options rule it out on any chip
    is_tried: bool
    is_demanded: bool  # whether its failure is an error, rather than a reason to use `route`
    is_call: bool = False  # whether the model is a call of `--hybrid`, whose weights need not keep any optimum


@dataclass(frozen=True)
class Strategy:
    """All that the options and the target decide for the stages of one compilation. `strategy_for` makes it."""

    options: CompileOptions  # the options, as a model records them
    simplification: Simplification
    relations: Relations  # what the model can express before it is embedded
    native: Native
    baseline: str | None  # the encoding that takes the place of gadgets
    folds_triples: bool  # whether clauses on the same three variables add up their cubic terms
    shares_auxiliaries: bool  # whether clauses share auxiliaries, for the fewest spins
    breaks_ties: bool  # whether clauses get the gadget `tiebreak`
    has_trees: bool  # whether clauses get tree gadgets, with or without a tie-break
    adds_relays: bool  # whether extra spins may widen the gap
    may_rearrange: bool  # whether an embedder may give a clause another tree, and drop relays

    @property
    def presolves(self) -> bool:
        return self.simplification.rules is not Rules.NONE

    @property
    def is_linear_in_weights(self) -> bool:
        """Return True if a model's terms are linear in its clauses' weights, which may then be any numbers."""
        return not (self.options.integer or self.options.no_fields or self.shares_auxiliaries)

    def for_calls(self, has_machine: bool, presolves: bool) -> "Strategy":
        """Return the strategy of `--hybrid`, which presolves only on request, and proves nothing about its calls.

        Its cover has no cells, since the loop weighs each clause by itself. `has_machine` is True if there is a target,
        so that each call holds only a part of the formula.
        """
        whole = Simplification(Rules.ALL if presolves else Rules.NONE)
        counts = (
            CountForm.IN_PARTS if has_machine else CountForm.PRICED if self.is_linear_in_weights else CountForm.REPEATED
        )
        of_parts = replace(self.native.simplification, relaxes=False, is_traced=False)
        native = replace(self.native, simplification=of_parts, is_call=True)
        return replace(self, simplification=whole, relations=Relations(counts), native=native)


POLYNOMIALS = Relations(CountForm.CLAUSES)  # a term of higher order takes a clause or an XOR as it is


def gains_from_success(options: CompileOptions) -> bool:
    """Return True if an annealer would do better with `--optimize success` than with these options.

    That holds for the default, but not in whole numbers, where the weights of `success` need many relays.
    """
    return (options.encoding, options.gadget, options.optimize, options.integer) == ("gadgets", "auto", "gap", False)


def strategy_for(
    options: CompileOptions,
    embedding: EmbedOptions | None = None,
    family: str | None = None,
    is_quadratic: bool = False,
) -> Strategy:
    """Return the strategy for these options. If the model goes on a chip, give `embedding` and the chip's `family`."""
    for_success, for_size = options.optimize == "success", options.optimize == "size"
    baseline = None if options.encoding == "gadgets" else options.encoding
    has_trees = options.gadget in ("auto", "tree", "regular") and not (for_size or baseline or is_quadratic)
    if is_quadratic:
        for_success = False  # it changes only the anneal
    if for_success:
        rules = Rules.AROUND_CELLS if options.presolve else Rules.CONSTANTS
    else:
        rules = Rules.ALL if options.presolve else Rules.NONE
    relations = Relations(
        CountForm.WIDE_SQUARES if for_size else CountForm.SQUARES,
        cells=COMPLETE if for_success else None,
        merges_gates=options.presolve and not for_success,
    )

    obstacle = None
    is_own_tree = options.gadget == "tree" and embedding is not None and embedding.embedder == "native"
    if (options.gadget != "auto" and not is_own_tree) or for_size or baseline:
        obstacle = "the native embedder lays out its own gadgets, not those of --gadget, --optimize size or --encoding"
    elif options.no_fields:
        obstacle = "the native gadgets have biases, and --no-fields allows none"
    is_tried = embedding is not None and embedding.embedder in ("auto", "native") and not is_quadratic
    is_demanded = embedding is not None and (embedding.embedder == "native" or embedding.chains == "one-way")
    has_cells = for_success and options.tie_break != "partial" and family in CHIPS_WITH_CELLS
    simplification = Simplification(
        rules,
        finds_cuts=for_success,
        hard_weight=None if isinstance(options.hard_weight, str) else options.hard_weight,
        relaxes=for_success and options.hard_weight in (None, LIGHT),
        is_light=options.hard_weight == LIGHT,
        has_chains=embedding is not None,
        is_traced=is_tried and not obstacle,
    )
    on_chip = Relations(
        CountForm.CELLS if has_cells else CountForm.CLAUSES,
        widest_xor=4 if has_cells else 3,
        cells=family if has_cells else None,
        weighs_repeats=False,  # a second copy would only take room, and half the gap
        cells_must_pay=options.tie_break == "auto" and not options.integer,
    )
    return Strategy(
        options=options,
        simplification=simplification,
        relations=Relations(CountForm.CLAUSES, widest_xor=3) if baseline else relations,
        native=Native(replace(simplification, finds_cuts=has_cells), on_chip, obstacle, is_tried, is_demanded),
        baseline=baseline,
        folds_triples=for_size or (options.presolve and not for_success),
        shares_auxiliaries=for_size,
        breaks_ties=for_success,
        has_trees=has_trees,
        adds_relays=not options.presolve,
        may_rearrange=options.gadget == "auto" and not (for_success or baseline or is_quadratic),
    )
