"""Circuits as CNF, in several styles."""

import itertools
import random

from sat2ising.compiler.reduce import reduce
from sat2ising.support.monitor import Silent


def relation_clauses(holds, size):
    """One for each row that fails."""
    rows = itertools.product((0, 1), repeat=size)
    return [[-v if bit else v for v, bit in enumerate(row, 1)] for row in rows if not holds(*row)]


def disguised(rows, seed, variables=None):
    """Renamed, negated and shuffled."""
    rng = random.Random(seed)
    size = max(abs(literal) for row in rows for literal in row)
    names = [0, *(rng.choice((1, -1)) * name for name in rng.sample(range(1, (variables or size) + 1), size))]
    rows = [rng.sample([names[x] if x > 0 else -names[-x] for x in row], len(row)) for row in rows]
    return rng.sample(rows, len(rows))


class Circuit:
    """In the style "and", every gate is an AND; in "xor", an XOR has its own clauses."""

    def __init__(self, inputs, style):
        self.variables, self.style, self.rows = inputs, style, []

    def both(self, a, b):
        self.variables = out = self.variables + 1
        self.rows += [[-out, a], [-out, b], [out, -a, -b]]
        return out

    def either(self, a, b):
        return -self.both(-a, -b)

    def differ(self, a, b):
        if self.style == "and":
            return self.either(self.both(a, -b), self.both(-a, b))
        self.variables = out = self.variables + 1
        self.rows += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return out

    def pick(self, which, a, b):
        return self.either(self.both(which, a), self.both(-which, b))

    def add(self, a, b, c):
        half = self.differ(a, b)
        return self.differ(half, c), self.either(self.both(a, b), self.both(half, c))


def ripple_adder(bits, style):
    circuit = Circuit(2 * bits, style)
    used = [*range(1, 2 * bits + 1), circuit.differ(1, 2)]
    carry = circuit.both(1, 2)
    for place in range(1, bits):
        bit, carry = circuit.add(2 * place + 1, 2 * place + 2, carry)
        used.append(bit)
    return [*circuit.rows, used]  # a cut may remove a variable that nothing else reads


def random_circuit(seed, inputs=5, parts=6):
    """With a few short clauses on any of its wires, inner ones too."""
    rng = random.Random(seed)
    circuit = Circuit(inputs, rng.choice(["and", "xor"]))
    wires = list(range(1, inputs + 1))
    for _ in range(parts):
        part, count = rng.choice([(circuit.both, 2), (circuit.differ, 2), (circuit.pick, 3), *[(circuit.add, 3)] * 2])
        outputs = part(*(rng.choice((1, -1)) * wire for wire in rng.sample(wires, count)))
        wires += outputs if isinstance(outputs, tuple) else [outputs]
    for width in rng.choices((1, 2, 2, 3), k=rng.randint(2, 7)):
        pool = wires if rng.random() < 0.7 else range(1, circuit.variables + 1)
        circuit.rows.append([rng.choice((1, -1)) * wire for wire in rng.sample(pool, width)])
    return disguised(circuit.rows, seed)


def reduced_of(model):
    return reduce(model.formula, model.strategy.simplification, Silent())
