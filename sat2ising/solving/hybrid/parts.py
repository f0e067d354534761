"""Make the calls for a machine whose spins are all coupled: each frees as many variables as the machine can hold."""

import numpy as np

from sat2ising.compiler.gadgets.parity import parity
from sat2ising.core.formula import Formula
from sat2ising.solving.hybrid.choice import Chooser
from sat2ising.solving.hybrid.machine import Call, Compiler
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.arrays import Array, largest
from sat2ising.support.errors import Sat2IsingError

PART_FADING = 0.03  # the weight that a hard clause loses in a call that leaves it satisfied
_WIDEST_PRICED = 32  # a wider clause is assumed to need as many auxiliary spins as a tree gadget
_RELENTING = 0.1  # the share of a call's unused spins that is added to the next call's aim


def chooser_for(walk: Walk, formula: Formula, compiler: Compiler) -> Chooser:
    """Return a chooser of parts that knows how many auxiliary spins a clause of each kind and width needs."""
    widest = largest(formula.widths)
    auxiliaries: Array = np.tile(np.maximum(np.arange(widest + 2) - 2, 0), (3, 1))
    for width in range(1, min(widest, _WIDEST_PRICED) + 1):
        auxiliaries[0, width] = compiler.gadget_for(width).aux
        auxiliaries[1, width] = parity(width).aux if formula.xor.any() else 0
    auxiliaries[2] = 0  # most counts of a part need no slack, and the aim makes up for those that do
    return Chooser(walk, auxiliaries, compiler.seed)


class CompleteMachine:
    """The maker of calls for `size` fully coupled spins. `aim` is the number of spins that the chooser is asked for."""

    def __init__(self, formula: Formula, walk: Walk, compiler: Compiler, size: int) -> None:
        self.compiler = compiler
        self.size = size
        self.weights = Weights(walk, PART_FADING)
        self.chooser = chooser_for(walk, formula, compiler)
        # The chooser counts gadgets' auxiliaries. Relays come on top of them, and `--optimize size` saves some.
        self.aim = float(size - compiler.options.no_fields)
        self.highest_aim = 4.0 * size if compiler.strategy.shares_auxiliaries else self.aim

    def next_call(self, number: int) -> Call:
        most = self.compiler.most_weight
        while True:
            part = self.chooser.choose(self.weights.now, max(round(self.aim), 1))
            # If no weight may exceed 2, a clause can outweigh the others only if theirs may round to 0.
            weights, _ = self.weights.whole(part.clauses, most, least=int(most > 2))
            model = self.compiler.compiled(part.formula, weights)
            idle = self.size - len(model.labels)
            if idle >= 0:
                self.aim = min(self.aim + _RELENTING * (idle + 0.5), self.highest_aim)
                return Call(model, part.variables, part.clauses)
            if self.aim >= 1:
                self.aim = max(self.aim + idle, self.aim / 2)
            elif self.compiler.options.integer and most > 1:  # coarser weights need fewer relays
                most //= 2
            else:
                raise Sat2IsingError(
                    f"a call for a single variable needs {len(model.labels)} spins: too many; "
                    "try a larger target, or wider ranges"
                )
