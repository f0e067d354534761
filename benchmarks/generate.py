"""`generate.py FOLDER` makes stand-ins for SATLIB's families; `generate.py FILE CLAUSES` one random 3-SAT file."""

import random
import sys
from itertools import combinations, count, islice
from pathlib import Path

import numpy as np
import orjson
from support import QUICK, satisfiable


def write(path, clauses):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [f"p cnf {max(abs(literal) for clause in clauses for literal in clause)} {len(clauses)}"]
    path.write_text("\n".join(lines + [" ".join(map(str, [*clause, 0])) for clause in clauses]) + "\n")


def random_3sat(seed, variables, clauses):
    rng = random.Random(seed)
    return [[v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(clauses)]


def write_large(path, clauses):
    """Random 3-SAT at the threshold, in arrays."""
    rng, variables = np.random.default_rng(0), round(clauses / 4.26)
    rows = rng.integers(1, variables + 1, (clauses, 3))
    while (repeats := (rows == np.roll(rows, 1, axis=1)).any(axis=1)).any():
        rows[repeats] = rng.integers(1, variables + 1, (repeats.sum(), 3))
    text = orjson.dumps(rows * rng.choice([-1, 1], rows.shape), option=orjson.OPT_SERIALIZE_NUMPY)
    lines = text[2:-2].replace(b"],[", b" 0\n").replace(b",", b" ")
    path.write_bytes(b"p cnf %d %d\n%s 0\n" % (variables, clauses, lines))


def colouring(seed, vertices, edges):
    """Three colours, for a graph that has a planted colouring."""
    pairs = random.Random(seed).sample([(u, v) for u, v in combinations(range(vertices), 2) if (u - v) % 3], edges)
    colours = [[3 * vertex + colour for colour in (1, 2, 3)] for vertex in range(vertices)]
    clashes = [pair for own in colours for pair in combinations(own, 2)]
    return colours + [[-a, -b] for a, b in clashes + [pair for u, v in pairs for pair in zip(colours[u], colours[v])]]


def pigeons(holes):
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return seats + [[-a, -b] for hole in zip(*seats) for a, b in combinations(hole, 2)]


def families(folder):
    sizes = [(20, 91), (50, 218), (100, 430), (150, 645), (200, 860), (250, 1065)]
    for variables, clauses in sizes[: 1 if QUICK else None]:
        formulas = filter(satisfiable, (random_3sat(seed, variables, clauses) for seed in count()))
        for number, formula in enumerate(islice(formulas, 1 if QUICK else 10)):
            write(folder / f"uf{variables}-{clauses}" / f"random-{number}.cnf", formula)
    for vertices, edges in [(30, 60), (100, 239)][: 1 if QUICK else None]:
        for seed in range(3):
            write(folder / f"flat{vertices}-{edges}" / f"colouring-{seed}.cnf", colouring(seed, vertices, edges))
    write(folder / "hole" / "hole6.cnf", pigeons(6))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        write_large(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        families(Path(sys.argv[1]) / "satlib")
