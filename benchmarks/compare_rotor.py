"""`compare_rotor.py real|rotor-speed DATA`"""

import csv
import gzip
import json
import sys
import time
from pathlib import Path
from statistics import fmean

import dimod
import numpy as np
from dwave.samplers import RotorModelAnnealingSampler
from support import QUICK, files, header, number, row

import sat2ising
from sat2ising.machines.schedules import SCHEDULES, THERMAL_ENERGY
from sat2ising.samplers.rotor import RotorSampler
from sat2ising.samplers.rotor.course import legs_of, points_of, stretches

DATA = Path(sys.argv[2])


def spin_glass(path):
    problem = json.loads(gzip.decompress(path.read_bytes()))
    biases = {term["id"]: term["coeff"] for term in problem["linear_terms"]}
    couplers = {(term["id_tail"], term["id_head"]): term["coeff"] for term in problem["quadratic_terms"]}
    return dimod.BQM(biases, couplers, problem["offset"], "SPIN")


def real():
    times = [0.5] if QUICK else [0.5, 2.5, 12.5, 62.5]
    header("Instance", *(f"{microseconds} µs" for microseconds in times))
    for path in sorted(DATA.glob("qpu/*.json.gz")):
        name, bqm = path.name.removesuffix(".json.gz"), spin_glass(path)
        with open(DATA / "qpu" / "lanl-reads.csv") as stream:
            reads = [read for read in csv.DictReader(stream) if read["instance"] == name]
        cells = []
        for microseconds in times:
            theirs = fmean(float(read["energy"]) for read in reads if float(read["annealing_time_us"]) == microseconds)
            ours = RotorSampler().sample(bqm, 64, microseconds, seed=1).record.energy.mean()
            cells.append(f"{theirs:.0f}/{ours - theirs:+.0f}")
        row(name, *cells)


def rotor_speed():
    header("Sampler", "Nanoseconds for a move")
    bqm = sat2ising.compile(files(DATA, "uf20-91")[0], target="pegasus:16").to_bqm()
    microseconds, schedule = 0.1 if QUICK else 4, SCHEDULES["advantage"]
    s = np.concatenate(list(stretches(legs_of(points_of(microseconds, None), schedule), 10**9)))
    transverse, problem = (field / 2 / THERMAL_ENERGY for field in schedule.at(s))
    theirs = {"beta_schedule_type": "custom", "Hd_field": transverse, "Hp_field": problem, "num_sweeps": len(s)}
    ours = {"annealing_time": microseconds, "num_threads": 1, "control_error": 0}
    RotorSampler().sample(bqm, 1, 0.01)
    for name, sampler, settings in (
        ("ours", RotorSampler(), ours),
        ("dwave-samplers", RotorModelAnnealingSampler(), theirs),
    ):
        start = time.perf_counter()
        sampler.sample(bqm, num_reads=32, seed=1, **settings)
        row(name, number((time.perf_counter() - start) * 1e9 / (32 * len(s) * bqm.num_variables)))


{"real": real, "rotor-speed": rotor_speed}[sys.argv[1]]()
