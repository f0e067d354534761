import json
import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from oracles import SAMPLES, Clause, random_3sat, write_formula

import sat2ising
from sat2ising.cli import COMMANDS
from sat2ising.cli.terminal import Terminal

PROGRAM = [sys.executable, "-m", "sat2ising"]


@pytest.mark.parametrize("command", [*COMMANDS, "", "gadget list", "gadget show", "gadget check", "gadget search"])
def test_help_shows_an_example(run, command):
    assert "Example" in run(*command.split(), "--help").stdout


def test_version(run):
    assert run("--version").stdout == f"sat2ising {sat2ising.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy"}),
        (["compile", SAMPLES / "random20.cnf"], {"dimod", "numba", "scipy", "networkx"}),
        (["solve", SAMPLES / "random20.cnf"], {"dimod", "scipy.linalg._basic", "networkx"}),
        (["compile", SAMPLES / "widths.cnf", "--target", "pegasus:3"], {"dimod", "scipy.linalg._basic", "networkx"}),
    ],
)
def test_commands_import_only_what_they_use(arguments, unwanted):
    log = subprocess.run([sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments], capture_output=True, text=True)
    assert log.returncode in (0, 10)
    imported = {line.split("|")[-1].strip() for line in log.stderr.splitlines()}
    assert "click" in imported and not imported & unwanted


@pytest.mark.parametrize(
    ("name", "target", "sampler", "code"),
    [
        ("random20.cnf", None, "neal", 10),
        ("random20.cnf", "pegasus:4", "collapsed", 10),
        ("parity.cnf", "zephyr:2", "tabu", 10),
        ("pigeons.cnf", None, "exact", 20),
        ("pigeons.cnf", None, "collapsed", 0),
        ("cover.wcnf", None, "exact", 30),
    ],
)
def test_piped_stages_give_what_solve_gives(run, name, target, sampler, code):
    embedding = ["--target", target] if target else []
    model = run("compile", SAMPLES / name, "--seed", 3).stdout
    if target:
        model = run("embed", *embedding, stdin=model).stdout
        assert model == run("compile", SAMPLES / name, "--seed", 3, *embedding).stdout
    Path("m.json").write_text(model)
    answer = run("decode", "m.json", stdin=run("sample", "m.json", "--sampler", sampler).stdout, code=code).stdout
    assert answer == run("solve", SAMPLES / name, "--seed", 3, "--sampler", sampler, *embedding, code=code).stdout
    run("verify", SAMPLES / name, stdin=answer, code=int(code in (0, 20)))


def test_models_are_the_same_bytes_in_any_process(run):
    arguments = ["compile", SAMPLES / "petersen.cnf", "--presolve", "--optimize", "size", "--target", "pegasus:3"]
    other = subprocess.run(
        [*PROGRAM, *arguments], capture_output=True, text=True, env=os.environ | {"PYTHONHASHSEED": "7"}
    )
    assert other.stdout == run(*arguments).stdout


def test_unknown_gives_the_best_count(run, without_exact):
    assert run("solve", SAMPLES / "pigeons.cnf").stdout == "c the best assignment falsifies 1 clause\ns UNKNOWN\n"


def test_a_proof_does_not_carry_over_to_another_model(run):
    run("compile", "-o", "unsat.json", stdin="p cnf 1 2\n1 0\n-1 0\n")
    run("compile", "-o", "sat.json", stdin="p cnf 1 1\n1 0\n")
    samples = json.loads(run("sample", "unsat.json", "--sampler", "exact").stdout)
    samples["sample_data"]["data"] = [[0]]
    result = run("decode", "sat.json", stdin=json.dumps(samples))
    assert "s UNKNOWN" in result.stdout and "another model" in result.stderr


