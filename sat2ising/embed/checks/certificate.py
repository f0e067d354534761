"""The certified gap of an embedded model, over all states of its qubits. Shares no code with the embedders.

The checker takes a proposed split of h and J into terms, and proves three things.

1. The terms add up to the model.
2. A clause's terms read one qubit of each of its variables, and otherwise only qubits of their own. By
   enumeration, their least energy is 0 if those qubits satisfy the clause, and else the clause's cost;
   for a hard clause, that or more, which can only raise the states that are wrong.
   A cell is one term that stands for several hard clauses: 0 if they all hold, and else at least their cost.
3. The other terms are the couplers of the variables' chains, which form trees, and cost 0 when their ends agree.

So no state is below 0, and with whole chains the least energy is the falsified weight. It remains to bound what
a break can gain. Cut a chain at a coupler with side S true and side T false. Making the variable false fails at
most the clauses that S serves by being true, and making it true those that T serves by being false: the break
gains no more than the smaller. By max-flow min-cut, this holds for the sum over several breaks too. A break is
also harmless if it alone costs more than a known upper bound on the ground energy, which for SAT is 0.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.embed.checks.terms import Term

_ROUNDING = 1e-13  # of one term, against the largest
_LEAST_GAP = 1e3  # in roundings of all terms together: a smaller gap proves nothing

State = tuple[int, ...]
Table = tuple[tuple[State, float], ...]  # the energy of each state of some qubits


class Refuted(Exception):
    """The proposed split proves nothing, for the reason given."""


def certified_gap(model: Model, clauses: Formula, variables: Sequence[int], terms: Sequence[Term]) -> float:
    """`clauses` are the OR clauses that simplifying left, and their variable v is the spin `variables[v - 1]`."""
    unit = model.unit_energy
    sizes = [abs(value) for term in terms for value in (*term.biases.values(), *term.couplers.values())]
    tolerance = _ROUNDING * max([unit, *sizes]) * (len(terms) + 1)
    constant = unit * sum(clauses.weights[clauses.widths == 0].tolist())
    _check_sum(model, terms, constant, tolerance)
    embedding = model.embedding or {}
    chains = [embedding[label] for label in variables]
    served = _check_clauses(clauses, chains, terms, unit, tolerance)
    votes = model.placement.votes if model.placement else None
    if votes is not None and votes != {qubit: (float(true), float(false)) for qubit, (true, false) in served.items()}:
        raise Refuted("the decoder's votes are not the weights that the qubits serve")

    gap = unit * (math.gcd(*clauses.weights.tolist()) or 1)  # two costs differ by no less
    ceiling = unit * model.bounds.ceiling
    for cost, gain in _breaks(chains, [term for term in terms if term.clause is None], served, tolerance):
        # Votes choose the better value of a variable. A majority does not, so there every break must lose.
        if votes is None or cost < unit * gain - tolerance:
            gap = min(gap, cost - min(unit * gain, ceiling) if votes is None else cost - ceiling)
    if gap <= _LEAST_GAP * tolerance:
        raise Refuted("a broken chain may cost no more than it gains, or rounding hides the difference")
    return float(f"{gap:.12g}")


def _check_sum(model: Model, terms: Sequence[Term], constant: float, tolerance: float) -> None:
    ising, labels = model.ising, model.labels
    rest: defaultdict[frozenset[int], float] = defaultdict(float)
    rest[frozenset()] = ising.offset - constant
    for qubit, bias in zip(labels.tolist(), ising.linear.tolist()):
        rest[frozenset([qubit])] += bias
    for u, v, coupler in zip(labels[ising.head].tolist(), labels[ising.tail].tolist(), ising.couplers.tolist()):
        rest[frozenset([u, v])] += coupler
    for term in terms:
        rest[frozenset()] -= term.offset
        for qubit, bias in term.biases.items():
            rest[frozenset([qubit])] -= bias
        for pair, coupler in term.couplers.items():
            rest[frozenset(pair)] -= coupler
    if not sum(map(abs, rest.values())) <= tolerance:
        raise Refuted("the terms do not add up to the model")


def _qubits_of(term: Term) -> list[int]:
    return list(dict.fromkeys([*term.biases, *(qubit for pair in term.couplers for qubit in pair)]))


def _enumerated(term: Term, qubits: Sequence[int]) -> Table:
    table = []
    for state in product((-1, 1), repeat=len(qubits)):
        spin = dict(zip(qubits, state))
        energy = term.offset + sum(bias * spin[qubit] for qubit, bias in term.biases.items())
        table.append((state, energy + sum(value * spin[u] * spin[v] for (u, v), value in term.couplers.items())))
    return tuple(table)


def _check_clauses(
    clauses: Formula, chains: list[list[int]], terms: Sequence[Term], unit: float, tolerance: float
) -> dict[int, list[int]]:
    """For each qubit that a clause reads: the weight that it serves by being true, and by being false."""
    variable_at = {qubit: variable for variable, chain in enumerate(chains, 1) for qubit in chain}
    groups = defaultdict(list)
    for term in terms:
        groups[term.clause].append(term)
    cells = [term for term in terms if isinstance(term.clause, tuple)]
    alone = {number for number in groups if isinstance(number, int)}
    in_cells = {number for numbers in groups if isinstance(numbers, tuple) for number in numbers}
    if alone | in_cells != set((clauses.widths > 0).nonzero()[0].tolist()):
        raise Refuted("the terms are not for these clauses")
    served: dict[int, list[int]] = {}
    owners: dict[int, int] = {}
    for number, cell in enumerate(cells, len(clauses)):
        if any(owners.setdefault(qubit, number) != number for qubit in _qubits_of(cell) if qubit not in variable_at):
            raise Refuted("a cell shares an auxiliary qubit")
        for qubit, is_negated, weight in _check_cell(cell, clauses, variable_at, unit, tolerance):
            served.setdefault(qubit, [0, 0])[is_negated] += weight
    for number, (literals, weight) in enumerate(zip(clauses.clauses(), clauses.weights.tolist())):
        if number not in alone:
            continue
        qubits = [qubit for term in groups[number] for qubit in _qubits_of(term)]
        ports = [qubit for qubit in qubits if qubit in variable_at]
        if sorted(map(variable_at.__getitem__, ports)) != sorted(map(abs, literals)):
            raise Refuted(f"the terms of clause {number + 1} do not read each of its variables once")
        if any(owners.setdefault(qubit, number) != number for qubit in qubits if qubit not in variable_at):
            raise Refuted(f"clause {number + 1} shares an auxiliary qubit")
        positive = {literal for literal in literals if literal > 0}
        satisfying = {port: 1 if variable_at[port] in positive else -1 for port in ports}
        for port, value in satisfying.items():
            served.setdefault(port, [0, 0])[value < 0] += weight
        for holds, energy in _outcomes(groups[number], satisfying) if literals else ():
            excess = energy - (0 if holds else unit * weight)
            if excess < -tolerance or (excess > tolerance and (holds or not clauses.hard[number])):
                raise Refuted(f"the terms of clause {number + 1} do not cost what it does")
    return served


def _check_cell(
    cell: Term, clauses: Formula, variable_at: dict[int, int], unit: float, tolerance: float
) -> list[tuple[int, bool, int]]:
    """For each literal of its clauses: the qubit, whether it is negated, and the clause's weight.

    In SAT any one failure is enough. With weights, the bound on what a break gains needs the cost of them all.
    """
    assert isinstance(cell.clause, tuple)
    qubits = _qubits_of(cell)
    ports = [place for place, qubit in enumerate(qubits) if qubit in variable_at]
    place_of = {variable_at[qubits[place]]: place for place in ports}
    rows = [clauses.literals[clauses.offsets[one] : clauses.offsets[one + 1]].tolist() for one in cell.clause]
    name = f"the cell of clause {min(cell.clause, default=0) + 1}"
    if len(place_of) < len(ports) or place_of.keys() != {abs(literal) for row in rows for literal in row}:
        raise Refuted(f"{name} does not read each of its variables once")
    if not clauses.hard[list(cell.clause)].all():
        raise Refuted(f"{name} stands for a soft clause")
    weights = clauses.weights[list(cell.clause)].tolist()
    states = np.array(list(product((-1, 1), repeat=len(qubits))))
    spin = dict(zip(qubits, states.T))
    energies = cell.offset + sum(bias * spin[qubit] for qubit, bias in cell.biases.items())
    energies += sum(value * spin[u] * spin[v] for (u, v), value in cell.couplers.items())
    fails = np.array([np.all([states[:, place_of[abs(x)]] * x < 0 for x in row], axis=0) for row in rows])
    costs = unit * (np.array(weights, float) @ fails if clauses.weighted else fails.any(axis=0))
    solutions = {tuple(state) for state in states[costs == 0][:, ports].tolist()}
    if (energies < costs - tolerance).any() or solutions - set(
        map(tuple, states[energies <= tolerance][:, ports].tolist())
    ):
        raise Refuted(f"{name} does not cost what its clauses do")
    return [(qubits[place_of[abs(x)]], x < 0, weight) for row, weight in zip(rows, weights) for x in row]


class _Factor(NamedTuple):
    """Some of a clause's terms, at their least over the qubits that no other term has."""

    qubits: tuple[int, ...]  # those that others have
    cases: frozenset[tuple[bool, Table]]  # over all values of the literals in it: whether one holds, and its table


