"""Find adders and other relations that a circuit builds from several gates, and give each its own clauses instead.

A cut is two or three variables, its leaves. Gates whose inputs are known give further variables a truth table over the
leaves; a variable with such a table is a signal. One or two signals, the roots, may form a known relation with the
leaves. The inner variables, between the leaves and the roots, are then removed if nothing else reads them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import chain, combinations, product
from typing import Any, NamedTuple

import numpy as np

from sat2ising.compiler.cover.groups import ClauseGroup, Variables, find_groups, named, recognised
from sat2ising.compiler.gadgets.library import library
from sat2ising.compiler.gadgets.relations import RELATIONS, Relation
from sat2ising.core.formula import Formula
from sat2ising.core.trace import NO_TRACE, Action, Trace, clause_rows
from sat2ising.support.collector import collector_paused

_MOST_SIGNALS = 16  # the most signals that are derived from one cut, its leaves included
_MOST_SOURCES = 3  # for each variable, the most pairs of variables that are remembered as determining it
_LEAF_TABLES = {2: (0b1010, 0b1100), 3: (0b10101010, 0b11001100, 0b11110000)}
# For each relation that is a gate, the positions of the literals that the others determine.
_OUTPUTS = {"and": (2,), "xor-3": (0, 1, 2), "xor-4": (0, 1, 2, 3), "majority": (3,), "multiplexer": (3,)}
_WIDEST_GATE = max(RELATIONS[name].size for name in _OUTPUTS)


Clause = tuple[int, ...]


class Cut(NamedTuple):
    """One rewrite: the clauses `added` replace the roots' gates, and inner gates that nothing reads are removed."""

    roots: list[Clause]
    added: list[Clause]
    undo: list[Clause]  # the clauses of those inner gates, each with its gate's output first, as in presolve's stack


class Gate(NamedTuple):
    group: ClauseGroup
    output: int
    function: int  # the output's truth table over the gate's inputs, in ascending order


class Signals(NamedTuple):
    """The leaves and the variables that they determine, each after its gate's inputs."""

    places: dict[int, int]  # by variable: its position in the other lists
    tables: list[int]  # bit r is the variable's value under assignment r of the leaves
    cones: list[int]  # a bit for the position of each output that the variable rests on, itself included
    groups: list[Any]  # the clauses of its gate, or None for a leaf


class CellMatch(NamedTuple):
    relation: Relation
    literals: tuple[int, ...]
    roots: list[ClauseGroup]
    inner: list[tuple[int, ClauseGroup]]  # each inner variable with its gate, listed before the gate's inputs


@collector_paused()
def rewritten_by_cuts(formula: Formula, trace: Trace = NO_TRACE) -> tuple[Formula, Formula]:
    """Rewrite a normalized formula by its cuts. Return it with the undo stack that restores the removed variables."""
    gates = _gates_by_inputs(formula)
    candidates = [candidate for leaves in _deep(_all_leaves(gates), gates) for candidate in _candidates(leaves, gates)]
    if not candidates:
        return formula, Formula.from_clauses([])
    circuit = _Circuit(formula)
    ranked = sorted(candidates, key=lambda candidate: -circuit.outcome(candidate)[0])
    cuts = [cut for candidate in ranked if (cut := circuit.apply(candidate))]
    if trace:
        _write_steps(cuts, trace)
    added = Formula.from_clauses(clause for cut in cuts for clause in cut.added)
    undo = Formula.from_clauses(clause for cut in cuts for clause in cut.undo)
    return formula.select(np.array(circuit.stays)).joined(added), undo


def _write_steps(cuts: list[Cut], trace: Trace) -> None:
    added: set[frozenset[int]] = set()  # the checker holds a clause only once, so one that was added again must stay
    for cut in cuts:
        trace.replace(clause_rows(one for one in cut.roots if frozenset(one) not in added), clause_rows(cut.added))
        added.update(map(frozenset, cut.added))
        for clause in cut.undo:
            trace.add(Action("release", clause))


