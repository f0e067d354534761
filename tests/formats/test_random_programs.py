"""Random programs in many spellings and layouts: what is read, and what its optimum is, beside HiGHS and SCIP."""

import random
import re
from contextlib import suppress
from fractions import Fraction
from itertools import product
from pathlib import Path

import highspy
import numpy as np
import pytest

import sat2ising
from sat2ising import Sat2IsingError
from sat2ising.formats.formulas.programs.lp import read_lp
from sat2ising.formats.formulas.programs.mps import read_mps
from sat2ising.support.monitor import Silent

pytestmark = pytest.mark.filterwarnings("ignore")

INF = float("inf")
NAMES = ["x", "y2", "load_3", "Z", "a.b", "t(1,2)", "q#", "w'"]


def drawn(rng, is_open=False):
    """Return (maximizes, constant, variables, rows), where a variable is (name, is_integer, least, most, cost), and a
    row is (coefficients by name, least, most). With `is_open`, bounds are missing and variables continuous."""
    variables = []
    for name in rng.sample(NAMES, rng.randint(2, 3 if is_open else 6)):
        least = rng.choice([0, 0, 0, -2, 1, -INF])
        most = rng.choice([INF, INF, 4] if is_open else [1, 3, 7.5, INF])
        cost = rng.choice([-3, -1, 1, 2, 2.5, 0] if is_open else [-3, -1, 1, 2.5, 1200, 0.125])
        variables.append((name, rng.random() < 0.7, least, most, cost))
    rows = []
    for _ in range(rng.randint(2, 3)):
        terms = {
            one[0]: rng.choice([-3, -1, 1, 1, 2, 0.5]) for one in rng.sample(variables, rng.randint(2, len(variables)))
        }
        limit = rng.randint(-4, 12) / 2
        rows.append((terms, *rng.choice([(limit, INF), (-INF, limit), (limit, limit), (limit, limit + 3)])))
    return rng.random() < 0.5, rng.choice([0, 0, 4, -1.5]), variables, rows


def spelled(rng, number):
    return rng.choice([f"{number:g}", f"{number:.3f}", f"{number:.4e}", f"{number:.4E}"])


def as_lp(rng, maximizes, constant, variables, rows, has_ranges):
    def total(terms):
        words = []
        for name, size in terms:
            coefficient = [] if abs(size) == 1 and name and rng.random() < 0.7 else [spelled(rng, abs(size))]
            words += ["-" if size < 0 else "+"] * (size < 0 or bool(words)) + [*coefficient, name]
        return words

    def limit(number):
        return spelled(rng, number) if abs(number) < INF else "+-"[number < 0] + rng.choice(["inf", "Infinity"])

    words = [rng.choice(["Maximize", "max", "MAXIMUM"] if maximizes else ["Minimize", "min", "MINIMUM"])]
    words += ["obj:"] * rng.randint(0, 1) + total(
        [(one[0], one[4]) for one in variables] + [("", constant)] * bool(constant)
    )
    words += ["\n", rng.choice(["Subject To", "st", "s.t.", "such that", "SUBJECT TO"])]
    for number, (terms, least, most) in enumerate(rows):
        body = total(terms.items())
        if -INF < least < most < INF and has_ranges:
            words += ["\n", f"r{number}:", limit(least), "<=", *body, "<=", limit(most)]
            continue
        sides = [("=", least)] if least == most else [(">=", least)] * (least > -INF) + [("<=", most)] * (most < INF)
        for side, (relation, number_) in enumerate(sides):
            words += ["\n"] + [f"r{number}_{side}:"] * rng.randint(0, 1) + [*body, relation, limit(number_)]
    words += ["\n", rng.choice(["Bounds", "bound", "BOUNDS"])]
    for name, _, least, most, _ in variables:
        forms = [
            [limit(least), "<=", name, "<=", limit(most)],
            [name, ">=", limit(least), "\n", name, "<=", limit(most)],
        ]
        forms += [[name, "<=", limit(most)]] * (least == 0) + [[name, "free"]] * (least == -most == -INF)
        words += ["\n", *rng.choice(forms)]
    words += ["\n", rng.choice(["General", "Generals", "gen"]), *(one[0] for one in variables if one[1]), "\n", "End"]
    return words


def wrapped(rng, words):
    words = " ".join(words).split()
    return "".join(word + rng.choice([" ", " ", " ", "\n", "\n  ", "\t", " \\ min x <= 1\n"]) for word in words) + "\n"


