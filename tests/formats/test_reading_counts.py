"""Counting constraints as files and objects, and as `verify` checks them."""

from pathlib import Path

import pytest
from oracles import all_assignments, judge, least_by_assignment, random_clauses, random_counts, write_formula
from pysat.formula import CNFPlus, WCNFPlus
from pysat.solvers import Solver

import sat2ising
from sat2ising import Sat2IsingError


def solutions(source, **options):
    """By the model's energies, which the tests of the encodings tie to the constraints."""
    states = least_by_assignment(sat2ising.compile(source, optimize="size", **options))
    return sorted(sorted(true, key=abs) for energy, true in states if abs(energy) < 1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "p knf 4 2\nk 2 1 -2 3 4 0\nk 2 -1 2 -3 -4 0\n",
        "p knf 4 2\nc a comment\n K 2 1 -2\n3 4 0\nk 2 -1 2 -3 -4 0 c another\r\n",
        "p cnf+ 4 2\n1 -2 3 4 <= 2\n1 -2 3 4 >= 2\n",
        "p cnf+ 4 2\n1 -2 3 4<=2\n4 3 -2 1 >=2 0",
        "p cnf 4 1\n1 -2 3 4 = 2\n",
        "h 1 -2 3 4 == 2\n",
        "p wcnf+ 4 1 9\n9 1 -2 3 4 = 2\n",
    ],
)
def test_two_in_four_in_every_spelling(text):
    expected = [sorted(true, key=abs) for true in all_assignments(4) if len(true & {1, -2, 3, 4}) == 2]
    assert solutions(text) == sorted(expected)
    assert len(sat2ising.compile(text, optimize="size").labels) == 4


def test_not_all_equal_needs_no_auxiliary_and_may_be_soft():
    text = "p nae 3 2\n1 2 3 0\n1 -2 3 0\n"
    assert solutions(text) == [[-1, -2, 3], [-1, 2, 3], [1, -2, -3], [1, 2, -3]]
    assert len(sat2ising.compile(text, gadget="tree").labels) == 3
    triangle = "p nae 5 5\n1 2 0\n2 3 0\n1 3 0\n1 2 3 4 5 0\n4 0\n"
    assert sat2ising.solve(triangle, maxsat=True, sampler="exact").cost == 2
    assert sat2ising.solve(triangle, maxsat=True, sampler="exact", presolve=True).cost == 2


@pytest.mark.parametrize("seed", range(10))
def test_pysat_objects_and_their_files_agree_with_minicard(seed):
    formula = CNFPlus()
    formula.append([1, 2, 3, 4, 5, 6])
    for count in random_counts(seed):
        if len(set(map(abs, count.literals))) == len(count.literals) and count.bound >= 0:
            formula.append([count.literals, count.bound], is_atmost=True)
    with Solver(name="minicard", bootstrap_with=formula) as solver:
        expected = sorted(solver.enum_models())
    with open("f.cnf", "w") as stream:
        formula.to_fp(stream)
    assert solutions(formula) == solutions("f.cnf") == expected


def test_weighted_pysat_object():
    formula = WCNFPlus()
    for variable in (1, 2, 3):
        formula.append([variable], weight=variable)
    formula.append([[1, 2, 3], 1], is_atmost=True)
    formula.to_file("f.wcnf")
    assert [sat2ising.solve(source, sampler="exact").cost for source in (formula, "f.wcnf")] == [3, 3]
    formula.append([[1, 2, 3], 4, [2, 3, 5]], is_atmost=True)
    assert sat2ising.solve(formula, sampler="exact").cost == 4
    formula.atms.append([[1, 2], 2, [2, 0.5]])
    with pytest.raises(Sat2IsingError, match="constraint 3: each literal needs a whole number"):
        sat2ising.compile(formula)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf+ 2 1\n2*1 3*-2 <= 3\n", ":2: '2.1' is not part of a weighted count"),
        ("p cnf+ 2 1\n1 w 3*-2 <= 3\n", ":2: after 'w', every literal needs its coefficient"),
        ("p wcnf+ 2 1 9\n-3 1 2 <= 1\n", ":2: a count cannot have the negative weight -3"),
        ("p wcnf 2 1 9\nk 1 1 2 0\n", ":2: a count in WCNF starts with its weight"),
        ("p cnf+ 2 1\n1 2 < 1\n", ":2: '<' is not part of a count"),
        ("p cnf+ 2 1\n1 2 <=\n", ":2: '<=' is not part of a count"),
        ("p cnf+ 2 1\n1 2 <= 1.5\n", ":2: '<=' is not part of a count"),
        ("p cnf+ 2 1\n1 2 != 1\n", ":2: '!=' is not"),
        ("p cnf+ 2 2\n1 0 2 <= 1\n", ":2: a 0 stands inside this count"),
        ("p cnf+ 3 1\n3\n1 2 <= 1\n", ":3: the clause before this count has no closing 0"),
        ("p knf 3 1\nk 1 1 2 <= 1\n", ":2: a second bound"),
        ("p cnf 3 1\nx1 2 <= 1\n", ":2: an XOR clause cannot have a bound"),
        ("p knf 2 1\nk 1 0\n1 2 0\n", ":2: an empty clause, or a 0 too many"),
        ("p knf 2 1\nk 1 0 1 2 0\n", ":2: a 0 stands inside a clause"),
        ("p knf 2 2\nk 1 1 2 0\n", "cut off"),
    ],
)
def test_refusals_name_the_line(text, message):
    with pytest.raises(Sat2IsingError, match=message):
        sat2ising.compile(text)


def test_a_count_that_was_cut_proves_nothing():
    with pytest.raises(Sat2IsingError, match="cut off"):
        sat2ising.solve("p knf 3 1\nk 3 1 2")
    with pytest.warns(UserWarning):
        assert sat2ising.solve("p knf 3 2\n1 0\nk 3 1 2", allow_truncated=True).status == "SATISFIABLE"


@pytest.mark.parametrize("seed", range(6))
def test_verify_checks_the_constraints_as_read(run, seed):
    clauses = random_counts(seed, 4, 2, (2, 3, 4)) + random_clauses(seed, 4, 1)
    run("compile", write_formula(clauses, 4), "-o", "model.json")
    for true in all_assignments(4):
        answer = f"v {' '.join(map(str, true))} 0\n"
        for source in ("formula.cnf", "model.json"):
            run("verify", source, stdin=answer, code=int(judge(clauses, true)[0] > 0))


def test_a_variable_without_a_value_must_not_matter(run):
    Path("f.knf").write_text("p cnf+ 3 1\n1 2 3 <= 1\n")
    assert (
        "at most 1 of 1 2 3 (the variable 3 has no value)" in run("verify", "f.knf", stdin="v 1 -2 0\n", code=1).output
    )
    run("verify", "f.knf", stdin="v -1 -2 0\n")