def _gates_by_inputs(formula: Formula) -> dict[Variables, list[Gate]]:
    """Return the formula's gates, keyed by their sorted input variables. An XOR is listed once for each output."""
    gates = defaultdict(list)
    taken: set[int] = set()
    for group in find_groups(formula, _WIDEST_GATE):
        if group.relation.name in _OUTPUTS and taken.isdisjoint(group.clauses):
            taken.update(group.clauses)
            variables = sorted(map(abs, group.literals))
            literals = tuple([variables.index(x) + 1 if x > 0 else -variables.index(-x) - 1 for x in group.literals])
            for place, function in _functions(group.relation.name, literals):
                gates[(*variables[:place], *variables[place + 1 :])].append(Gate(group, variables[place], function))
    return dict(gates)


@cache
def _functions(name: str, literals: tuple[int, ...]) -> list[tuple[int, int]]:
    """Return the position of each output of a gate on the variables 1, 2, ..., and its truth table over the others."""
    table, found = RELATIONS[name].table_on(literals), []
    for place in (abs(literals[output]) - 1 for output in _OUTPUTS[name]):
        rows = [row for row in range(2 ** len(literals)) if row >> place & 1]
        found.append((place, sum((table >> row & 1) << own for own, row in enumerate(rows))))
    return found


def _all_leaves(gates: dict[Variables, list[Gate]]) -> dict[Variables, None]:
    """Return the sets of leaves to try, as the keys of a dict.

    They are the inputs of each gate, and the sets of three that come from a two-input gate when one or both of its
    inputs are replaced by a pair of variables that determines it.
    """
    pairs = [inputs for inputs in gates if len(inputs) == 2]
    sources: defaultdict[int, list[Variables]] = defaultdict(list)
    for pair in pairs:
        for variable in list(_signals(pair, gates).places)[2:]:
            if len(sources[variable]) < _MOST_SOURCES:
                sources[variable].append(pair)
    leaves = dict.fromkeys(gates)
    for one, other in pairs:
        for left, right in product([(one,), *sources[one]], [(other,), *sources[other]]):
            if len(united := {*left, *right}) == 3:
                leaves[tuple(sorted(united))] = None
    return leaves


def _deep(leaves: Iterable[Variables], gates: dict[Variables, list[Gate]]) -> Iterator[Variables]:
    """Return the sets of leaves that can have an inner variable, which is an output that a two-input gate reads."""
    read = {variable for inputs in gates if len(inputs) == 2 for variable in inputs}
    feeding = {inputs for inputs, alike in gates.items() for gate in alike if gate.output in read}
    return (own for own in leaves if own in feeding or not feeding.isdisjoint(combinations(own, 2)))


def _signals(leaves: Variables, gates: dict[Variables, list[Gate]]) -> Signals:
    size = len(leaves)
    signals = Signals(dict(zip(leaves, range(size))), [*_LEAF_TABLES[size]], [0] * size, [None] * size)
    places, tables, cones, groups = signals
    waiting = [*combinations(leaves, 2), leaves] if size == 3 else [leaves]
    for inputs in waiting:
        for group, output, function in gates.get(inputs, ()):
            if len(tables) == _MOST_SIGNALS:  # any number of gates may share these inputs
                return signals
            if output not in places:
                one, other = places[inputs[0]], places[inputs[1]]  # a gate with three inputs has just the leaves
                waiting += [(known, output) if known < output else (output, known) for known in places]
                places[output] = len(tables)
                cones.append(cones[one] | cones[other] | 1 << len(tables))
                tables.append(_applied(function, tables[one], tables[other], size) if len(inputs) == 2 else function)
                groups.append(group)
    return signals


@lru_cache(2**16)
def _applied(function: int, one: int, other: int, leaves: int) -> int:
    """Return the truth table of a function of two inputs that have these truth tables over so many leaves."""
    return sum((function >> ((one >> row & 1) + 2 * (other >> row & 1)) & 1) << row for row in range(2**leaves))


def _candidates(leaves: Variables, gates: dict[Variables, list[Gate]]) -> Iterator[CellMatch]:
    """Yield each known relation that these leaves form with one or two roots, across at least one inner variable."""
    places, tables, cones, groups = _signals(leaves, gates)
    for relation, literals, roots, inner in _matches(len(leaves), tuple(tables), tuple(cones)):
        names = tuple(places)
        between = [(names[place], groups[place]) for place in inner]
        yield CellMatch(relation, named(literals, names), [groups[place] for place in roots], between)


