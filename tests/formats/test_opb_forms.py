"""The general format of OPB, and VeriPB's additions, against enumeration."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from general_opb import random_problem, values_in
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

import sat2ising
from sat2ising import Sat2IsingError
from sat2ising.core.annotations import Origin
from sat2ising.core.evaluate import score

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def solved(source, **options):
    return sat2ising.solve(source, sampler="exact", **options)


def problem_of(text):
    return sat2ising.compile(text).formula.problem


def as_wcnf(formula):
    """Return a lowered formula for PySAT. A count becomes a clause for each way in which it can fail."""
    wcnf = WCNF()
    never = formula.num_variables + 1
    wcnf.append([-never])
    for number, literals in enumerate(formula.clauses()):
        if not formula.is_count[number]:
            wcnf.append(literals or [never], None if formula.hard[number] else int(formula.weights[number]))
            continue
        bits = np.arange(2 ** len(literals))[:, None] >> np.arange(len(literals)) & 1
        sums = bits @ formula.every_mass[formula.offsets[number] : formula.offsets[number + 1]]
        least, most = formula.limits[number]
        wcnf.extend((np.array(literals) * (1 - 2 * bits[(sums < least) | (sums > most)])).tolist())
    return wcnf


@pytest.mark.parametrize("seed", range(150))
def test_every_assignment_is_judged_and_lowered_as_written(seed):
    problem = random_problem(seed)
    formula = sat2ising.compile(problem.text, gadget="tree").formula
    names = [formula.problem.name_of(variable) for variable in range(1, formula.own_variables + 1)]
    wcnf = as_wcnf(formula)
    with Solver(bootstrap_with=wcnf.hard) as solver:
        for values in problem.assignments():
            true = [number if values[name] else -number for number, name in enumerate(names, 1)]
            broken, weights = score(formula, np.isin(formula.variables, true)[None])
            assert (None if broken[0] else Fraction(formula.objective(int(weights[0])))) == problem.value(values)
            cost = None
            if solver.solve(true):
                fixed = wcnf.copy()
                fixed.extend([literal] for literal in true)
                with RC2(fixed) as optimizer:
                    optimizer.compute()
                    cost = Fraction(formula.objective(optimizer.cost))
            assert cost == problem._replace(top=None).value(values)


WAYS = [{}, {"optimize": "size"}, {"optimize": "success"}, {"presolve": True}]


@pytest.mark.parametrize("seed", range(80))
def test_a_saved_model_decodes_to_the_optimum_and_verifies(run, seed):
    problem = random_problem(1000 + seed)
    Path("p.opb").write_text(problem.text)
    sat2ising.save(sat2ising.compile("p.opb", **WAYS[seed % 4]), "model.json")
    run("sample", "model.json", "--sampler", "exact", "-o", "samples.json")
    best = problem.optimum()
    if best is None:
        assert solved("model.json").status == "UNSATISFIABLE"
        assert "\nv " not in run("decode", "model.json", "samples.json", code=None).stdout
        return
    assert solved("model.json").status == ("OPTIMUM FOUND" if problem.sense else "SATISFIABLE")
    answer = run("decode", "model.json", "samples.json", code=None).stdout
    assert problem.value(values_in(answer)) == best
    assert not problem.sense or Fraction(re.match(r"o (\S+)", answer)[1]) == best
    run("verify", "p.opb", stdin=answer)
    run("verify", "model.json", stdin=answer)


@pytest.mark.parametrize("seed", range(25))
def test_verify_accepts_just_the_feasible_assignments(run, seed):
    problem = random_problem(2000 + seed, 3)
    Path("p.opb").write_text(problem.text)
    for values in problem.assignments():
        line = "v " + " ".join(f'{"" if truth else "-"}"{name}"' for name, truth in values.items())
        value = problem.value(values)
        said = run("verify", "p.opb", stdin=line, code=int(value is None)).stdout
        assert value is None or not problem.sense or Fraction(said.split()[-1]) == value


@pytest.mark.parametrize("seed", range(24))
def test_hybrid_answers_hold_as_written(run, seed):
    problem = random_problem(3000 + seed)
    Path("p.opb").write_text(problem.text)
    machine = [[], ["--presolve"], ["--target", "complete:60"]][seed % 3]
    answer = run("solve", "p.opb", "--hybrid", "--max-calls", 40, "--seed", 1, *machine, code=None).stdout
    assert ("\nv " in answer) == (problem.optimum() is not None)
    if "\nv " in answer:
        value = problem.value(values_in(answer))
        assert value is not None and ("OPTIMUM" not in answer or value == problem.optimum())
        assert not problem.sense or Fraction(re.findall(r"^o (\S+)", answer, re.M)[-1]) == value
        run("verify", "p.opb", stdin=answer)


@pytest.mark.parametrize("seed", range(40))
def test_maxsat_counts_each_failing_statement_once(seed):
    problem = next(one for one in map(random_problem, range(4000 + 50 * seed, 10**4)) if not one.sense)
    fewest = min(sum(not row.holds(values) for row in problem.rows) for values in problem.assignments())
    assert solved(problem.text, maxsat=True).cost == fewest


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("min: 0.1 a + 0.2 b + .3 c ;\n0.1 a + 0.2 b = 0.3 ;", Decimal("0.3")),
        ("min: 1e-2 x1 + 2.5E+1 x2 - 1e+2 ;\n1e30 x1 + 1e-30 x2 > 1e30 ;", Decimal("-74.99")),
        ("max: 4x1 + -3x2 - -2x3 ;\n2x1-2x2+x3 <= 1 ;", 3),
        ("min: 2x-3y ;\nx-2y >= -1 ;", -1),
        ("min: 2. x1 + 3. x2 ;\n2. x1 + 1. x2 >= 2. ;", 2),
        ("min: +1 x1 +2 x2 ;\n@a @b +1 x1 +1 x2 == 1 ; % VeriPB's comment\n", 1),
        ("min: +1 z ;\nz <== +1 x1 >= 0 ;\ng ==> >= 1 ;", 1),
        ("min: +1 x1 +2 x2 ;\npreserved: +1 x2 >= 1 ;", 2),
    ],
)
def test_numbers_are_exact_in_any_spelling(text, cost):
    assert solved(text).cost == cost


def test_constraints_keep_their_labels_lines_and_texts():
    wide = " ".join(f"+1 x{number}" for number in range(1, 61))
    text = f"* a comment\nmin: +1 x1 ;\n\n@cover[1] x2 <==> +0.5 x1\n  +1 x3 != 1 ;\nload: [2] {wide} >= 2 ; x1 >= 0 ;"
    sat2ising.save(sat2ising.compile(text.replace("min: +1 x1", "soft:")), "model.json")
    first, second, third = (row.origin for row in sat2ising.load("model.json").formula.problem.constraints)
    assert first == Origin(1, 4, "cover[1]", "x2 <==> +0.5 x1 +1 x3 != 1")
    assert second[:3] == (2, 6, "load") and re.fullmatch(r"\[2\] \+1 x1 .{60,80} \.\.\. .* x60 >= 2", second.text)
    assert third == Origin(3, 6, None, "x1 >= 0")


def test_verify_names_a_constraint_by_its_label(run):
    Path("p.opb").write_text("@cover +1 x1 +1 x2 >= 1 ;\n")
    assert "line 1 of p.opb, labelled 'cover'" in run("verify", "p.opb", stdin="v -x1 -x2", code=1).stderr
    Path("p.wbo").write_text("soft: 0.5 ;\n[0.75] +1 x1 >= 1 ;\n")
    assert "costs 0.75, which is not below the top cost 0.5" in run("verify", "p.wbo", stdin="v -x1", code=1).stderr


def test_preserved_variables_are_kept():
    assert problem_of("+1 x1 +1 x2 >= 1 ;").preserved is None
    assert problem_of("preserved: ;\n+1 x1 +1 x2 >= 1 ;").preserved == ()
    sat2ising.save(sat2ising.compile("preserved: x3 x1 ;\n+1 x1 +1 x2 >= 1 ;"), "model.json")
    assert sat2ising.load("model.json").formula.problem.preserved == (3, 1)


@pytest.mark.parametrize(
    ("text", "edit"),
    [
        ("+1 a +1 b != 1 ;", "negated"),
        ("a ==> +1 b >= 1 ;", "reified"),
        ('+1 "a b" +1 c >= 1 ;', "quotes_names"),
        ("preserved: a ;\n+1 a +1 b >= 1 ;", "preserved"),
        ("min 0.333333333 a\nbin a\nend", "divisor"),
        ("min a\nst a >= 2\ngen a\nend", "rewriting"),
    ],
)
def test_the_checksum_covers_each_meaning(text, edit):
    sat2ising.save(sat2ising.compile(text), "model.json")
    document = json.loads(Path("model.json").read_text())
    del document["info"]["sat2ising"]["formula"]["problem"][edit]
    Path("model.json").write_text(json.dumps(document))
    with pytest.raises(Sat2IsingError, match="checksum"):
        sat2ising.load("model.json")


def test_an_answer_quotes_only_the_names_that_need_it(run):
    text = b'+1 "job[0]" +1 ~"two words" +1 "-a" +1 a +1 ~"a" +1 "caf\xe9" +1 ~"caf\xe8" >= 6 ;\n+1 a >= 1 ;'
    Path("p.opb").write_bytes(text)
    answer = run("solve", "p.opb", "--sampler", "exact", code=10).stdout
    assert answer.endswith('v job[0] -"two words" "-a" a café -cafè\n')
    run("verify", "p.opb", stdin=answer)
    run("verify", "p.opb", stdin=b'v "job[0]" \xe2\x88\xbc"two words" "-a" "a" "caf\xe9" ~"caf\xe8"')
    assert list(solved("p.opb").values)[:4] == ["job[0]", "two words", "-a", "a"]


@pytest.mark.parametrize(
    ("scale", "offset", "objective", "comment"),
    [
        ("-1", "-7", "-4 x0 -3 x1", "the objective -7 stands for 14\n"),
        ("-1", "-0", "+4 x0 +3 x1", "the objective 0 stands for 0\n"),
        ("0.01", "150", "-50 x0 +25 x1", "the objective -50 stands for 1 (but older files"),
        ("1", "0", "-4 x0 -3 x1", None),
    ],
)
def test_scips_scale_and_offset_are_noted_and_not_applied(run, scale, offset, objective, comment):
    text = f"*   Obj. scale       : {scale}\n*   Obj. offset      : {offset}\nmin: {objective};\n +1 x0 +1 x1 >= +0;\n"
    Path("p.opb").write_text(text)
    compiled = run("compile", "p.opb", "-o", "model.json", "--strict")
    answer = run("solve", "model.json", "--sampler", "exact", code=30).stdout
    assert ("SCIP" in answer) == ("SCIP" in compiled.stderr) == bool(comment) and (comment or "") in answer
    run("verify", "p.opb", stdin=answer)


@pytest.mark.parametrize(
    "text",
    [
        "+1 x1 +1 x2 > 1 ;",
        "+1 x1 ≠ 0 ; +1 x2 ≥ 1.0 ;",
        "@both +1 x1 +1 x2 >= 2 ;",
        "preserved: x1 x2 ;\n+1 x1 +1 x2 >= 2 ;",
        "+1 x1 +1 x2 >= 2\n",
        "2x1>=2\r2x2>=2\r",
        '+1 "x1" +1 "x2" == 2\n',
    ],
)
def test_every_form_is_known_by_content(text):
    assert solved(text.encode()).values == {"x1": 1, "x2": 1}


@pytest.mark.parametrize("text", ["1 2 >= 2\n", "c x1 >= 1\n1 0\n2 0\n"])
def test_counts_without_a_header_stay_dimacs(text):
    assert solved(text).values == {1: 1, 2: 1}
