"""Every export comes back: `decode` reads what other programs write."""

import json
from pathlib import Path

import dimod
import numpy as np
import pandas
import pytest

import sat2ising

ROWS = [[2, 4, -7], [-2], [7], [-4, 9, 2], [-9, -11]]
ANSWER = "s SATISFIABLE\nv -1 -2 -3 4 -5 -6 7 -8 9 -10 -11 0\n"


@pytest.fixture
def sampleset():
    """A solution between two worse states, of the model in m.json."""
    model = sat2ising.compile(ROWS)
    sat2ising.save(model, "m.json")
    every = dimod.ExactSolver().sample(model.to_bqm())
    states = [{label: state[label] for label in model.labels.tolist()} for state in every.samples()]
    return dimod.SampleSet.from_samples_bqm([states[-1], states[0], states[-2]], model.to_bqm())


def bits_of(sampleset):
    return {label: (int(spin) + 1) // 2 for label, spin in sampleset.first.sample.items()}


def test_qbsolv_and_mqlib(run, sampleset):
    bits = [str(bit) for bit in bits_of(sampleset).values()]
    opening = f"{len(bits)} bits,  find Min, SubMatrix= 47, -a o, timeout=2592000.0 sec\n"
    closing = "\n-3.00000 Energy of solution\n0 Number of Partitioned calls, 1 output sample \n"
    closing += " 0.1 seconds of classic cpu time\n"
    qbsolv = "".join(opening + word + closing for word in ("0" * len(bits), "".join(bits)))
    summary = '0.1,BURER2002,"m.mqlib",3,0.1003,[0:1e-05;3:0.002]\n'
    for text in (qbsolv, f"{summary}\nSolution:\n{' '.join(bits)}\n"):
        assert run("decode", "m.json", stdin=text, code=10).stdout == ANSWER
    assert "-ps" in run("decode", "m.json", stdin=summary, code=1).stderr


def test_solution_files_of_mip_solvers(run, sampleset):
    bits = bits_of(sampleset)
    nearly = {label: ["-1e-10", "0.9999999"][bit] for label, bit in bits.items()}
    gurobi = "# Objective value = 0\n" + "".join(f"x{label} {value}\n" for label, value in nearly.items())
    scip = "solution status: optimal solution found\nobjective value:  0\n"
    scip += "".join(
        f"{name}   1 \t(obj:4)\n" for name in [*(f"x{v}" for v in bits if bits[v]), "Constant", "quadobjvar"]
    )
    variables = "".join(f'<variable name="x{label}" index="0" value="{bit}"/>' for label, bit in bits.items())
    cplex = f'<?xml version="1.0"?>\n<CPLEXSolution><variables>{variables}</variables></CPLEXSolution>\n'
    highs = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n"
    highs += f"# Columns 7\n{gurobi[22:]}# Rows 0\n"
    for text in (gurobi, scip, cplex, highs):
        assert run("decode", "m.json", stdin=text, code=10).stdout == ANSWER
    for text, message in [
        (gurobi.replace("0.9999999", "0.5", 1), ":3: the value '0.5' is neither"),
        (gurobi.replace("x9 ", "x8 "), "it has no 'x8'"),
        (gurobi[: gurobi.index("x9")], "it lacks x9"),
        (cplex[:-20], "cut off"),
        ("solution status: infeasible\nno solution available\n", "no solution"),
    ]:
        assert message in run("decode", "m.json", stdin=text, code=1).stderr


def by_gurobi():
    gurobipy = pytest.importorskip("gurobipy")
    program = gurobipy.read("m.lp")
    program.optimize()
    program.write("s.sol")
    program.write("s.json")
    return program.ObjVal, ["s.sol", "s.json"]


def by_scip():
    program = pytest.importorskip("pyscipopt").Model()
    program.readProblem("m.lp")
    program.optimize()
    program.writeBestSol("s.sol")
    return program.getObjVal(), ["s.sol"]


def by_cplex():
    program = pytest.importorskip("cplex").Cplex("m.lp")
    program.solve()
    program.solution.write("s.sol")
    program.solution.pool.write("pool.sol")
    return program.solution.get_objective_value(), ["s.sol", "pool.sol"]


@pytest.mark.parametrize("solver", [by_gurobi, by_scip, by_cplex])
@pytest.mark.parametrize("more", [[], [[11]]], ids=["satisfiable", "one clause fails"])
def test_real_mip_solvers_find_the_models_optimum(run, solver, more):
    model = sat2ising.compile(ROWS + more)
    sat2ising.save(model, "m.json")
    sat2ising.save(model, "m.lp")
    objective, paths = solver()
    assert objective == pytest.approx(model.scale * len(more), abs=1e-6)
    for path in paths:
        answer = run("decode", "m.json", path, code=0 if more else 10).stdout
        assert "falsifies 1 clause" in answer if more else answer == ANSWER


def test_numpy_and_pandas(run, sampleset):
    spins, frame = sampleset.record.sample, sampleset.to_pandas_dataframe()
    with_dicts = sampleset.to_pandas_dataframe(sample_column=True)
    frame.to_csv("again.csv")
    texts = [
        *(table.to_csv(index=index, sep=sep) for table in (frame, with_dicts) for index in (0, 1) for sep in ",;\t"),
        *(frame.to_json(orient=orient) for orient in ("columns", "records", "split", "index")),
        frame.to_json(orient="records", lines=True),
        with_dicts.to_json(),
        pandas.read_csv("again.csv").to_csv(),
        pandas.DataFrame(spins).to_csv(),
        pandas.Series(sampleset.first.sample).to_csv(),
    ]
    for array in (spins, spins[1], (spins[1] + 1) // 2):
        for settings in ({}, {"fmt": "%d"}, {"delimiter": ",", "header": "spins"}):
            np.savetxt("s.txt", array, **settings)
            texts.append(Path("s.txt").read_text())
    for text in texts:
        assert run("decode", "m.json", stdin=text, code=10).stdout == ANSWER


def test_raw_rows_of_a_qpu(run):
    model = sat2ising.compile(ROWS, target="pegasus:2")
    sat2ising.save(model, "m.json")
    row = np.full(48, 3)
    row[model.labels] = sat2ising.sample(model, sampler="exact").record.sample[0]
    texts = [
        json.dumps([row.tolist()] * 2),
        json.dumps({"format": "qp", "solutions": [row.tolist()], "energies": [-9], "num_occurrences": [7]}),
        ",".join(map(str, row)),
        " ".join(map(str, np.maximum(row, 0))),
        pandas.DataFrame([row]).to_csv(),
    ]
    for text in texts:
        assert run("decode", "m.json", stdin=text, code=10).stdout == ANSWER
    row[model.labels[0]] = 3
    assert f"qubit {model.labels[0]} was idle" in run("decode", "m.json", stdin=str(row.tolist()), code=1).stderr
