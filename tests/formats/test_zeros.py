"""A proof never rests on a guess about the file, and damage never gives another formula in silence."""

import random
import warnings
from decimal import Decimal
from pathlib import Path

import pytest
from oracles import Clause, random_clauses

import sat2ising
from sat2ising import Sat2IsingError
from sat2ising.support import files


def read(text, name="input.cnf", **options):
    """The clauses as the oracles hold them, and the warnings."""
    Path(name).write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        formula = sat2ising.compile(name, gadget="tree", **options).formula
    weights = [None if hard else formula.cost(weight) for hard, weight in zip(formula.hard, formula.weights.tolist())]
    clauses = [Clause(*fields) for fields in zip(formula.clauses(), weights, formula.xor.tolist())]
    return clauses, [str(warning.message) for warning in caught if str(warning.message).startswith(name)]


@pytest.mark.parametrize(
    "text",
    ["p cnf 1 2\n1 0\n0\n", "p cnf 0 1\n0\n0\n", "p cnf 1 2\n0 1 0\n", "p wcnf 1 2 9\n9 0\n1 1 0\n", "1 1 0\nh 0\n"],
)
def test_a_declared_empty_clause_proves(run, text):
    assert "an empty clause" in run("solve", stdin=text, code=20).stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 3 2\n0 1 0\n1 2 0\n", ":2: .*numbered from 0"),
        ("p cnf 3 2\n1 0 2 0\n-1 2 0\n", ":2: .*numbered from 0"),
        ("p cnf 3 2\n-1 2 0\n1 -0 0\n", ":3: .*numbered from 0"),
        ("p cnf 2 2\n1 0 0\n-1 0\n", ":2: .*numbered from 0"),
        ("p cnf 1 2\n0 0\n1 0\n", ":2: .*numbered from 0"),
        ("0 1 0\n1 2 0\n", ":1: .*numbered from 0"),
        ("h 0 1 0\n2 1 0\n", ":1: .*numbered from 0"),
        ("h 0 0\n2 1 0\n", ":1: .*numbered from 0"),
        ("h 1 0 2 0\n", ":1: an empty clause"),
        ("1 2 0\n0\n", ":2: an empty clause"),
        ("p cnf 2 1\n1 0\n0\n2 0\n", ":3: an empty clause"),
        ("p cnf 2 9\n1 0\n0\n2 0\n", ":3: an empty clause"),
        ("p cnf 2 1\nx 0\n2 0\n", ":2: an empty clause"),
        ("p wcnf 2 1 9\n9 0\n1 2 0\n", ":2: an empty clause"),
        ("p wcnf 2 2\n1 1 0\n0\n1 2 0\n", ":3: a 0 stands alone"),
        ("p cnf 2 2\n1 0\nx", ":3: .*cut off"),
        ("p cnf 2 3\n1 2\n-1 0\n-2 0\n", ":2: this line has no closing 0"),
        ("p cnf 2 4\n1 2\n-1\n-2\n", ":2: no clause has a closing 0"),
    ],
)
@pytest.mark.parametrize("allow_truncated", [False, True])
def test_doubtful_zeros_are_refused(text, message, allow_truncated):
    with pytest.raises(Sat2IsingError, match="^input.cnf" + message) as refusal:
        read(text, allow_truncated=allow_truncated)
    assert "--allow-truncated" not in str(refusal.value)


@pytest.mark.parametrize(
    "text", ["p wcnf 1 2 9\n9 1 0 0\n2 -1 0 0\n", "h 1 0 0 0\n2 -1 0 0 0\n", "p wcnf 1 2 9\n9 1\n2 -1\n", "h 1\n2 -1\n"]
)
def test_weighted_files_with_too_many_zeros_or_none(run, text):
    result = run("solve", "--sampler", "exact", stdin=text, code=30)
    assert "o 2\n" in result.stdout and result.stderr.startswith("warning: <stdin>:")
    run("solve", "--strict", stdin=text, code=1)


