"""Every simplification writes steps that the checker accepts, and no step can change a formula's meaning unnoticed.

These tests stop before the chip, so they can afford many formulas, and wide ones.
"""

import copy
import io
import itertools
import json
import random

import pytest
from circuits import random_circuit
from oracles import Clause, random_clauses, random_counts, write_formula
from problems import random_problem

from sat2ising.checker.constraints import clause, constraint_of, read_row
from sat2ising.checker.database import Database
from sat2ising.checker.refusal import NotProved
from sat2ising.checker.source import read_formula
from sat2ising.checker.steps import Replay, replay, require_same
from sat2ising.compiler.cover.cover import cover
from sat2ising.compiler.reduce import reduce
from sat2ising.core.formula import Formula
from sat2ising.core.options import CompileOptions, EmbedOptions, ReadOptions
from sat2ising.core.proof import Proof
from sat2ising.core.strategy import strategy_for
from sat2ising.core.trace import Trace
from sat2ising.formats.models.formula_json import formula_to_json
from sat2ising.formats.models.json_arrays import stream_json
from sat2ising.formats.models.proof_json import proof_to_json
from sat2ising.formats.source import read_source
from sat2ising.support.monitor import Silent

pytestmark = pytest.mark.filterwarnings("ignore")

WAYS = [{"optimize": optimize, "presolve": presolve} for optimize in ("gap", "success") for presolve in (False, True)]


def steps_for(source, way, **reading):
    """The file's `info`, a proof with just its steps, and the clauses that a chip would get."""
    file = io.BytesIO(source.encode()) if isinstance(source, str) else str(source)
    formula = (
        Formula.from_clauses(source)
        if isinstance(source, list)
        else read_source(file, ReadOptions(**reading), Silent())
    )
    native = strategy_for(CompileOptions(**way), EmbedOptions(), "pegasus").native
    reduced = reduce(formula, native.simplification, Silent())
    covered = cover(reduced, native.relations)
    labels = covered.labels(covered.whole.num_variables).tolist()
    trace = Trace()
    trace.steps += reduced.trace.steps
    trace.extend(covered.trace, labels)
    laid = Database()
    for literals, is_hard, weight in zip(covered.whole.clauses(), covered.whole.hard, covered.whole.weights.tolist()):
        constraint = constraint_of((clause(labels[one - 1] if one > 0 else -labels[-one - 1] for one in literals),))
        laid.add_hard(constraint) if is_hard else laid.soft.add(constraint, weight)
    parts = {"formula": formula_to_json(formula), "undo": formula_to_json(reduced.undo)}
    info = json.loads(b"".join(stream_json(parts)))
    return info, json.loads(json.dumps(proof_to_json(Proof(trace.steps, [], 1, ()), formula))), laid


def assert_proved(source, way, **reading):
    info, proof, laid = steps_for(source, way, **reading)
    require_same(replay(info, proof).database, laid, "the steps' end", "the cover")
    return proof


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_clauses_xors_and_weights(way):
    for seed in range(60):
        weighted, xors = seed % 3 == 1, seed % 3 == 2
        clauses = random_clauses(seed, 12, 30, (1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 5, 9), weighted, xors)
        path = write_formula([Clause([1, 2, 3]), *clauses], 12, weighted)
        assert_proved(path, way, maxsat=not weighted and seed % 5 == 0)


@pytest.mark.parametrize("way", WAYS[2:], ids=str)
def test_circuits(way):
    kinds = {step[0] for seed in range(40) for step in assert_proved(random_circuit(seed, 6, 9), way)["steps"]}
    assert kinds == {"replace", "release", "set", "substitute"}


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_counts(way):
    for seed in range(40):
        clauses = random_counts(seed, 30, 4, (2, 3, 4, 5, 7, 12, 20, 30)) + random_clauses(seed, 30, 12, (1, 2, 2, 3))
        assert_proved(write_formula(clauses, 30), way, maxsat=seed % 4 == 0)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_pseudo_boolean_problems(way):
    for seed in range(WAYS.index(way) * 24, WAYS.index(way) * 24 + 24):
        problem = random_problem(seed, [3, 9, 60, 10**12][seed % 4], [4, 6, 14][seed % 3])
        assert_proved(problem.text(), way)


@pytest.mark.parametrize("seed", range(30))
def test_unequal_and_reified_constraints(seed):
    rng = random.Random(seed)

    def line():
        terms = " ".join(f"{rng.randint(-5, 5):+} x{variable}" for variable in rng.sample(range(1, 7), 4))
        arrow = rng.choice(["", "x7 ==> ", "x7 ~x1 ==> ", "~x8 <== ", "x8 <==> "])
        weight = rng.choice(["", "[3] "]) if seed % 2 else ""
        return f"{weight}{arrow}{terms} {rng.choice(['!=', '>=', '=', '<'])} {rng.randint(-3, 4)} ;\n"

    assert_proved("soft: ;\n" * (seed % 2) + "".join(line() for _ in range(3)), WAYS[seed % 4])


