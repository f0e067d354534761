"""`compare_machines.py bits|king DATA`"""

import sys
import time
from pathlib import Path

from support import QUICK, files, header, number, row

import sat2ising
from sat2ising.answers.figures import precision_figures
from sat2ising.encode.polynomial import links_needed
from sat2ising.simplify.normalize import normalize

DATA = Path(sys.argv[2])


def whole(size):
    return {"integer": True, "h_range": (-size, size), "j_range": (-size, size)}


def bits():
    ways = {"auto": {}, "size": {"optimize": "size"}, "auto, ±7": whole(7), "size, ±7": whole(7) | {"optimize": "size"}}
    header("Formula", *ways, "Degree 4")
    families = sorted(folder.name for folder in (DATA / "satlib").iterdir() if not folder.name.startswith("uuf"))
    for family in families[: 2 if QUICK else None]:
        paths = list((DATA / "satlib" / family).glob("*.cnf"))
        path = min(paths, key=lambda path: (not family.startswith("uf") and path.stat().st_size, path.name))
        models = [sat2ising.compile(path, **options) for options in ways.values()]
        formula = normalize(models[0].formula)
        cells = [f"{len(model.labels)} / {precision_figures(model)['bits']}" for model in models]
        row(path.stem[:20], *cells, len(formula.variables) + links_needed(formula, 4))


def king():
    header("Formula", "Embedder", "Spins", "Longest chain", "Seconds", "Certified gap", "Solved")
    target, limit = ("king:12", 2) if QUICK else ("king:384", 120)
    for path in [[[1, 2, 3], [-1, 2]]] if QUICK else files(DATA, "uf20-91", 1):
        for embedder in ("native", "route", "minorminer"):
            name, start = getattr(path, "stem", "two clauses"), time.perf_counter()
            try:
                model = sat2ising.compile(path, target=target, embedder=embedder, timeout=limit, **whole(7))
            except sat2ising.Sat2IsingError:
                row(name, embedder, "none found", "", number(time.perf_counter() - start), "", "")
                continue
            figures = len(model.labels), max(map(len, model.embedding.values())), number(time.perf_counter() - start)
            solved = sat2ising.solve(model, timeout=10).status == "SATISFIABLE"
            row(
                name,
                embedder,
                *figures,
                number(model.certified_gap) if model.certified_gap else "none",
                "yes" if solved else "no",
            )


{"bits": bits, "king": king}[sys.argv[1]]()
