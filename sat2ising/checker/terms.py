"""The small integer terms that a proof splits h and J into, and the comparison of their sum with the file's floats."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from sat2ising.checker.refusal import NotProved, checking, require, whole

_WIDEST_TERM = 10
# The largest difference that counts as rounding, as a share of the sum of all magnitudes. A larger one means that the
# terms describe another model.
_ROUNDING = Fraction(1, 10**10)

Part = tuple[int, ...]  # no qubit for the offset, one for a bias, and two for a coupler, in order


class TermShape(NamedTuple):
    """A small Ising model with integer coefficients, over spins of ±1 that are numbered from 0.

    Its energy is offset + Σ biases[i]·s[i] + Σ coupler·s[i]·s[j].
    """

    offset: int
    biases: tuple[int, ...]
    couplers: tuple[tuple[int, int, int], ...]  # (i, j, coupler)

    def energy(self, spins: Sequence[int]) -> int:
        linear = sum(bias * spin for bias, spin in zip(self.biases, spins))
        return self.offset + linear + sum(coupler * spins[i] * spins[j] for i, j, coupler in self.couplers)


class PlacedTerm(NamedTuple):
    """A `TermShape` that is placed on the chip: its spin i is `qubits[i]`."""

    shape: TermShape
    qubits: tuple[int, ...]


def read_shapes(written: Any) -> list[TermShape]:
    shapes = []
    for number, row in enumerate(written):
        with checking(f"shape {number}"):
            offset, biases, couplers = row
            triples = tuple(tuple(map(whole, one)) for one in couplers)
            shape = TermShape(whole(offset), tuple(map(whole, biases)), triples)  # type: ignore[arg-type]
            require(len(biases) <= _WIDEST_TERM, "it has too many spins to enumerate")
            require(all(0 <= i < j < len(biases) for i, j, _ in shape.couplers), "a coupler does not join two spins")
        shapes.append(shape)
    return shapes


def read_term(written: Any, shapes: list[TermShape]) -> PlacedTerm:
    """Return a term that is written as the number of its shape, followed by its qubits."""
    number, *qubits = map(whole, written)
    require(0 <= number < len(shapes), f"the term on the qubits {qubits} has no shape")
    is_whole = len(set(qubits)) == len(qubits) == len(shapes[number].biases)
    require(is_whole, f"the term on the qubits {qubits} does not have one qubit for each spin of its shape")
    return PlacedTerm(shapes[number], tuple(qubits))


def read_model(document: Any) -> dict[Part, Fraction]:
    """Return the file's offset, h and J, each as the exact value of its float."""
    require(document["variable_type"] == "SPIN", "its variables are not spins")
    labels = [whole(label) for label in document["variable_labels"]]
    require(labels == sorted(set(labels)), "its qubits are not listed once each, in order")
    values: defaultdict[Part, Fraction] = defaultdict(Fraction, {(): exactly(document["offset"])})
    for qubit, bias in zip(labels, document["linear_biases"], strict=True):
        values[qubit,] = exactly(bias)
    ends = zip(document["quadratic_head"], document["quadratic_tail"], document["quadratic_biases"], strict=True)
    for head, tail, coupler in ends:
        require(head != tail and min(whole(head), whole(tail)) >= 0, "a coupler does not join two qubits")
        values[labels[min(head, tail)], labels[max(head, tail)]] += exactly(coupler)
    return dict(values)


def exactly(number: Any) -> Fraction:
    """Return the exact value of a JSON number. Raise `TypeError` for anything else, or if it is not finite."""
    if type(number) not in (int, float) or not math.isfinite(number):
        raise TypeError("not a number")
    return Fraction(number)


def rounding_error(model: dict[Part, Fraction], terms: Iterable[PlacedTerm], unit: Fraction) -> Fraction:
    """Return a bound on the difference, in any state, between the model's energy and `unit` times that of the terms.

    Refuse if the difference is too large to come from the rounding of floats.
    """
    sums: defaultdict[Part, int] = defaultdict(int)
    for shape, qubits in terms:
        sums[()] += shape.offset
        for qubit, bias in zip(qubits, shape.biases):
            require((qubit,) in model, f"a term has the qubit {qubit}, and the model does not")
            sums[qubit,] += bias
        for i, j, coupler in shape.couplers:
            sums[min(qubits[i], qubits[j]), max(qubits[i], qubits[j])] += coupler
    errors = {part: abs(model.get(part, 0) - unit * sums[part]) for part in model.keys() | sums.keys()}
    error = sum(errors.values(), Fraction(0))
    if error > _ROUNDING * unit * sum(map(abs, sums.values())):
        worst = max(sorted(errors), key=errors.__getitem__)
        found, wanted = float(model.get(worst, 0)), float(unit * sums[worst])
        raise NotProved(f"{name_of(worst)} is {found:.12g} in the model, but the terms add up to {wanted:.12g}")
    return error


def name_of(part: Part) -> str:
    return ("the offset", "the bias of qubit {}", "the coupler between qubits {} and {}")[len(part)].format(*part)
