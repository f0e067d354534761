"""Whatever the --integer error advises is followed here, and must work."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import sat2ising
from sat2ising.compiler.lower.whole import RangeTooSmall, with_remedy
from sat2ising.support.errors import Sat2IsingError

MACHINES = [
    [],
    ["--no-fields"],
    ["--target", "pegasus:3"],
    ["--target", "pegasus:3", "--embedder", "route"],
    ["--target", "zephyr:2", "--embedder", "native"],
    ["--target", "chimera:4", "--chains", "one-way"],
]


def remedies_in(error):
    return [found.split() for found in re.findall(r"--h-range [^,]*|--embedder route [^,]*|--round", error)]


@pytest.mark.parametrize("machine", MACHINES, ids=" ".join)
@pytest.mark.parametrize("seed", range(4))
def test_every_remedy_works(run, machine, seed):
    rng = random.Random(seed)
    lines = []
    for weight in [1, 97, *(rng.randint(2, 60) for _ in range(seed))]:
        literals = [variable * rng.choice([1, -1]) for variable in rng.sample(range(1, 5), rng.randint(2, 3))]
        lines.append(" ".join(map(str, [weight, *literals, 0])))
    Path("f.wcnf").write_text("\n".join(lines) + "\n")
    command = ["compile", "f.wcnf", "-o", "m.json", "--integer", "--h-range", -4, 4, "--j-range", -2, 2, *machine]
    command += ["--optimize", ["gap", "success"][seed % 2]]
    remedies = remedies_in(run(*command, code=1).stderr.splitlines()[-1])
    assert ["--round"] in remedies and (len(remedies) > 1 or "pegasus:3" in machine or "zephyr:2" in machine)
    for remedy in remedies:
        run(*command, *remedy)
        assert sat2ising.load("m.json").ising.is_exact == (remedy != ["--round"])


@pytest.mark.parametrize("embedder", ["native", "route", "auto"])
def test_the_sums_of_a_chip_are_named_as_the_cause_and_rounding_keeps_within_them(run, embedder):
    Path("f.wcnf").write_text("190 1 2 0\n1 -1 0\n1 -2 3 0\n77 -2 -3 1 0\n")
    command = ["compile", "f.wcnf", "-o", "m.json", "--integer", "--h-range", -999, 999, "--j-range", -999, 999]
    command += ["--target", "pegasus:3", "--embedder", embedder]
    error = run(*command, code=1).stderr.splitlines()[-1]
    assert "sums of J that pegasus:3 allows at a qubit, -18 to 15" in error and "--h-range" not in error
    run(*command, "--round")
    bqm = sat2ising.load("m.json").to_bqm()
    sums = np.array([sum(bqm.adj[qubit].values()) for qubit in bqm.variables])
    assert sums.any() and sums.min() >= -18 and sums.max() <= 15


def test_a_range_that_fails_again_is_not_advised():
    def build_with(h_range, j_range):
        if j_range[1] < 25:
            raise RangeTooSmall(10)

    assert "give --h-range -40 40 --j-range -40 40" in str(with_remedy(RangeTooSmall(10), build_with, False))


def test_another_obstacle_behind_the_range_is_named():
    def build_with(**_):
        raise Sat2IsingError("the model does not fit")

    error = str(with_remedy(RangeTooSmall(10), build_with, False))
    assert "does not fit" in error and not remedies_in(error)


@pytest.mark.parametrize("embedder", ["route", "native"])
@pytest.mark.parametrize("end", [2**31 - 1, 2**45])
def test_the_largest_multiple_stays_within_a_vast_range(embedder, end):
    ranges = {"h_range": (-end, end), "j_range": (-end, end)}
    ising = sat2ising.compile(
        [[1, 2, 3], [-1, 2, -3]], integer=True, target="king:8", embedder=embedder, **ranges
    ).terms
    assert end - 16 < np.abs(np.append(ising.linear, ising.couplers)).max() <= end
