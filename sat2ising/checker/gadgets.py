"""Check by enumeration that the terms of one gadget cost what its clauses do.

A gadget stands for one clause or, as a cell, for several. It reads each of their variables at one qubit of that
variable's chain, its *port*. Its other qubits are auxiliaries, which no other gadget may touch. A wide clause has too
many states to list, so its terms are taken one at a time, and each auxiliary is set to its best value once no later
term has it. Few cases then differ, however many assignments there are.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sat2ising.checker.refusal import NotProved, require
from sat2ising.checker.terms import PlacedTerm

_MOST_ENTRIES = 2**18  # the limit on the total size of one factor's tables

State = tuple[int, ...]
Table = tuple[tuple[State, int], ...]  # the energy of each state of some auxiliaries
Satisfies = tuple[tuple[tuple[int, int], frozenset[int]], ...]  # (port, spin) → the clauses that it satisfies


class Clause(NamedTuple):
    is_hard: bool
    weight: int  # for a hard clause, its penalty
    literals: tuple[int, ...]


class Factor(NamedTuple):
    """The sum of some of a gadget's terms, minimised over the auxiliary spins that no other term has."""

    qubits: tuple[int, ...]  # the auxiliaries that other terms have too
    cases: frozenset[tuple[frozenset[int], Table]]  # over all values of its ports: the satisfied clauses, and a table


def check_gadget(
    clauses: Sequence[Clause], terms: Sequence[PlacedTerm], variable_at: Mapping[int, int], unit: int, has_costs: bool
) -> dict[int, int]:
    """Refuse unless the terms cost what the clauses do, and return the port of each variable.

    With the auxiliaries at their best, the energy must be `unit` times the weight of the clauses that fail. Where a
    hard one fails it may be more. If the formula has no soft clause, so that `has_costs` is false, the weight of the
    lightest failing clause is enough.
    """
    qubits = [qubit for term in terms for qubit in term.qubits]
    ports = [qubit for qubit in qubits if qubit in variable_at]
    variables = {abs(one) for clause in clauses for one in clause.literals}
    if sorted(variable_at[port] for port in ports) != sorted(variables):
        raise NotProved(f"its terms do not read each variable once: they read the qubits {ports}")
    # Gadgets that differ only in their qubits get the same numbers here, and so are enumerated once.
    numbers = {qubit: number for number, qubit in enumerate(dict.fromkeys(qubits))}
    satisfies = tuple(
        (
            (numbers[port], spin),
            frozenset(place for place, clause in enumerate(clauses) if spin * variable_at[port] in clause.literals),
        )
        for port in ports
        for spin in (-1, 1)
    )
    renumbered = tuple(PlacedTerm(term.shape, tuple(numbers[qubit] for qubit in term.qubits)) for term in terms)
    for satisfied, energy in _outcomes(renumbered, satisfies):
        failing = [clause for place, clause in enumerate(clauses) if place not in satisfied]
        weights = [clause.weight for clause in failing]
        cost = unit * (sum(weights) if has_costs else min(weights, default=0))
        if energy < cost or (energy > cost and not any(clause.is_hard for clause in failing)):
            case = f"{len(failing)} of its clauses fail" if failing else "its clauses hold"
            raise NotProved(f"its terms on the qubits {ports} cost {energy} where {case}, and should cost {cost}")
    return {variable_at[port]: port for port in ports}


@lru_cache(4096)
def _outcomes(terms: tuple[PlacedTerm, ...], satisfies: Satisfies) -> list[tuple[frozenset[int], int]]:
    """Return, over all values of the ports, each set of satisfied clauses with the least energy of the terms."""
    uses_left = Counter(qubit for term in terms for qubit in term.qubits)
    factors: list[Factor] = []
    for term in terms:
        uses_left.subtract(term.qubits)
        factor = _factor_of(term, dict(satisfies))
        for other in [other for other in factors if set(other.qubits) & set(factor.qubits)]:
            factors.remove(other)
            factor = _added(factor, other)
        factors.append(_least(factor, tuple(qubit for qubit in factor.qubits if uses_left[qubit])))
    whole = Factor((), frozenset([(frozenset(), (((), 0),))]))
    for factor in factors:
        whole = _added(whole, factor)
    return sorted(((satisfied, table[0][1]) for satisfied, table in whole.cases), key=lambda case: case[1])


def _factor_of(term: PlacedTerm, satisfies: dict[tuple[int, int], frozenset[int]]) -> Factor:
    """Return the factor of one term, with a table over its auxiliary spins for each value of its ports."""
    ports = [qubit for qubit in term.qubits if (qubit, 1) in satisfies]
    own = tuple(qubit for qubit in term.qubits if qubit not in ports)
    cases = set()
    for values in product((-1, 1), repeat=len(ports)):
        table = []
        for state in product((-1, 1), repeat=len(own)):
            spin = dict(zip((*ports, *own), (*values, *state)))
            table.append((state, term.shape.energy([spin[qubit] for qubit in term.qubits])))
        cases.add((frozenset().union(*(satisfies[key] for key in zip(ports, values))), tuple(table)))
    return Factor(own, frozenset(cases))


def _added(one: Factor, other: Factor) -> Factor:
    """Return the sum of two factors. They share no port, so any case of one combines with any case of the other."""
    qubits = tuple(dict.fromkeys(one.qubits + other.qubits))
    require(len(one.cases) * len(other.cases) << len(qubits) <= _MOST_ENTRIES, "it has too many states to enumerate")
    places = [qubits.index(qubit) for qubit in other.qubits]
    cases = set()
    for (satisfied, table), (other_satisfied, other_table) in product(one.cases, other.cases):
        first, second = dict(table), dict(other_table)
        states = product((-1, 1), repeat=len(qubits))
        sums = ((s, first[s[: len(one.qubits)]] + second[tuple(s[place] for place in places)]) for s in states)
        cases.add((satisfied | other_satisfied, tuple(sums)))
    return Factor(qubits, frozenset(cases))


def _least(factor: Factor, kept: tuple[int, ...]) -> Factor:
    """Return the factor with every auxiliary but the kept ones at its best value."""
    places = [factor.qubits.index(qubit) for qubit in kept]
    cases = set()
    for satisfied, table in factor.cases:
        least: dict[State, int] = {}
        for state, energy in table:
            rest = tuple(state[place] for place in places)
            least[rest] = min(energy, least.get(rest, energy))
        cases.add((satisfied, tuple(sorted(least.items()))))
    return Factor(kept, frozenset(cases))
