"""Each kind of advice is followed, as printed, on a case where it helps."""

import json
import shlex
from pathlib import Path

import dwave_networkx as dnx
import pytest
from minorminer.busclique import find_clique_embedding
from oracles import SAMPLES, random_3sat

import sat2ising
from sat2ising.compiler.simplify import light

RANDOM = SAMPLES / "random20.cnf"
ROTOR = ("--sampler", "rotor", "--reads", 32)


@pytest.fixture
def follow(run):
    """Compile, sample and explain, and run the advised command. Return the figures of the run before and after."""

    def invoke(kind, formula, compiling=(), sampling=()):
        run("compile", formula, *compiling, "-o", "my model.json")
        run("sample", "my model.json", *sampling, "-o", "s.json", "--report", "before.json")
        text = run("explain", "my model.json", "s.json").stdout
        advice = json.loads(run("explain", "my model.json", "s.json", "--json").stdout)["advice"]
        step = {one["kind"]: one for one in advice}[kind]
        assert f"    {step['command']}\n" in text
        program, *words = shlex.split(step["command"])
        assert program == "sat2ising" and run(*words, "--report", "after.json", code=None).exit_code in (0, 10, 20, 30)
        return [json.loads(Path(name).read_text()) for name in ("before.json", "after.json")]

    return invoke


def written(clauses):
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = "".join(f"{' '.join(map(str, clause))} 0\n" for clause in clauses)
    Path("f.cnf").write_text(f"p cnf {variables} {len(clauses)}\n{lines}")
    return "f.cnf"


def is_clearly_better(before, after):
    return after["success"] > before["success_high"]


@pytest.mark.parametrize("embedder", ["route", "native"])
def test_stronger_chains(follow, embedder):
    compiling = ("--target", "pegasus:4", "--embedder", embedder, "--chain-strength", 0.2)
    before, after = follow("stronger-chains", SAMPLES / "petersen.cnf", compiling, ROTOR)
    assert is_clearly_better(before, after) and after["qubits"] == before["qubits"]


def test_weaker_chains(follow):
    compiling = ("--target", "pegasus:4", "--optimize", "success", "--chain-strength", 8)
    assert is_clearly_better(*follow("weaker-chains", SAMPLES / "petersen.cnf", compiling, ROTOR))


def test_optimize_success(follow):
    assert is_clearly_better(*follow("optimize-success", RANDOM, ("--target", "pegasus:6"), ROTOR))


def test_another_embedding(follow):
    """The chains of a clique's embedding are far longer than this model needs."""
    formula = written(random_3sat(2, 10, 40))
    labels = sat2ising.compile(formula, optimize="success").labels.tolist()
    chains = find_clique_embedding(labels, dnx.pegasus_graph(6), use_cache=False)
    Path("chains.json").write_text(json.dumps(chains))
    compiling = ("--target", "pegasus:6", "--optimize", "success", "--embedding", "chains.json", "--embedder", "route")
    assert is_clearly_better(*follow("other-embedding", formula, compiling, ROTOR))


def test_the_default_encoding(follow):
    sampling = ("--sampler", "neal", "--sweeps", 100)
    assert is_clearly_better(*follow("default-encoding", RANDOM, ("--encoding", "choi"), sampling))


def test_the_safe_hard_weight(follow):
    before, after = follow("safe-hard-weight", SAMPLES / "knapsack.opb", ("--hard-weight", 1), ("--sweeps", 200))
    assert (before["status"], after["status"]) == ("UNKNOWN", "SATISFIABLE")


def test_light_weights(follow):
    before, after = follow("light-weights", SAMPLES / "assignment.opb", ("--target", "pegasus:6"), ROTOR)
    assert before["feasible"] and after["feasible"] >= 0.5
    assert after["mean_cost"] <= before["best_cost"] and after["mean_cost"] < before["mean_cost"] - 10


def test_presolve(follow):
    implications = [
        [1],
        *([-step, step + 1] for step in range(1, 60)),
        *([-60, 61, a, b] for a, b in [(62, 63), (-62, 64)]),
    ]
    assert is_clearly_better(*follow("presolve", written(implications), (), ("--sampler", "steepest")))


def test_more_sweeps(follow):
    before, after = follow("longer", RANDOM, (), ("--sampler", "neal", "--sweeps", 20))
    assert is_clearly_better(before, after) and after["sweeps"] == 200


def test_a_longer_anneal_of_the_rotors(follow):
    sampling = (*ROTOR, "--param", "annealing_time=0.002")
    compiling = ("--optimize", "success")
    assert is_clearly_better(*follow("longer", written(random_3sat(1, 10, 40)), compiling, sampling))


def test_hybrid(follow):
    before, after = follow("hybrid", written(random_3sat(3, 150, 560)), (), ("--sampler", "neal", "--sweeps", 20))
    assert before["falsified"] > 1 and after["status"] == "SATISFIABLE"


