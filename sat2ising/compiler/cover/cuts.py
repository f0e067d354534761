"""Find adders and other relations that a circuit builds from several gates, and give each its own clauses instead.

A cut is two or three variables, its leaves. Gates whose inputs are known give further variables a truth table over the
leaves; a variable with such a table is a signal. One or two signals, the roots, may form a known relation with the
leaves. The inner variables, between the leaves and the roots, are then removed if nothing else reads them.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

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
    output: int  # the position of the output among the group's literals


class Signal(NamedTuple):
    table: int  # the variable's truth table: bit r is its value under assignment r of the leaves
    gate: Gate | None  # None for a leaf


class CellMatch(NamedTuple):
    relation: Relation
    literals: tuple[int, ...]
    roots: list[ClauseGroup]
    inner: list[tuple[int, ClauseGroup]]  # each inner variable with its gate, listed before the gate's inputs


@collector_paused()
def rewritten_by_cuts(formula: Formula, trace: Trace = NO_TRACE) -> tuple[Formula, Formula]:
    """Rewrite a normalized formula by its cuts. Return it with the undo stack that restores the removed variables."""
    gates = _gates_by_inputs(formula)
    candidates = [candidate for leaves in _all_leaves(gates) for candidate in _candidates(leaves, gates)]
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
    for group in sorted(find_groups(formula, _WIDEST_GATE), key=lambda group: group.relation.size):
        if group.relation.name in _OUTPUTS and taken.isdisjoint(group.clauses):
            taken.update(group.clauses)
            for place in _OUTPUTS[group.relation.name]:
                inputs = sorted(abs(literal) for own, literal in enumerate(group.literals) if own != place)
                gates[tuple(inputs)].append(Gate(group, place))
    return dict(gates)


def _all_leaves(gates: dict[Variables, list[Gate]]) -> dict[Variables, None]:
    """Return the sets of leaves to try, as the keys of a dict.

    They are the inputs of each gate, and the sets of three that come from a two-input gate when one or both of its
    inputs are replaced by a pair of variables that determines it.
    """
    pairs = [inputs for inputs in gates if len(inputs) == 2]
    sources: defaultdict[int, list[Variables]] = defaultdict(list)
    for pair in pairs:
        for variable, signal in _signals(pair, gates).items():
            if signal.gate and len(sources[variable]) < _MOST_SOURCES:
                sources[variable].append(pair)
    leaves = dict.fromkeys(gates)
    for one, other in pairs:
        for left, right in product([(one,), *sources[one]], [(other,), *sources[other]]):
            if len(united := {*left, *right}) == 3:
                leaves[tuple(sorted(united))] = None
    return leaves


def _signals(leaves: Variables, gates: dict[Variables, list[Gate]]) -> dict[int, Signal]:
    """Return the leaves and the variables that they determine, with truth tables, each after its gate's inputs."""
    signals = {leaf: Signal(table, None) for leaf, table in zip(leaves, _LEAF_TABLES[len(leaves)])}
    everywhere = (1 << 2 ** len(leaves)) - 1
    waiting = [*combinations(leaves, 2), *([leaves] if len(leaves) == 3 else [])]
    for inputs in waiting:
        for gate in gates.get(inputs, ()):
            if len(signals) == _MOST_SIGNALS:  # any number of gates may share these inputs
                return signals
            literals = gate.group.literals
            output = abs(literals[gate.output])
            if output not in signals:
                tables = [
                    0 if abs(x) == output else signals[abs(x)].table ^ (everywhere if x < 0 else 0) for x in literals
                ]
                table = _output_table(gate.group.relation.name, gate.output, tuple(tables), everywhere)
                waiting += [(known, output) if known < output else (output, known) for known in signals]
                signals[output] = Signal(table ^ (everywhere if literals[gate.output] < 0 else 0), gate)
    return signals


