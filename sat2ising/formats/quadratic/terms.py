"""Turn the terms of a QUBO, an Ising model or a graph into a formula whose cost is exactly their energy, or the cut."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import Problem, Term
from sat2ising.support.arrays import Array, exact, offsets_of, total
from sat2ising.support.errors import Sat2IsingError, excerpt

CUT = "CUT"  # in the place of a vartype: the terms are the edges of a graph
_MOST_DIGITS = 100  # on either side of the point, so that the scale of the model stays a float


class Terms(NamedTuple):
    """Entry i has the coefficient `sizes[i]` on the variables at the positions `u[i]` and `v[i]` of `names`.

    An entry on one variable twice is linear. Entries on the same variables add up.
    """

    vartype: str
    names: Sequence[Hashable]
    u: Array
    v: Array
    sizes: Sequence[Any]  # each counts as the decimal that it prints as
    offset: Any = 0


def formula_of_terms(given: Terms, name: str, options: ReadOptions) -> Formula:
    """Return a formula with a soft unit clause for each variable, and then a soft XOR for each coupler."""
    count = len(given.names)
    check_size(count, len(given.u), name, options)
    sizes, places = _in_last_place([*given.sizes, given.offset], name)
    labels = list(map(_without_numpy, given.names))
    order = _order_of(labels)
    numbers = np.argsort(order) + 1
    terms, offset = _as_spins(given.vartype, count, numbers[given.u], numbers[given.v], sizes[:-1]), 4 * int(sizes[-1])
    # A term of w quarters is a constraint of weight |w| / 2, which is whole in the next decimal place.
    weights = exact(terms.weights, 5) * 5
    constant = (int(terms.offset) + offset - total(np.abs(terms.weights))) * 5 // 2
    if constant % 10 or (weights % 10).any():
        places += 1
    else:
        weights, constant = weights // 10, constant // 10
    is_bias = terms.u == 0
    biases = np.zeros(count, weights.dtype)
    biases[terms.v[is_bias] - 1] = weights[is_bias]
    couplers = weights[~is_bias]
    pairs = np.column_stack([terms.u[~is_bias], np.where(couplers > 0, 1, -1) * terms.v[~is_bias]])
    literals = np.append(np.where(biases > 0, -1, 1) * np.arange(1, count + 1), pairs)
    widths = np.repeat([1, 2], [count, len(pairs)])
    base = replace(
        Formula.plain(count, literals, offsets_of(widths)),
        weights=exact(np.abs(np.append(biases, couplers))),
        hard=widths == 0,
        xor=widths == 2,
        weighted=True,
        decimals=places,
    )
    names, is_cut = tuple(labels[position] for position in order), given.vartype == CUT
    problem = Problem(base, (), (Term(constant, ()),), maximizes=is_cut, is_opb=True, names=names)
    return replace(base, problem=replace(problem, vartype="BINARY" if is_cut else given.vartype))


def check_size(variables: int, terms: int, name: str, options: ReadOptions) -> None:
    for size, most, noun in (
        (variables, options.max_variables, "variables"),
        (2 * terms, options.max_literals, "literals"),
    ):
        if size > most:
            raise Sat2IsingError(f"{name}: it has {size} {noun}, and the limit is {most}; --max-{noun} raises that")


def _in_last_place(sizes: Sequence[Any], name: str) -> tuple[Array, int]:
    """Return the numbers as whole multiples of 10^−places, and the least `places` that allows it."""
    numbers = {size: Decimal(str(size)) for size in set(sizes)}
    positions = np.fromiter(map(dict(zip(numbers, range(len(numbers)))).get, sizes), np.int64, len(sizes))
    for size, number in numbers.items():
        if (
            not number.is_finite()
            or (number and abs(number.adjusted()) > _MOST_DIGITS)
            or len(str(size)) > _MOST_DIGITS
        ):
            expected = f"0, or from 1e-{_MOST_DIGITS} to 1e{_MOST_DIGITS} in size"
            raise Sat2IsingError(f"{name}: the coefficient {excerpt(str(size))} must be {expected}")
    ratios = {size: number.as_integer_ratio() for size, number in numbers.items()}
    places = 0
    for denominator in {denominator for _, denominator in ratios.values()}:
        while 10**places % denominator:
            places += 1
    unit = 10**places
    whole = {size: numerator * unit // denominator for size, (numerator, denominator) in ratios.items()}
    return exact(np.array(list(whole.values()), object), 4)[positions], places


def _without_numpy(label: Hashable) -> Hashable:
    """Return an equal label in Python's own types, which a file can hold."""
    if type(label) is tuple:
        return tuple(map(_without_numpy, label))
    return label.item() if isinstance(label, np.generic) else label


def _order_of(names: Sequence[Hashable]) -> list[int]:
    """Return the positions of the names in the model's order. Numbers are sorted, since the exports renumber them."""
    numbers: Sequence[Any] = names
    if set(map(type, names)) != {int}:
        numbers = [int(match[1]) for name in names if (match := re.fullmatch(r"x?(-?\d{1,18})", str(name)))]
    return sorted(range(len(names)), key=numbers.__getitem__ if len(numbers) == len(names) else None)


def _as_spins(vartype: str, count: int, u: Array, v: Array, sizes: Array) -> Max2Xor:
    """Return the merged terms over spins. The weights and the offset count quarters of a unit of `sizes`."""
    constant = 0
    if vartype == "BINARY":  # xy = (1 + s + t + st) / 4
        u, v, sizes, constant = np.append(u, [0 * u, 0 * u]), np.append(v, [u, v]), np.tile(sizes, 3), total(sizes)
    elif vartype == CUT:  # the cut is maximized, and an edge adds (st − 1) / 2 to its negation
        sizes, constant = 2 * sizes, -2 * total(sizes)
    else:
        u, sizes = np.where(u == v, 0, u), 4 * sizes
    terms = Max2Xor(count + 1, u, v, sizes).merged()
    return replace(terms, offset=2 * terms.offset + constant)
