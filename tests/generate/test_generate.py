import math
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

FAMILIES = ["random", "balanced", "planted", "xorsat", "nae", "factoring"]


@pytest.fixture
def clauses(run):
    return lambda *arguments: CNF(from_string=run("generate", *arguments).stdout).clauses


def planted_literals():
    return {int(word) for line in Path("s.txt").read_text().splitlines() if line[0] == "v" for word in line[2:].split()}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_comment_makes_the_file_again_and_the_seed_matters(run, family):
    text = run("generate", family, "-n", 14).stdout
    assert run(*shlex.split(text.splitlines()[0])[2:]).stdout == text
    assert run("generate", family, "-n", 14, "--seed", 1).stdout.splitlines()[2:] != text.splitlines()[2:]
    run("compile", "--strict", stdin=text)


@pytest.mark.parametrize("family", ["random", "balanced", "planted"])
@pytest.mark.parametrize(("n", "k", "m"), [(3, 3, 9), (7, 5, 40), (10, 1, 3), (5, 2, 0), (50, 3, 213)])
def test_clauses_have_k_different_variables(clauses, family, n, k, m):
    rows = clauses(family, "-n", n, "-k", k, "--clauses", m)
    assert [len({abs(literal) for literal in row} & set(range(1, n + 1))) for row in rows] == [k] * m


def test_random_clauses_are_uniform(clauses):
    counts = Counter(map(tuple, clauses("random", "-n", 4, "-k", 2, "--clauses", 48_000)))
    assert len(counts) == 48
    assert all(abs(count - 1000) < 130 for count in counts.values())
    assert len(clauses("random", "-n", 100)) == 426
    assert len(clauses("random", "-n", 100, "--ratio", 2.5)) == 250


@pytest.mark.parametrize("n", [4, 11, 50])
def test_balanced(clauses, n):
    counts = Counter(literal for row in clauses("balanced", "-n", n, "--ratio", 3.7) for literal in row)
    totals = [counts[variable] + counts[-variable] for variable in range(1, n + 1)]
    assert max(totals) - min(totals) <= 1
    assert all(abs(counts[variable] - counts[-variable]) <= 1 for variable in range(1, n + 1))


@pytest.mark.parametrize("k", [2, 3, 5])
def test_planting_is_quiet(clauses, k):
    rows = clauses("planted", "-n", 50, "-k", k, "--clauses", 20_000, "--solution", "s.txt")
    true = planted_literals()
    agreeing = [len(true.intersection(row)) for row in rows]
    assert min(agreeing) == 1
    assert sum(agreeing) / (k * len(rows)) == pytest.approx(0.5, abs=0.01)


def test_xorsat_is_regular_and_holds_its_solution(run, clauses):
    text = run("generate", "xorsat", "-n", 20, "--solution", "s.txt").stdout
    rows = [list(map(int, line[1:].split()[:-1])) for line in text.splitlines() if line[0] == "x"]
    assert set(Counter(abs(literal) for row in rows for literal in row).values()) == {3}
    assert [len(planted_literals().intersection(row)) % 2 for row in rows] == [1] * 20
    spelt = clauses("xorsat", "-n", 20, "--cnf")
    assert len(spelt) == 80
    assert all(planted_literals().intersection(row) for row in spelt)


def test_nae_as_clauses_has_each_row_and_its_negation(run, clauses):
    text = run("generate", "nae", "-n", 10).stdout
    assert "p nae 10 21" in text
    rows = CNF(from_string=text.replace("p nae", "p cnf")).clauses
    assert sorted(clauses("nae", "-n", 10, "--cnf")) == sorted(rows + [[-literal for literal in row] for row in rows])


@pytest.mark.parametrize("arguments", [*(["-n", bits] for bits in (4, 5, 8, 13, 16)), ["--factors", 3, 61]])
def test_the_only_solutions_are_the_two_primes(run, arguments):
    run("generate", "factoring", *arguments, "-o", "f.cnf", "--solution", "s.txt")
    run("verify", "f.cnf", "s.txt")
    product, *ends = map(int, re.findall(r"\d+", Path("f.cnf").read_text().splitlines()[2]))
    assert product == 183 or product.bit_length() == arguments[1]
    with Solver(bootstrap_with=CNF("f.cnf").clauses) as solver:
        models = list(solver.enum_models())
    assert len(models) in (1, 2)
    for model in models:
        factors = [
            sum(2**place for place, literal in enumerate(model[first - 1 : last]) if literal > 0)
            for first, last in (ends[:2], ends[2:])
        ]
        assert math.prod(factors) == product
        assert all(factor > 1 and all(factor % other for other in range(2, factor)) for factor in factors)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("random", "give the size"),
        ("random -n 2", "needs -n 3"),
        ("random -n 9 --solution s.txt", "only for planted, xorsat, factoring"),
        ("random -n 9 --clauses 3 --ratio 2", "not both"),
        ("random -n 9 --ratio nan", "from 0 up"),
        ("random -n 99 -k 60", "over 1000000000 literals"),
        ("xorsat -n 9 -k 4", "-k is not for xorsat"),
        ("factoring -n 3", "from 4 to 512 bits"),
        ("planted -n 9 --solution -", "both go to standard output"),
    ],
)
def test_refusals(run, arguments, message):
    assert message in run("generate", *arguments.split(), code=2).stderr


@pytest.mark.parametrize("name", ["f.cnf", "f.cnf.gz"])
def test_it_replaces_its_own_files_but_no_other_formula(run, name):
    for size in (5, 6):
        run("generate", "random", "-n", size, "-o", name)
    assert "6" in run("stats", name).stdout.splitlines()[0]
    Path(name).write_text("p cnf 1 1\n1 0\n")
    assert "would overwrite a formula" in run("generate", "random", "-n", 5, "-o", name, code=1).stderr
