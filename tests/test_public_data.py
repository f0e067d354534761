"""Other people's files, as listed with their known answers in $SAT2ISING_DATA/MANIFEST.tsv."""

import csv

import pytest
from pysat.formula import WCNF
from pysat.solvers import Solver

import sat2ising

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def manifest(data, folder):
    with open(data / "MANIFEST.tsv") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if row["path"].startswith(folder)]
    assert rows
    return [(data / row["path"], row) for row in rows]


def test_satlib_compiles(data):
    for path, row in manifest(data, "satlib"):
        if row["expected"] == "invalid":
            with pytest.raises(sat2ising.Sat2IsingError, match="declares"):
                sat2ising.compile(path)
        else:
            formula = sat2ising.compile(path, gadget="tree").formula
            assert (formula.num_variables, len(formula)) == (int(row["variables"]), int(row["clauses"]))


def test_presolve_keeps_the_verdict(data):
    for path, row in manifest(data, "satlib"):
        if row["expected"] != "invalid" and int(row["clauses"]) < 4000 and "/u" not in row["path"]:
            status = sat2ising.solve(path, presolve=True, sweeps=100, reads=32).status
            assert status in ("UNKNOWN", row["expected"] + "ISFIABLE")


def test_solvers_parser_tests(data):
    for path, row in manifest(data, "format"):
        if row["clauses"] != "-" and "fractional" not in row["oddities"]:
            small = int(row["variables"]) < 20
            result = sat2ising.solve(path, sampler="exact" if small else "random", reads=1)
            answer = (
                f"optimum {result.cost}" if result.status == "OPTIMUM FOUND" else result.status.removesuffix("ISFIABLE")
            )
            assert answer == row["expected"] or (answer == "UNKNOWN" and not small), path


def test_pysat_confirms_the_costs(data):
    for path, row in manifest(data, "wcnf"):
        result = sat2ising.solve(path, sweeps=100, reads=32)
        if path.suffix == ".wcnf" and result.assignment:
            formula, true = WCNF(from_file=str(path)), set(result.assignment)
            with Solver(bootstrap_with=formula.hard) as solver:
                assert solver.solve(result.assignment)
            assert result.cost == sum(
                weight for clause, weight in zip(formula.soft, formula.wght) if true.isdisjoint(clause)
            )
            assert row["expected"] == "unknown" or result.cost >= int(row["expected"].split()[1])