def _outcomes(terms: Sequence[Term], satisfying: dict[int, int]) -> frozenset[tuple[bool, float]]:
    """Over all values of a clause's literals: whether it holds, and the least energy of its terms."""
    numbers = {qubit: number for number, qubit in enumerate(dict.fromkeys(q for t in terms for q in _qubits_of(t)))}
    shape = tuple(
        (
            term.offset,
            tuple((numbers[qubit], bias) for qubit, bias in term.biases.items()),
            tuple(((numbers[u], numbers[v]), coupler) for (u, v), coupler in term.couplers.items()),
        )
        for term in terms
    )
    return _outcomes_of_shape(shape, frozenset((numbers[port], value) for port, value in satisfying.items()))


_Shape = tuple[tuple[float, tuple[tuple[int, float], ...], tuple[tuple[tuple[int, int], float], ...]], ...]


@lru_cache(4096)
def _outcomes_of_shape(shape: _Shape, ports: frozenset[tuple[int, int]]) -> frozenset[tuple[bool, float]]:
    """Term by term, so that a clause of any width is cheap: few cases differ, however many assignments there are."""
    satisfying = dict(ports)
    terms = [Term(None, offset, dict(biases), dict(couplers)) for offset, biases, couplers in shape]
    uses_left = Counter(qubit for term in terms for qubit in _qubits_of(term))
    factors: list[_Factor] = []
    for term in terms:
        uses_left.subtract(_qubits_of(term))
        factor = _factor_of(term, satisfying)
        for other in [other for other in factors if not other.qubits or set(other.qubits) & set(factor.qubits)]:
            factors.remove(other)
            factor = _product(factor, other)
        factors.append(_least(factor, tuple(qubit for qubit in factor.qubits if uses_left[qubit])))
    (whole,) = factors
    return frozenset((holds, table[0][1]) for holds, table in whole.cases)