def test_maxsat_answers(run):
    assert run("solve", SAMPLES / "cover.wcnf", code=30).stdout.endswith("s OPTIMUM FOUND\nv 11010\n")
    assert "o 1\n" in run("solve", SAMPLES / "pigeons.cnf", "--maxsat", "--sampler", "exact", code=30).stdout
    infeasible = "h 1 0\nh -1 0\n1 2 0\n"
    answer = run("solve", "--optimize", "gap", stdin=infeasible).stdout
    assert answer == "c the best assignment falsifies 1 hard clause\ns UNKNOWN\n"
    assert run("solve", stdin=infeasible, code=20).stdout.endswith("s UNSATISFIABLE\n")


@pytest.mark.parametrize(
    ("answer", "code"),
    [
        ("c hello\ns SATISFIABLE\nv 1 -2\nv 3 0\n", 0),
        ("v 101\n", 0),
        ("v 1 0 1\n", 0),
        ("v 0\nc between\nv 1 1\n", 0),
        ("v 10\nv 1\n", 0),
        ("v 101\nv 011\n", 0),
        ("v 101\nv 100\n", 1),
        ("v 1 0 0\n", 1),
        ("v 1 0 1 1\n", 1),
        ("SAT\n1 -2 3 0\n", 0),
        ("v 1 3 0\n", 0),
        ("v 1 2 -3 0\n", 1),
        ("v 1 0\n", 1),
        ("v 1 -1 3 0\n", 1),
        ("v 1 3 4 0\n", 1),
        ("v 1011\n", 1),
        ("s UNSATISFIABLE\n", 1),
    ],
)
def test_verify(run, answer, code):
    write_formula([Clause([1, 2]), Clause([-1, 3])], 3)
    assert run("verify", "formula.cnf", stdin=answer, code=code).stderr.count("\n") == code


def test_verify_checks_the_cost(run):
    run("verify", SAMPLES / "cover.wcnf", stdin="o 9\no 5\nv 11010\n")
    for bits in ("v 1 1 0 1 0\n", "v 110\nv 10\n", "v 1\nv 1\nv 0\nv 1\nv 0\n"):
        assert run("verify", SAMPLES / "cover.wcnf", stdin="o 5\ns OPTIMUM FOUND\n" + bits).stdout.count("is 5\n") == 1
    assert "costs 5" in run("verify", SAMPLES / "cover.wcnf", stdin="v 11010\no 4\n", code=1).stderr
    assert "costs 5" in run("verify", SAMPLES / "cover.wcnf", stdin="o 4\nv 1 2 -3 4 -5\n", code=1).stderr


@pytest.mark.parametrize(
    "mistake",
    [
        "--gadget trea",
        "--gadget 3=tree,3=bian",
        "--gadget tree --optimize size",
        "--h-range 1 -1",
        "--j-range nan 1",
        "--seed -1",
        "--reads 0",
        "--timeout 0",
        "--noise -1",
        "--target pegasus:x",
        "--target kings",
        "--chain-strength 2",
        "--sampler nael",
        "--sampler os:getcwd",
        "--sampler no.such:Thing",
        "--sampler exact --sweeps 5",
        "--param seed",
        "--param num_sweeps=1e3",
    ],
)
def test_mistakes_in_options_get_one_line(run, mistake):
    assert run("solve", SAMPLES / "widths.cnf", *mistake.split(), code=2).stderr.count("\n") == 1


def test_file_names_stay_on_one_line(run):
    assert (
        run("solve", "no\nsuch\x1b[2J.cnf", code=1).stderr
        == "error: no\\nsuch\\x1b[2J.cnf: No such file or directory\n"
    )


def on_terminal(*arguments):
    ours, theirs = pty.openpty()
    process = subprocess.Popen([*PROGRAM, *map(str, arguments)], stdin=theirs, stdout=theirs, stderr=theirs)
    os.close(theirs)
    return process, ours


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        seen += os.read(terminal, 4096)
    return seen


def test_on_a_terminal():
    process, terminal = on_terminal("compile")
    assert read_until(terminal, b"Missing FILE") and process.wait() == 2
    process, terminal = on_terminal("compile", SAMPLES / "widths.cnf")
    assert read_until(terminal, b"wrote widths.ising.json") and process.wait() == 0
    assert sat2ising.load("widths.ising.json").scale > 0