@lru_cache(2**16)
def _output_table(name: str, output: int, tables: tuple[int, ...], everywhere: int) -> int:
    """Return the truth table of a gate's output literal, given the tables of its input literals.

    It has a bit set wherever the relation holds with the output true. `everywhere` is the table of all ones.
    """
    rows = (
        sum((table >> row & 1) << place for place, table in enumerate(tables)) | 1 << output
        for row in range(everywhere.bit_length())
    )
    return sum(RELATIONS[name].holds(own) << row for row, own in enumerate(rows))


def _candidates(leaves: Variables, gates: dict[Variables, list[Gate]]) -> Iterator[CellMatch]:
    """Yield each known relation that these leaves form with one or two roots, across at least one inner variable."""
    signals = _signals(leaves, gates)
    if len(signals) < len(leaves) + 2:  # a cut needs a root and a variable between
        return
    outputs = [variable for variable, signal in signals.items() if signal.gate and _is_known(len(leaves), signal.table)]
    for roots in [*combinations(outputs, 1), *combinations(outputs, 2)]:
        table = _table_with(len(leaves), *(signals[root].table for root in roots))
        match = recognised((*leaves, *roots), table)
        if not match:
            continue
        needed = set(roots)
        cone = []
        for variable, (_, gate) in reversed(signals.items()):
            if gate and variable in needed:
                needed.update(map(abs, gate.group.literals))
                cone.append((variable, gate.group))
        if len(cone) > len(roots):
            inner = [(variable, group) for variable, group in cone if variable not in roots]
            yield CellMatch(*match, [group for variable, group in cone if variable in roots], inner)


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


def _qubits(relation: Relation) -> int:
    """Return an estimate of the qubits that a relation's cell takes, beyond one for each variable.

    That is its auxiliary spins, and about one qubit to reach the cell from each literal but two.
    """
    return library("pegasus")[relation.name].aux + relation.size - 2


class _Circuit:
    """A formula's clauses while cuts are applied: which of them stay, and how often each variable occurs."""

    def __init__(self, formula: Formula) -> None:
        self.clauses: list[Clause] = list(map(tuple, formula.clauses()))
        self.stays = [True] * len(formula)
        self.uses: list[int] = np.bincount(np.abs(formula.literals)).tolist()

    def outcome(self, candidate: CellMatch) -> tuple[int, list[tuple[int, ClauseGroup]]]:
        """Return the qubits that a candidate would save now, and the inner variables that it would remove."""
        groups = [*candidate.roots, *(group for _, group in candidate.inner)]
        if not all(self.stays[clause] for group in groups for clause in group.clauses):
            return 0, []
        dropped = [abs(literal) for group in candidate.roots for literal in self._literals(group)]
        gone = []
        for variable, group in candidate.inner:
            own = list(map(abs, self._literals(group)))
            if dropped.count(variable) + own.count(variable) == self.uses[variable]:
                dropped += own
                gone.append((variable, group))
        removed = [*candidate.roots, *(group for _, group in gone)]
        return len(gone) + sum(_qubits(group.relation) for group in removed) - _qubits(candidate.relation), gone

    def _literals(self, group: ClauseGroup) -> list[int]:
        return [literal for clause in group.clauses for literal in self.clauses[clause]]

    def apply(self, candidate: CellMatch) -> Cut | None:
        """Apply a candidate and return the rewrite, or return None if it saves no qubits or removes no variable."""
        saved, gone = self.outcome(candidate)
        if saved <= 0 or not gone:
            return None
        numbers = [clause for group in (*candidate.roots, *(group for _, group in gone)) for clause in group.clauses]
        added = [named(clause, candidate.literals) for clause in candidate.relation.clauses]
        for number in numbers:
            self.stays[number] = False
        removed = [self.clauses[number] for number in numbers]
        for clauses, change in ((removed, -1), (added, 1)):
            for literal in (literal for clause in clauses for literal in clause):
                self.uses[abs(literal)] += change
        undo = [
            tuple(sorted(self.clauses[clause], key=lambda literal: abs(literal) != variable))
            for variable, group in gone
            for clause in group.clauses
        ]
        return Cut([self.clauses[clause] for group in candidate.roots for clause in group.clauses], added, undo)
