"""Every format is read back, by its real consumer where that installs, and must give the model's energies."""

import json
import os
import stat
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import dimod
import numpy as np
import pytest
from dimod.serialization import coo
from oracles import SAMPLES

import sat2ising
from sat2ising.support import files

ROWS = [[2, -4, 7, 9, 11], [-2, 4], [4, 7, -9], [11], [-7, -9]]


@pytest.fixture
def model():
    return sat2ising.compile(ROWS, gadget="clique", h_range=(-1e-5, 3e-5))


def data_lines(path, comment):
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    offset = next(Fraction(line[-1].split("=")[-1]) for line in lines if line[1].startswith("offset"))
    return float(offset), [line for line in lines if line[0] != comment]


def read_qbsolv(path, model):
    offset, (program, *entries) = data_lines(path, "c")
    pairs, nodes = [(int(i), int(j)) for i, j, _ in entries], int(program[4])
    assert program[:3] == ["p", "qubo", "0"] and len(pairs) == nodes + int(program[5])
    assert pairs[:nodes] == [(i, i) for i in range(int(program[3]))] and all(i < j for i, j in pairs[nodes:])
    return dimod.BQM.from_qubo({(model.labels[int(i)], model.labels[int(j)]): float(w) for i, j, w in entries}, offset)


def read_mqlib(path, model):
    offset, (sizes, *entries) = data_lines(path, "#")
    assert sizes == [str(len(model.labels)), str(len(entries))]
    labels = [None, *model.labels]
    return dimod.BQM.from_qubo(
        {(labels[int(i)], labels[int(j)]): -float(w) * (1 + (i != j)) for i, j, w in entries}, offset
    )


def read_max2xor(path, model):
    offset, (_, *entries) = data_lines(path, "c")
    bqm = dimod.BQM({}, {}, offset, "BINARY")
    for weight, *ends, _, parity in entries:
        x, y = dimod.Binary(int(ends[0])), dimod.Binary(int(ends[1])) if ends[1:] else 0
        odd = x + y - 2 * x * y
        bqm += float(Fraction(weight)) * (1 - odd if parity == "1" else odd)
    return bqm * model.scale


def read_coo(path, _):
    return coo.loads(Path(path).read_text()) + data_lines(path, "#")[0]


def read_lp(path, _):
    objective = dimod.cqm_to_bqm(dimod.lp.load(path))[0]
    objective.fix_variable("Constant", 1)
    quadratic = {(int(u[1:]), int(v[1:])): bias for (u, v), bias in objective.quadratic.items()}
    return dimod.BQM({int(v[1:]): bias for v, bias in objective.linear.items()}, quadratic, objective.offset, "BINARY")


def read_dwave(path, _):
    data = json.loads(Path(path).read_text())
    return dimod.BQM.from_ising(
        {int(q): h for q, h in data["h"].items()}, {(u, v): j for u, v, j in data["J"]}, data["offset"]
    )


def read_json(path, _):
    return dimod.BQM.from_serializable(json.loads(Path(path).read_text()))


READERS = {
    "m.json": read_json,
    "m.qubo.json": read_json,
    "m.bqm": lambda path, _: dimod.BQM.from_file(Path(path).read_bytes()),
    "m.coo": read_coo,
    "m.qubo": read_qbsolv,
    "m.mqlib": read_mqlib,
    "m.lp": read_lp,
    "m.max2xor": read_max2xor,
    "m.dwave.json": read_dwave,
}


@pytest.mark.parametrize("path", READERS)
def test_energies_survive(model, path):
    if path == "m.dwave.json":
        model = sat2ising.compile([[1, 2, -3], [-1, 3]], target="pegasus:2")
    sat2ising.save(model, path)
    states = dimod.ExactSolver().sample(model.to_bqm())
    assert READERS[path](path, model).spin.energies(states) == pytest.approx(
        states.record.energy, rel=0, abs=1e-12 * model.scale * 100
    )


def test_dimods_qubo_of_the_lp_has_the_models_ground_states():
    model = sat2ising.compile([[1, 2, 3], [-1, 2], [-2], [1, -3]])
    sat2ising.save(model, "m.lp")
    samples = dimod.ExactSolver().sample(dimod.cqm_to_bqm(dimod.lp.load("m.lp"))[0]).lowest()
    assert samples.first.energy == pytest.approx(model.scale)
    assert sat2ising.decode(model, samples).falsified == 1