def as_mps(rng, maximizes, constant, variables, rows, is_fixed):
    def line(*fields):
        if is_fixed:
            return " {:2} {:8}  {:8}  {:>12}".format(*fields, *[""] * (4 - len(fields))).rstrip()
        return " " * rng.randint(1, 3) + rng.choice([" ", "   "]).join(field for field in fields if field)

    kinds = [rng.choice("LGE") if -INF < a < b < INF else "E" if a == b else "LG"[b == INF] for _, a, b in rows]
    lines = ["NAME          p", *(["OBJSENSE", "    MAX"] * maximizes), "ROWS", line("N", "obj"), "* a remark"]
    lines += [line(kind, f"r{number}") for number, kind in enumerate(kinds)] + ["COLUMNS"]
    for name, is_integer, _, _, cost in variables:
        entries = [("obj", cost), *((f"r{at}", row[0][name]) for at, row in enumerate(rows) if name in row[0])]
        marks = [f"    MARKER    'MARKER'                 '{word}'" for word in ("INTORG", "INTEND")] * is_integer
        lines += [*marks[:1], *(line("", name, row, spelled(rng, size)) for row, size in entries), *marks[1:]]
    sides, ranges = [line("", "RHS", "obj", spelled(rng, -constant))], []
    for number, (kind, (_, least, most)) in enumerate(zip(kinds, rows)):
        sign = rng.choice([1, -1])
        is_upper = kind == "L" or (kind == "E" and sign < 0)
        sides.append(line("", "RHS", f"r{number}", spelled(rng, most if is_upper else least)))
        ranges += [line("", "RNG", f"r{number}", spelled(rng, sign * 3))] * (-INF < least < most < INF)
    lines += ["RHS", *sides, "RANGES", *ranges, "BOUNDS"]
    for name, _, least, most, _ in variables:
        lines.append(line("MI", "BND", name) if least == -INF else line("LO", "BND", name, spelled(rng, least)))
        lines.append(line("PL", "BND", name) if most == INF else line("UP", "BND", name, spelled(rng, most)))
    return "\n".join([*lines, "ENDATA", ""])


def by_us(path):
    program = (read_lp if path.endswith("lp") else read_mps)(Path(path).read_text(), path, Silent())

    def ends(one):
        return -INF if one.least is None else one.least, INF if one.most is None else one.most

    names = [one.name for one in program.variables]
    costs = {factors: size for size, factors in program.objective}
    variables = [
        (one.name, one.kind == "integer", *ends(one), costs.get((at,), 0)) for at, one in enumerate(program.variables)
    ]
    rows = [({names[at]: size for size, (at,) in row.terms}, *ends(row)) for row in program.rows]
    return program.maximizes, costs.get((), 0), variables, rows