@lru_cache(2**14)
def _matches(
    leaves: int, tables: tuple[int, ...], cones: tuple[int, ...]
) -> list[tuple[Relation, tuple[int, ...], list[int], list[int]]]:
    """Return `_candidates` by the signals' positions. A circuit repeats a few patterns, so this is seldom computed."""
    found = []
    outputs = [place for place in range(leaves, len(tables)) if _is_known(leaves, tables[place])]
    for roots in [*combinations(outputs, 1), *combinations(outputs, 2)]:
        variables = tuple(place + 1 for place in (*range(leaves), *roots))
        match = recognised(variables, _table_with(leaves, *(tables[root] for root in roots)))
        cone = cones[roots[0]] | cones[roots[-1]]
        inner = [place for place in reversed(range(len(tables))) if cone >> place & 1 and place not in roots]
        if match and inner:
            found.append((*match, list(roots[::-1]), inner))
    return found


@cache
def _table_with(leaves: int, *roots: int) -> int:
    """Return the truth table of the relation between the leaves and roots that are these functions of the leaves."""
    rows = (
        row + sum((table >> row & 1) << (leaves + place) for place, table in enumerate(roots))
        for row in range(2**leaves)
    )
    return sum(1 << row for row in rows)


@cache
def _is_known(leaves: int, root: int) -> bool:
    """Return True if a root with this truth table forms a known relation with the leaves."""
    return recognised(tuple(range(1, leaves + 2)), _table_with(leaves, root)) is not None


@cache
def _qubits(name: str) -> int:
    """Return an estimate of the qubits that a relation's cell takes, beyond one for each variable.

    That is its auxiliary spins, and about one qubit to reach the cell from each literal but two.
    """
    return library("pegasus")[name].aux + RELATIONS[name].size - 2


class _GateClauses(NamedTuple):
    clauses: list[Clause]
    uses: Counter[int]  # how often each variable occurs in them
    qubits: int


class _Circuit:
    """A formula's clauses while cuts are applied: which of them stay, and how often each variable occurs."""

    def __init__(self, formula: Formula) -> None:
        self.literals, self.offsets = formula.literals.data, formula.offsets.data
        self.stays = [True] * len(formula)
        self.uses: list[int] = np.bincount(np.abs(formula.literals)).tolist()
        self.gates: dict[int, _GateClauses] = {}  # by the first clause, since no two gates share one

    def _gate(self, group: ClauseGroup) -> _GateClauses:
        if not (gate := self.gates.get(group.clauses[0])):
            clauses = [tuple(self.literals[self.offsets[own] : self.offsets[own + 1]]) for own in group.clauses]
            gate = _GateClauses(clauses, Counter(map(abs, chain(*clauses))), _qubits(group.relation.name))
            self.gates[group.clauses[0]] = gate
        return gate

    def outcome(self, candidate: CellMatch) -> tuple[int, list[tuple[int, ClauseGroup]]]:
        """Return the qubits that a candidate would save now, and the inner variables that it would remove."""
        for group in (*candidate.roots, *[group for _, group in candidate.inner]):
            if not self.stays[group.clauses[0]]:
                return 0, []
        removed, gone = list(map(self._gate, candidate.roots)), []
        for variable, group in candidate.inner:
            own = self._gate(group)
            if sum([gate.uses.get(variable, 0) for gate in removed]) + own.uses[variable] == self.uses[variable]:
                removed.append(own)
                gone.append((variable, group))
        return len(gone) + sum([gate.qubits for gate in removed]) - _qubits(candidate.relation.name), gone

    def apply(self, candidate: CellMatch) -> Cut | None:
        """Apply a candidate and return the rewrite, or return None if it saves no qubits or removes no variable."""
        saved, gone = self.outcome(candidate)
        if saved <= 0 or not gone:
            return None
        added = [named(clause, candidate.literals) for clause in candidate.relation.clauses]
        for literal in chain(*added):
            self.uses[abs(literal)] += 1
        for group in (*candidate.roots, *(group for _, group in gone)):
            for number in group.clauses:
                self.stays[number] = False
            for variable, count in self._gate(group).uses.items():
                self.uses[variable] -= count
        undo = [
            tuple(sorted(clause, key=lambda literal: abs(literal) != variable))
            for variable, group in gone
            for clause in self._gate(group).clauses
        ]
        return Cut([clause for group in candidate.roots for clause in self._gate(group).clauses], added, undo)