def test_formats_without_an_offset_say_so(run):
    assert "no place for the energy offset" in run("compile", SAMPLES / "widths.cnf", "--format", "qbsolv").stderr
    assert "offset" not in run("compile", SAMPLES / "widths.cnf", "-o", "m.lp").stderr


def test_samples_come_back_in_every_form(run, model):
    sat2ising.save(model, "m.json")
    ground = dimod.ExactSolver().sample(model.to_bqm()).truncate(1)
    labels = model.labels.tolist()
    spins = np.array([[-ground.first.sample[v] for v in labels], [ground.first.sample[v] for v in labels]])
    bits, count = (spins + 1) // 2, len(labels)

    def sampleset(names):
        return json.dumps(dimod.SampleSet.from_samples((bits, list(names)), "BINARY", [0, 0]).to_serializable())

    def lines(rows, separator):
        return "".join(separator.join(map(str, row)) + "\r\n" for row in rows)

    np.save("s.npy", spins)
    forms = [
        *map(sampleset, (labels, range(count), range(1, count + 1), [f"x{v}" for v in labels])),
        *(lines(rows, separator) for rows in (spins, bits, spins * 1.0) for separator in (" ", ",", ";", "\t")),
        lines(bits, ""),
        lines(
            [["", *labels[::-1], "energy", "num_occurrences"], *([7, *row[::-1], 0.5, 2] for row in spins)], ","
        ).encode("utf-16"),
        lines([range(count), *bits], ","),
        json.dumps([dict(zip(labels, row)) for row in spins.tolist()]),
        Path("s.npy").read_bytes(),
    ]
    assert len({run("decode", "m.json", stdin=form, code=10).stdout for form in forms}) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 -1\n", "do not fit"),
        ("1 1 1\n1 1\n", ":2: 2 values"),
        ("1 0 -1\n", "all ±1, or all 0 and 1"),
        ("1 yes 1\n", ":1: 'yes'"),
        ("1,2,9\n1,1,1\n", "lack spin 3"),
        ("", "no samples"),
        ("[]", "do not fit"),
        ("1 2 3\n", "a header and no samples"),
        ('{"type": "SampleSet"}', "damaged"),
    ],
)
def test_samples_that_do_not_fit(run, text, message):
    sat2ising.save(sat2ising.compile([[1, 2], [-2, 3]]), "m.json")
    assert message in run("decode", "m.json", stdin=text, code=1).stderr


def test_a_failed_write_leaves_the_old_file():
    def chunks():
        yield b"new"
        raise OSError(28, "No space left on device")

    Path("out").write_text("old")
    with pytest.raises(sat2ising.Sat2IsingError, match="out: cannot write: No space"):
        files.write("out", chunks())
    assert Path("out").read_text() == "old" and os.listdir() == ["out"]


def test_a_name_in_gz_compresses(model):
    sat2ising.save(model, "m.json.gz")
    assert Path("m.json.gz").read_bytes()[:2] == b"\x1f\x8b" and sat2ising.load("m.json.gz").checksum == model.checksum


def test_writing_keeps_links_and_permissions():
    Path("out").touch(0o600)
    Path("link").symlink_to("out")
    files.write("link", [b"new"])
    assert (
        Path("link").is_symlink() and Path("out").read_text() == "new" and stat.S_IMODE(os.stat("out").st_mode) == 0o600
    )


@pytest.mark.parametrize(
    "arguments", [("-o", "./f.cnf"), ("-o", "link"), ("--report", "f.cnf"), ("-o", "a", "--report", "a")]
)
def test_outputs_never_overwrite_inputs(run, arguments):
    Path("f.cnf").write_text("p cnf 1 1\n1 0\n")
    Path("link").symlink_to("f.cnf")
    assert "would overwrite" in run("compile", "f.cnf", *arguments, code=1).stderr
    assert Path("f.cnf").read_text() == "p cnf 1 1\n1 0\n"


def test_a_write_clears_what_a_killed_one_left_but_not_a_living_one():
    script = "import os; from sat2ising.support import files; files.write('out', map(os._exit, [1]))"
    subprocess.run([sys.executable, "-c", script])
    (leftover,) = os.listdir()

    def chunks():
        assert leftover not in os.listdir()
        files.write("out", [b"meanwhile"])
        yield b"last"

    files.write("other", [b""])
    assert leftover in os.listdir()
    files.write("out", chunks())
    assert sorted(os.listdir()) == ["other", "out"] and Path("out").read_text() == "last"
