"""A model on qubits as a sum of small terms, and the same terms in integers for its proof."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from sat2ising.core.proof import LaidClause, Layout, Proof, WholeTerm
from sat2ising.core.trace import Trace
from sat2ising.embedding.native.clauses import NumberedCover

GRAIN = 0.05  # the links of a recipe have couplers and biases that are multiples of this
_FINEST = 10**6  # the largest denominator that a user's chain strength is taken to have


class QubitTerm(NamedTuple):
    """The energy offset + Σ bias·s[qubit] + Σ coupler·s[one]·s[other], with qubits named by linear index."""

    # The clause that it is a part of, or all those that it stands for as a cell. None in a variable's chain.
    clause: int | tuple[int, ...] | None
    offset: float
    biases: dict[int, float]
    couplers: dict[tuple[int, int], float]

    def times(self, factor: float) -> "QubitTerm":
        biases = {qubit: bias * factor for qubit, bias in self.biases.items()}
        couplers = {pair: coupler * factor for pair, coupler in self.couplers.items()}
        return QubitTerm(self.clause, self.offset * factor, biases, couplers)


def proof_of(clauses: NumberedCover, terms: Sequence[QubitTerm], chain_strength: float | None) -> Proof:
    """Return the account of one copy that the checker needs: the steps, each gadget's clauses, and the terms."""
    cover, labels = clauses.cover, clauses.labels.tolist()
    trace = Trace()
    trace.steps += cover.reduced.trace.steps
    trace.extend(cover.trace, labels)
    whole = cover.whole
    laid = [
        LaidClause(is_hard, weight, [labels[one - 1] if one > 0 else -labels[-one - 1] for one in literals])
        for is_hard, weight, literals in zip(whole.hard.tolist(), whole.weights.tolist(), whole.clauses())
    ]
    denominator = _denominator(clauses, chain_strength)
    unit = round(clauses.recipe.cost * denominator)
    parts: defaultdict[int | tuple[int, ...] | None, list[WholeTerm]] = defaultdict(list)
    for term in terms:
        parts[term.clause].append(_in_whole_numbers(term, denominator))
    links = parts.pop(None, [])
    for number, clause in enumerate(laid):
        if not clause.literals:
            parts[number].append(WholeTerm((), unit * clause.weight, (), ()))
    gadgets = [[laid[key]] if isinstance(key, int) else [laid[number] for number in key or ()] for key in parts]
    return Proof(trace.steps, gadgets, unit, (Layout(list(parts.values()), links),))


def _denominator(clauses: NumberedCover, chain_strength: float | None) -> int:
    """Return a factor that makes every term an integer. A chain's couplers and biases are quarters of break costs."""
    recipe = clauses.recipe
    sizes: Iterable[float] = (recipe.triangle / 2, recipe.tie, recipe.root, recipe.chain, *[GRAIN] * bool(recipe.tie))
    fractions = [Fraction(size).limit_denominator(_FINEST) for size in (*sizes, chain_strength or 1)]
    for cell in {instance.cell for instance in clauses.cells}:
        fractions += [Fraction(1, 2 * cell.terms.denominator), cell.terms.offset]
    return 4 * math.lcm(*(fraction.denominator for fraction in fractions))


def _in_whole_numbers(term: QubitTerm, denominator: int) -> WholeTerm:
    def whole(value: float) -> int:
        return round(Fraction(value) * denominator)

    qubits = list(dict.fromkeys([*term.biases, *(qubit for pair in term.couplers for qubit in pair)]))
    ends = [sorted(map(qubits.index, pair)) for pair in term.couplers]
    couplers = tuple((i, j, whole(coupler)) for (i, j), coupler in zip(ends, term.couplers.values()))
    biases = tuple(whole(term.biases.get(qubit, 0)) for qubit in qubits)
    return WholeTerm(tuple(qubits), whole(term.offset), biases, couplers)