def test_the_default_sampler(follow):
    before, after = follow("default-sampler", RANDOM, (), ("--sampler", "random"))
    assert (before["status"], after["status"]) == ("UNKNOWN", "SATISFIABLE")


@pytest.mark.parametrize(("file", "status"), [("pigeons.cnf", "UNSATISFIABLE"), ("cover.wcnf", "OPTIMUM FOUND")])
def test_the_exact_sampler(follow, file, status):
    before, after = follow("exact", SAMPLES / file)
    assert before["status"] != after["status"] == status


def test_maxsat(follow):
    before, after = follow("maxsat", SAMPLES / "pigeons.cnf")
    assert (before["status"], after["status"], after["cost"]) == ("UNKNOWN", "SATISFIABLE", 1)


def test_reads_of_a_machine_get_a_new_model_and_no_command_that_spends(run):
    formula = random_3sat(4, 8, 26)
    model = sat2ising.compile(formula, target="pegasus:4", h_range=(-2, 2))
    sat2ising.save(model, "m.json")
    reads = sat2ising.sample(model, sampler="random")
    reads.info["sat2ising"]["sampler"] = "qpu"
    advice = sat2ising.explain("m.json", reads)["advice"]
    assert not any("qpu" in step["command"] for step in advice)
    run(*shlex.split(advice[0]["command"])[1:])
    better = sat2ising.load("m.optimize-success.ising.json")
    assert (
        better.checksum == sat2ising.compile(formula, target="pegasus:4", h_range=(-2, 2), optimize="success").checksum
    )
    assert better.checksum == sat2ising.compile(model, **advice[0]["options"]).checksum


def test_the_options_of_a_step_are_keywords_of_the_api():
    result = sat2ising.solve(SAMPLES / "petersen.cnf", target="pegasus:4", chain_strength=0.2, sampler="neal")
    step = sat2ising.explain(result)["advice"][0]
    again = sat2ising.solve(result.model, **step["options"])
    assert step["kind"] == "stronger-chains" and again.model.embedding == result.model.embedding
    assert again.figures["broken_reads"] < result.figures["broken_reads"]


def test_a_run_that_went_well_is_left_alone():
    assert sat2ising.explain(sat2ising.solve(SAMPLES / "petersen.cnf", sampler="neal"))["advice"] == []


def test_a_model_is_compiled_again_only_on_request(run):
    run("compile", RANDOM, "-o", "m.json")
    assert "add --recompile" in run("compile", "m.json", "--optimize", "size", code=2).stderr
    again = run("compile", "m.json", "--optimize", "size", "--recompile").stdout
    assert again == run("compile", RANDOM, "--optimize", "size").stdout


def advice_of(result):
    return {step["kind"]: step for step in sat2ising.explain(result)["advice"]}


def test_the_way_back_from_light_weights(follow, monkeypatch):
    monkeypatch.setattr(light, "_kept_price", lambda dual, *_: dual)  # it then pays to use too much flour
    compiling = ("--target", "pegasus:4", "--hard-weight", "light")
    before, after = follow("safe-hard-weight", SAMPLES / "bakery.lp", compiling, ROTOR)
    assert before["feasible"] < 0.2 < after["feasible"]


@pytest.mark.parametrize(("taken", "advised"), [(1, 200), (50, 500), (400, 2000), (2000, None)])
def test_a_longer_anneal_is_longer_than_the_one_that_was_run(run, taken, advised):
    run("compile", written([[1, 2], [-1, 2], [1, -2], [-1, -2]]), "-o", "m.json")
    run("sample", "m.json", "--sampler", "rotor", "--reads", 2, "--param", f"annealing_time={taken}", "-o", "s.json")
    advice = sat2ising.explain("m.json", "s.json")["advice"]
    times = [step["options"]["params"]["annealing_time"] for step in advice if step["kind"] == "longer"]
    assert times == ([advised] if advised else [])


def test_presolve_is_advised_where_it_decides_the_formula_whichever_clauses_fail():
    clauses = [[1], [2], *([-step, -step - 1, step + 2] for step in range(1, 200))]
    result = sat2ising.solve(clauses, sampler="steepest", reads=4)
    assert result.status == "UNKNOWN"
    assert sat2ising.solve(result.model, **advice_of(result)["presolve"]["options"]).status == "SATISFIABLE"


@pytest.mark.filterwarnings("ignore:the smallest weight")
def test_the_exact_sampler_is_not_advised_where_rounding_leaves_it_no_proof():
    text = f"min: +1 a +{10**17} b +{10**17 + 2} c ;\n+1 a +1 b +1 c >= 2 ;\n"
    result = sat2ising.solve(text, sampler="exact")
    assert result.status == "SATISFIABLE" and "exact" not in advice_of(sat2ising.solve(text))