def highs_with(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(path) != highspy.HighsStatus.kError
    return solver


def by_highs(path):
    lp = highs_with(path).getLp()
    matrix, names = lp.a_matrix_, lp.col_names_
    rows = [({}, least, most) for least, most in zip(lp.row_lower_, lp.row_upper_)]
    for column, name in enumerate(names):
        for entry in range(matrix.start_[column], matrix.start_[column + 1]):
            rows[matrix.index_[entry]][0][name] = matrix.value_[entry]
    kinds = [kind.name == "kInteger" for kind in lp.integrality_] or [False] * len(names)
    variables = list(zip(names, kinds, lp.col_lower_, lp.col_upper_, lp.col_cost_))
    return lp.sense_.name == "kMaximize", lp.offset_, variables, rows


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(path)

    def ends(*numbers):
        return [np.sign(number) * INF if abs(number) >= 1e20 else number for number in numbers]

    variables = [
        (one.name, one.vtype() != "CONTINUOUS", *ends(one.getLbOriginal(), one.getUbOriginal()), one.getObj())
        for one in model.getVars()
    ]
    rows = [(model.getValsLinear(one), *ends(model.getLhs(one), model.getRhs(one))) for one in model.getConss()]
    return model.getObjectiveSense() == "maximize", model.getObjoffset(), variables, rows


def meaning(maximizes, constant, variables, rows):
    """The same for any order of the variables, for a range as one row or as two, and for an integer's rounded bound."""
    sides = [
        (sorted(terms.items()), way, limit)
        for terms, *ends in rows
        for way, limit in enumerate(ends)
        if abs(limit) < INF
    ]
    rounded = [(*one[:3], np.floor(float(one[3])) if one[1] else one[3], one[4]) for one in variables]
    return maximizes, constant, sorted(rounded), sides


@pytest.mark.parametrize("oracle", [by_highs, by_scip])
@pytest.mark.parametrize("kind", ["lp", "free.mps", "fixed.mps"])
def test_a_program_is_read_as_solvers_read_it(oracle, kind):
    for seed in range(150):
        rng, path = random.Random(seed), f"p.{kind}"
        program = drawn(rng)
        text = " ".join(as_lp(rng, *program, False)) if kind == "lp" else as_mps(rng, *program, kind == "fixed.mps")
        Path(path).write_text(text)
        assert meaning(*by_us(path)) == meaning(*oracle(path)) == meaning(*program), text


def test_a_line_break_never_changes_the_meaning_of_lp():
    for seed in range(150):
        rng = random.Random(seed)
        program = drawn(rng)
        words = " ".join(as_lp(rng, *program, True)).split()
        for text in (" ".join(words), "\n".join(words), wrapped(rng, words)):
            Path("p.lp").write_text(text)
            assert meaning(*by_us("p.lp")) == meaning(*program), text


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_a_damaged_program_gets_only_our_own_errors(kind):
    extras = [
        *"+-*^[]/:<>=$;,.\n",
        "->",
        "<->",
        "2",
        "1e999",
        "inf",
        "free",
        "st",
        "end",
        "bin",
        "bounds:",
        "RHS",
        "BV",
    ]
    read = 0
    for seed in range(600):
        rng = random.Random(seed)
        program = drawn(rng, is_open=True)
        text = wrapped(rng, as_lp(rng, *program, True)) if kind == "lp" else as_mps(rng, *program, seed % 2)
        pieces = re.split(r"(\s+)", text)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            pieces[at : at + rng.randint(0, 2)] = rng.choice([[], [rng.choice(extras)], [rng.choice(pieces)]])
        try:
            read += bool(sat2ising.stats("".join(pieces).encode(), input_format=kind))
        except Sat2IsingError as error:
            assert "\n" not in str(error)
    assert read


def optimum_by_highs(path):
    """Return the optimum, None if there is no solution, or infinity if there is no optimum."""
    solver = highs_with(path)
    for option, value in (("presolve", "off"), ("mip_rel_gap", 0.0), ("mip_max_nodes", 2000)):
        solver.setOptionValue(option, value)
    solver.run()
    status = solver.getModelStatus().name
    return solver.getObjectiveValue() if status == "kOptimal" else None if status == "kInfeasible" else INF


def test_derived_bounds_and_continuous_variables_keep_the_optimum(run):
    solved = refused = 0
    for seed in range(250):
        rng = random.Random(seed)
        program = drawn(rng, is_open=True)
        Path("p.mps").write_text(as_mps(rng, *program, False))
        optimum, result = optimum_by_highs("p.mps"), run("solve", "p.mps", "--sampler", "exact", code=None)
        if result.exit_code == 1:
            refused += optimum not in (None, INF) and all(one[1] for one in program[2])
        elif optimum is None:
            assert result.exit_code == 20, seed
        elif result.exit_code != 20 or optimum != INF:
            solved += 1
            assert float(
                re.findall("^o (.*)", result.stdout + "o 0" * (result.exit_code == 10), re.M)[-1]
            ) == pytest.approx(optimum, abs=1e-5), seed
            run("verify", "p.mps", stdin=result.stdout)
    assert solved > 80 and refused < 4


def test_derived_bounds_lose_no_optimal_solution():
    complete = 0
    for seed in range(120):
        rng = random.Random(seed)
        maximizes, _, variables, rows = drawn(rng, is_open=True)
        variables = [(name, True, *rest) for name, _, *rest in variables]
        with suppress(Sat2IsingError):
            text = as_mps(rng, maximizes, 0, variables, rows, False)
            result = sat2ising.solve(text, sampler="exact", all_solutions=True)
            if result.has_all_solutions and result.weighted:
                complete += 1
                points = np.array(
                    list(product(*(range(int(max(a, -25)), int(min(b, 25)) + 1) for _, _, a, b, _ in variables)))
                )
                for terms, least, most in rows:
                    sums = points @ [terms.get(one[0], 0) for one in variables]
                    points = points[(least <= sums) & (sums <= most)]
                best = points[points @ [one[4] for one in variables] == Fraction(result.cost)]
                assert {*map(tuple, best.tolist())} <= {tuple(values.values()) for values in result.solution_values}
    assert complete > 25