def test_a_count_of_hundreds_is_proved_without_enumerating_it():
    rng = random.Random(0)
    text = " ".join(f"+{rng.randint(1, 999)} x{variable}" for variable in range(1, 101)) + " <= 20000 ;\n"
    text += " ".join(f"+1 x{variable}" for variable in range(1, 201)) + " = 1 ;\n"
    assert_proved(text, {"optimize": "success"})


def optimum_of(database, variables):
    """The least cost of each feasible assignment of these variables, by enumeration over all the others too."""
    every = {abs(one) for side in (database.hard, database.soft) for c in side.amounts for a in c for one in a.literals}
    every = sorted(every | set(variables))
    least = {}
    for true in map(set, itertools.product(*((v, -v) for v in every))):
        if all(holds(constraint, true) for constraint in database.hard.amounts):
            cost = sum(weight for constraint, weight in database.soft.amounts.items() if not holds(constraint, true))
            own = frozenset(one for one in true if abs(one) in variables)
            least[own] = min(cost, least.get(own, cost))
    return least


def holds(constraint, true):
    return all(
        sum(mass for one, mass in atom.terms if one in true) >= atom.degree
        if hasattr(atom, "terms")
        else len(atom.variables & true) % 2 == atom.is_odd
        for atom in constraint
    )


def random_row(rng, variables):
    literals = [rng.choice((1, -1)) * v for v in rng.sample(variables, rng.randint(1, 3))]
    kind = rng.random()
    if kind < 0.4:
        return literals
    if kind < 0.55:
        return {"xor": literals}
    masses = [rng.choice((1, 1, 2, 3)) for _ in literals]
    least = rng.randint(0, sum(masses))
    return {"sum": literals, "masses": masses, "least": least, "most": rng.choice([least, least + 1, 9])}


def test_no_made_up_replacement_that_is_accepted_changes_a_solution_or_a_cost():
    """The steps are random, and not the compiler's, so they also try what the compiler would never write."""
    rng, accepted = random.Random(0), 0
    for _ in range(6000):
        old, everything = [1, 2, 3], [1, 2, 3, 4, 5]
        hard, soft = ([random_row(rng, old) for _ in range(rng.randint(0, 2))] for _ in range(2))
        database = Database()
        state = Replay(database)
        from_file(database, hard, soft)
        variables = {v for v in old if database.occurs(v)}
        before = optimum_of(database, variables)

        def rows(most, pool=everything):
            return [random_row(rng, pool) for _ in range(rng.randint(0, most))]

        added, lemmas = rows(2), rows(1)
        more = {"weight": 2, "lemmas": lemmas, "otherwise": rows(1), "soft_added": [rows(1) for _ in range(2)]}
        more["soft_removed"] = [[row] for row in soft if rng.random() < 0.6]
        counts = [row for row in hard + soft + added + lemmas if "sum" in row]
        more["sums"] = [[[rng.randint(-2, 2), row] for row in counts]]
        try:
            state.run([["replace", [row for row in hard if rng.random() < 0.6], added, more]], "step")
        except NotProved:
            continue
        accepted += 1
        assert optimum_of(database, variables) == before
    assert accepted > 200


def from_file(database, hard, soft):
    for row in hard:
        database.add_hard(constraint_of(read_row(row)))
    for row in soft:
        database.soft.add(constraint_of(read_row(row)), 2)


def test_no_made_up_series_of_other_steps_that_is_accepted_changes_the_optimum_or_decodes_wrongly():
    rng, accepted = random.Random(1), 0
    variables = [1, 2, 3, 4]
    for _ in range(1500):
        hard = [random_row(rng, variables) for _ in range(rng.randint(1, 4))]
        state = Replay(Database())
        from_file(state.database, hard, [random_row(rng, variables) for _ in range(rng.randint(0, 2))])
        before = optimum_of(state.database, variables)
        for _ in range(8):
            one, other = (rng.choice((1, -1)) * v for v in rng.sample(variables, 2))
            clauses = [row for row in [*hard, [one], [one, -other]] if isinstance(row, list)]
            chosen = rng.choice(clauses)
            step = rng.choice([["set", one], ["substitute", one, other], ["release", rng.sample(chosen, len(chosen))]])
            trial = copy.deepcopy(state)
            try:
                trial.run([step], "step")
            except NotProved:
                continue
            state, accepted = trial, accepted + 1
        after = optimum_of(state.database, variables)
        assert min(after.values(), default=None) == min(before.values(), default=None)
        for true, cost in after.items():
            for literals in reversed(state.released):
                true = true if true & set(literals) else true - {-literals[0]} | {literals[0]}
            assert before[true] <= cost
    assert accepted > 1000


def test_a_formula_whose_lists_disagree_is_refused():
    with pytest.raises(NotProved, match="differ in length"):
        read_formula({"num_variables": 2, "literals": [1, 2], "widths": [3]})
