"""Check that a rewriting by cuts keeps a formula's meaning. Shares no code with the cover.

Cut by cut, and by enumeration over its few variables: what it adds follows from what was there; its undo clauses mend
any solution of what is left into one of what was there; and the variables that they change occur nowhere else.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from sat2ising.core.cuts import Clause, Cut, Rewriting
from sat2ising.core.formula import Formula
from sat2ising.embed.checks.certificate import Refuted

_MOST_VARIABLES = 20


def check_cuts(rewriting: Rewriting, undo: Formula) -> None:
    """`undo` is the model's stack, which must begin with that of the cuts."""
    clauses, others = _parts(rewriting.before)
    uses = Counter(map(abs, rewriting.before.literals.tolist()))
    for cut in rewriting.cuts:
        named = Counter(map(frozenset, cut.removed + cut.beside))
        if any(clauses[clause] < times for clause, times in named.items()):
            raise Refuted("a cut names a clause that the formula lacks")
        clauses.subtract(map(frozenset, cut.removed))
        clauses.update(map(frozenset, cut.added))
        uses.subtract(abs(literal) for clause in cut.removed for literal in clause)
        uses.update(abs(literal) for clause in cut.added for literal in clause)
        if any(uses[abs(clause[0])] for clause in cut.undo):
            raise Refuted("a cut removes a variable that is still in use")
        _check_meaning(cut)
    if (+clauses, others) != _parts(rewriting.after):
        raise Refuted("the cuts do not lead to the formula that was laid out")
    stack = [list(clause) for cut in rewriting.cuts for clause in cut.undo]
    # After a conflict nothing is left to decode.
    if len(undo) and list(islice(undo.clauses(), len(stack))) != stack:
        raise Refuted("the decoder does not undo the cuts")


def _parts(formula: Formula) -> tuple[Counter[frozenset[int]], list[object]]:
    """Its hard OR clauses, and all the rest."""
    is_plain = formula.hard & formula.is_or
    rest = formula.select(~is_plain)
    arrays = (rest.literals, rest.offsets, rest.weights, rest.hard, rest.xor, rest.limits_table())
    return Counter(map(frozenset, formula.select(is_plain).clauses())), [array.tolist() for array in arrays]


def _check_meaning(cut: Cut) -> None:
    """A set of assignments is an integer, with a bit for each."""
    variables = {abs(literal) for part in cut for clause in part for literal in clause}
    if len(variables) > _MOST_VARIABLES:
        raise Refuted("a cut is too wide to enumerate")
    everything: int = (1 << 2 ** len(variables)) - 1
    true_in = {variable: everything // (2**2**place + 1) for place, variable in enumerate(variables)}

    def solutions(clauses: Iterable[Clause]) -> int:
        holding = everything
        for clause in clauses:
            failing = everything
            for literal in clause:
                failing &= ~true_in[literal] if literal > 0 else true_in[-literal]
            holding &= ~failing
        return holding

    before, after = solutions(cut.removed + cut.beside), solutions(cut.added + cut.beside)
    for clause in reversed(cut.undo):
        true_in[abs(clause[0])] ^= everything & ~solutions([clause])
    if before & ~after or after & ~solutions(cut.removed):
        raise Refuted("a cut does not mean what its gates did")