@pytest.mark.parametrize(("number", "sampler"), [(signal.SIGINT, "collapsed"), (signal.SIGTERM, "neal")])
def test_a_signal_prints_the_best_answer(number, sampler):
    process, terminal = on_terminal("solve", SAMPLES / "pigeons.cnf", "--timeout", 100, "--sampler", sampler)
    while b"sample: 0 " in (progress := read_until(terminal, b"reads done")):
        pass
    process.send_signal(number)
    assert b"falsifies 1 clause" in progress + read_until(terminal, b"s UNKNOWN") and process.wait() == 0


def test_a_closed_pipe_ends_quietly():
    write_formula([Clause(row) for row in random_3sat(0, 2000, 8000)], 2000)
    process = subprocess.Popen(
        [*PROGRAM, "compile", "formula.cnf", "--gadget", "tree"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.read(10)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_shell_completion():
    words = {"_SAT2ISING_COMPLETE": "bash_complete", "COMP_WORDS": "sat2ising solve --sampler ne", "COMP_CWORD": "3"}
    assert subprocess.run(PROGRAM, env=os.environ | words, capture_output=True, text=True).stdout == "plain,neal\n"


def test_the_public_names():
    assert all(hasattr(sat2ising, name) for name in sat2ising.__all__)
    with pytest.raises(sat2ising.Sat2IsingError, match="clause 2: 0 is not a literal"):
        sat2ising.compile([[1], [2, 0]])


@pytest.mark.parametrize("signals", [2, 500])
def test_no_number_of_signals_loses_the_answer(signals):
    write_formula([Clause(row, 1) for row in random_3sat(0, 300, 3000)], 300, weighted=True)
    command = [*PROGRAM, "solve", "formula.wcnf", "--timeout", "100"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout.readline().startswith(b"o ")
    for _ in range(signals):
        process.send_signal(signal.SIGTERM)
        time.sleep(0.001)
    assert b"s SATISFIABLE\nv " in process.stdout.read() and process.wait() == 10


def test_dead_ends_name_presolve_unless_it_was_used(run, without_exact):
    for arguments, code in ((["solve", "--timeout", 0.2], 0), (["compile", "--target", "chimera:1"], 1)):
        assert "--presolve" in run(*arguments, SAMPLES / "pigeons.cnf", code=code).stderr
        assert "--presolve" not in run(*arguments, SAMPLES / "random20.cnf", "--presolve", code=None).stderr


def test_the_report_accounts_for_all_the_time(run):
    run("solve", SAMPLES / "random20.cnf", "--target", "pegasus:4", "--report", "r.json", code=10)
    seconds = {
        key: value for key, value in json.loads(Path("r.json").read_text()).items() if key.startswith("seconds_")
    }
    assert seconds.pop("seconds_total") == pytest.approx(sum(seconds.values()), abs=1e-4) and min(seconds.values()) >= 0
    assert {
        f"seconds_{stage}" for stage in ("read", "compile", "embed", "prepare", "sample", "decode")
    } < seconds.keys()


def test_help_groups_the_options_by_stage(run):
    text = run("solve", "--help").stdout
    groups = {
        "Options that most people need": "--timeout",
        "Encoding": "--gadget",
        "The machine": "--h-range",
        "Embedding": "--embedder",
        "Sampling": "--sweeps",
        "Solving by repeated calls": "--hybrid",
    }
    places = [text.index(word) for title, flag in groups.items() for word in (f"\n{title}:", f"\n  {flag} ")]
    assert places == sorted(places)


def test_target_none_is_no_target(run):
    assert (
        run("compile", SAMPLES / "widths.cnf", "--target", "none").stdout
        == run("compile", SAMPLES / "widths.cnf").stdout
    )


def test_an_interrupted_gadget_search_prints_its_best(run, monkeypatch):
    def interrupt(terminal, message):
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Terminal, "show_progress", interrupt)
    assert "found in the time given" in run("gadget", "search", "-k", 6, "--aux", 4).stdout