def _factor_of(term: Term, satisfying: dict[int, int]) -> _Factor:
    ports = [qubit for qubit in _qubits_of(term) if qubit in satisfying]
    own = [qubit for qubit in _qubits_of(term) if qubit not in satisfying]
    tables = defaultdict(list)
    for state, energy in _enumerated(term, ports + own):
        tables[state[: len(ports)]].append((state[len(ports) :], energy))
    cases = [
        (any(satisfying[port] == value for port, value in zip(ports, values)), tuple(table))
        for values, table in tables.items()
    ]
    return _Factor(tuple(own), frozenset(cases))


def _product(one: _Factor, other: _Factor) -> _Factor:
    qubits = tuple(dict.fromkeys(one.qubits + other.qubits))
    places = [qubits.index(qubit) for qubit in other.qubits]
    cases = set()
    for (holds, table), (other_holds, other_table) in product(one.cases, other.cases):
        first, second = dict(table), dict(other_table)
        states = product((-1, 1), repeat=len(qubits))
        sums = ((s, first[s[: len(one.qubits)]] + second[tuple(s[place] for place in places)]) for s in states)
        cases.add((holds or other_holds, tuple(sums)))
    return _Factor(qubits, frozenset(cases))


def _least(factor: _Factor, kept: tuple[int, ...]) -> _Factor:
    places = [factor.qubits.index(qubit) for qubit in kept]
    cases = set()
    for holds, table in factor.cases:
        least: dict[State, float] = {}
        for state, energy in table:
            rest = tuple(state[place] for place in places)
            least[rest] = min(energy, least.get(rest, math.inf))
        cases.add((holds, tuple(sorted(least.items()))))
    return _Factor(kept, frozenset(cases))


def _breaks(
    chains: list[list[int]], links: Sequence[Term], served: dict[int, list[int]], tolerance: float
) -> Iterator[tuple[float, int]]:
    """For each coupler of a chain, and each of its two ways to break: its cost, and the weight that it might gain."""
    costs: defaultdict[int, dict[int, float]] = defaultdict(dict)  # by the end that is true, then the other
    for term in links:
        qubits = _qubits_of(term)
        energy = dict(_enumerated(term, qubits))
        if len(qubits) != 2 or max(abs(energy[1, 1]), abs(energy[-1, -1]), -min(energy.values())) > tolerance:
            raise Refuted("a term of a chain is not a coupler that costs only when it breaks")
        costs[qubits[0]][qubits[1]] = energy[1, -1]
        costs[qubits[1]][qubits[0]] = energy[-1, 1]
    if len(links) != sum(len(chain) - 1 for chain in chains):
        raise Refuted("the couplers of the chains are not trees")
    for chain in chains:
        parents = {chain[0]: chain[0]}
        order = [chain[0]]
        for qubit in order:
            children = [other for other in costs[qubit] if other not in parents]
            parents |= dict.fromkeys(children, qubit)
            order += children
        if set(order) != set(chain):
            raise Refuted("the couplers of a chain do not join just its qubits")
        if_true, if_false = ({qubit: served.get(qubit, [0, 0])[side] for qubit in chain} for side in (0, 1))
        all_true, all_false = sum(if_true.values()), sum(if_false.values())
        for qubit in reversed(order[1:]):  # each has gathered the weights below it
            parent = parents[qubit]
            yield costs[qubit][parent], min(if_true[qubit], all_false - if_false[qubit])
            yield costs[parent][qubit], min(all_true - if_true[qubit], if_false[qubit])
            if_true[parent] += if_true[qubit]
            if_false[parent] += if_false[qubit]