def test_a_clause_that_was_cut_is_dropped():
    clauses, warned = read("p cnf 2 5\n1 0\n-1", allow_truncated=True)
    assert clauses == [Clause([1])] and "dropped the last clause" in warned[-1]


def spelled_weight(weight, rng):
    return rng.choice([f"{weight}", f"{weight:.3f}", f"{weight * 100}e-2", f"{Decimal(weight):E}"])


def spelled(rng, kind):
    """A random formula, the lines above its clauses, and its clauses as lines of words."""
    clauses = random_clauses(rng.random(), 12, 8, weighted=kind != "cnf", xors=kind == "cnf")
    unit = rng.choice([1, 1, Decimal("0.25")])
    clauses = [clause._replace(weight=clause.weight and clause.weight * unit) for clause in clauses]
    headers = {"cnf": f"p {rng.choice(['cnf', 'cnf+'])} 12 {len(clauses)}", "wcnf": f"p wcnf 12 {len(clauses)} 1e2"}
    lines, wraps = [], kind != "2022" and rng.random() < 0.4
    for clause in clauses:
        words = [*map(str, clause.literals), "0"]
        if clause.xor:
            words.insert(0, "x")
        elif kind != "cnf":
            hard = "h" if kind == "2022" else rng.choice(["100", "100.0"])
            words.insert(0, hard if clause.weight is None else spelled_weight(clause.weight, rng))
        cut = rng.randrange(len(words)) if wraps else 0
        if wraps and lines and rng.random() < 0.3:
            lines[-1] += words
        else:
            lines += [part for part in (words[:cut], words[cut:]) if part]
    return clauses, [headers.get(kind, "c no header")] * rng.choice([1, 1, 2]), lines


def joined(rng, above, lines):
    endings = ["\n", "\n", "\r\n", " c 1 0\n", "\nc 0\n", "\n\n"]
    return "".join(line + rng.choice(endings) for line in [*above, *map(rng.choice([" ", "\t"]).join, lines)])


def damaged(rng, above, lines, damage):
    if damage == "cut":
        text = joined(rng, above, lines)
        return text[: rng.randrange(len(text))]
    lines = [list(line) for line in lines]
    row, column = rng.choice([(r, c) for r, line in enumerate(lines) for c, word in enumerate(line) if word == "0"])
    if damage == "lost line":
        del lines[row]
    else:
        lines[row][column : column + 1] = {"lost 0": [], "doubled 0": ["0", rng.choice(["0", "\n0"])]}[damage]
    return joined(rng, above, lines)


@pytest.mark.parametrize("kind", ["cnf", "wcnf", "2022"])
def test_any_spelling_reads_the_same(kind, monkeypatch):
    for seed in range(100):
        rng = random.Random(seed)
        monkeypatch.setattr(files, "BLOCK", rng.choice([16, 2**18]))
        clauses, above, lines = spelled(rng, kind)
        assert read(joined(rng, above, lines), "input.cnf" if kind == "cnf" else "input.wcnf") == (clauses, [])


@pytest.mark.parametrize("damage", ["cut", "lost 0", "doubled 0", "lost line"])
@pytest.mark.parametrize("kind", ["cnf", "wcnf", "2022"])
def test_damage_never_gives_another_formula_in_silence(kind, damage):
    """Lost lines are those that close a clause: no count covers the words within one."""
    for seed in range(150):
        rng = random.Random(seed)
        clauses, above, lines = spelled(rng, kind)
        text = damaged(rng, above, lines, damage)
        try:
            found, warned = read(text, "input.cnf" if kind == "cnf" else "input.wcnf")
        except Sat2IsingError as error:
            assert "\n" not in str(error)
            continue
        assert all(clause.literals for clause in found), text
        if kind == "2022" and damage in ("cut", "lost line"):
            # This format has no count, so the loss of whole clauses cannot be seen.
            assert warned or all(clause in clauses for clause in found), text
        else:
            assert warned or found == clauses, text
