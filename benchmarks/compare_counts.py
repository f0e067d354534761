"""Compare counting constraints, compiled directly, with PySAT's pairwise and sequential encodings of them."""

import random
from collections import defaultdict
from itertools import combinations, count, product

from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus, IDPool
from support import QUICK, header, number, row, satisfiable

import sat2ising
from sat2ising.answers.figures import sample_figures
from sat2ising.core.options import Options
from sat2ising.solving import pipeline
from sat2ising.support.monitor import Monitor


def grouped(cells, *keys):
    """Return the groups of two or more variables whose cells have the same value under one of the keys."""
    groups = defaultdict(list)
    for (variable, cell), (which, key) in product(enumerate(cells, 1), enumerate(keys)):
        groups[which, key(*cell)].append(variable)
    return [group for group in groups.values() if len(group) > 1]


def queens(size):
    """Return the clauses and the at-most constraints of the queens problem on a board of this size."""
    cells = list(product(range(size), repeat=2))
    lines = grouped(cells, lambda r, c: r, lambda r, c: c)
    diagonals = grouped(cells, lambda r, c: r + c, lambda r, c: r - c)
    return lines, [(group, 1) for group in lines + diagonals]


def sudoku(box, givens):
    size = box * box
    cells = list(product(range(size), repeat=3))
    keys = [lambda r, c, d: (r, c), lambda r, c, d: (r, d), lambda r, c, d: (c, d)]
    groups = grouped(cells, *keys, lambda r, c, d: (r // box, c // box, d))
    solution = [[variable] for variable, (r, c, d) in enumerate(cells, 1) if d == (box * r + r // box + c) % size]
    return groups + random.Random(0).sample(solution, givens), [(group, 1) for group in groups]


def vertex_cover(vertices):
    """Return a vertex cover problem with the least feasible bound, on a random graph with two edges per vertex."""
    edges = [
        list(edge) for edge in random.Random(0).sample(list(combinations(range(1, vertices + 1), 2)), 2 * vertices)
    ]
    problems = ((edges, [(list(range(1, vertices + 1)), bound)]) for bound in count(1))
    return next(problem for problem in problems if satisfiable(as_clauses(*problem, EncType.seqcounter)))


def as_counts(clauses, at_mosts):
    formula = CNFPlus()
    formula.extend(clauses)
    for literals, bound in at_mosts:
        formula.append([literals, bound], is_atmost=True)
    return formula


def as_clauses(clauses, at_mosts, encoding):
    """Return the problem as plain clauses, or None if the pairwise encoding is asked for a bound above 1."""
    if encoding == EncType.pairwise and any(bound > 1 for _, bound in at_mosts):
        return None
    pool = IDPool(start_from=1 + max(max(literals) for literals, _ in at_mosts))
    parts = [CardEnc.atmost(literals, bound, vpool=pool, encoding=encoding).clauses for literals, bound in at_mosts]
    return clauses + [clause for part in parts for clause in part]


def figures(formula, options):
    """Return the model's spins, its qubits on Pegasus, and neal's success before embedding."""
    model = sat2ising.compile(formula, **options)
    sampling = Options(sampler="neal", reads=4 if QUICK else 1000, sweeps=1000)
    success = sample_figures(pipeline.solve(model, sampling, Monitor(), always_sample=True))["success"]
    try:
        qubits = len(sat2ising.embed(model, "pegasus:16", embedder="route", timeout=40).labels)
    except sat2ising.Sat2IsingError:
        qubits = "none"
    return len(model.labels), qubits, number(success)


PROBLEMS = [("4 queens", queens(4), {})]
if not QUICK:
    PROBLEMS = [
        ("8 queens", queens(8), {}),
        ("Sudoku, 4 × 4", sudoku(2, 3), {}),
        ("Sudoku, 9 × 9, `--presolve`", sudoku(3, 26), {"presolve": True}),
        ("Cover, 16 vertices", vertex_cover(16), {}),
        ("Cover, 30 vertices", vertex_cover(30), {}),
    ]
header("Problem", "`--optimize`", "Given as", "Spins", "Qubits", "Success")
for (name, problem, options), aim in product(PROBLEMS, ("gap", "size")):
    if options and aim == "size":  # presolve leaves the same model
        continue
    formulas = {
        "counts": as_counts(*problem),
        "pairwise": as_clauses(*problem, EncType.pairwise),
        "sequential": as_clauses(*problem, EncType.seqcounter),
    }
    for form, formula in formulas.items():
        if formula is not None:
            row(name, aim, form, *figures(formula, options | {"optimize": aim}))
