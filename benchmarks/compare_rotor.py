"""`compare_rotor.py embedded-runs|spin-glasses|real-circuit|rotor-speed DATA`"""

import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
from dwave.samplers import RotorModelAnnealingSampler
from real_runs import circuit, embedded_runs, spin_glasses
from support import QUICK, files, header, in_threads, number, row

import sat2ising
from sat2ising.core.quadratic import from_bqm
from sat2ising.machines.controls import points_of
from sat2ising.machines.schedules import SCHEDULES
from sat2ising.samplers.rotor import RotorSampler
from sat2ising.samplers.rotor.annealer import softening_of
from sat2ising.samplers.rotor.course import Course
from sat2ising.samplers.rotor.dynamics import FITTED

DATA = Path(sys.argv[2])


def embedded():
    header("Family", "Machine", "Runs", "Median, fitted runs", "Median, other runs", "Lowest run", "Highest run")
    runs = embedded_runs(DATA)[: 2 if QUICK else None]
    ratios = np.array(in_threads(lambda run: run.excess_ratio(32 if QUICK else 256, seed=1), runs))
    is_fitted = np.arange(len(runs)) % 2 == 0
    for group in dict.fromkeys(run.group for run in runs):
        own = np.array([run.group == group for run in runs])
        figures = (
            np.median(ratios[own & is_fitted]),
            np.median(ratios[own & ~is_fitted]),
            *np.sort(ratios[own])[[0, -1]],
        )
        row(*group, own.sum(), *(f"{figure:.2f}" for figure in figures))


def glasses():
    times = [0.5] if QUICK else [0.5, 2.5, 12.5, 62.5]
    header("Instance", "Real energy at 0.5 µs", *(f"{microseconds} µs" for microseconds in times))
    for glass in spin_glasses(DATA)[: 1 if QUICK else None]:
        found = in_threads(lambda case, glass=glass: glass.difference(case[0], 32, case[1]), product(times, (1, 2)))
        differences = np.reshape(found, (len(times), 2)).mean(axis=1)
        row(glass.name, f"{glass.real[0.5]:.0f}", *(f"{difference:+.0f}" for difference in differences))


def real_circuit():
    header("Circuit", "Qubits", "Real success", "Rotors")
    if one := circuit(DATA):
        success = np.mean(in_threads(lambda seed: one.success(32 if QUICK else 4096, seed), (11, 12)))
        row("multiplier-517", one.bqm.num_variables, f"{one.real:.3f}", f"{success:.3f}")


def rotor_speed():
    """Both samplers make the same sweeps, which are those of our linear anneal."""
    header("Sampler", "Nanoseconds for a move", "Reads of uf50 in a second")
    path = files(DATA, "uf20-91" if QUICK else "uf50-218")[0]
    bqm = sat2ising.compile(path, target="pegasus:16", optimize="success").to_bqm()
    microseconds, schedule = 0.1 if QUICK else 20, SCHEDULES["advantage"]
    softening = softening_of(from_bqm(bqm, list(bqm.variables)))
    course = Course(points_of(microseconds, None), np.zeros(1), schedule, FITTED, softening)
    s = np.repeat(course.s, course.sweeps)
    transverse, problem = (field / 2 / schedule.thermal_energy for field in schedule.at(s))
    theirs = {"beta_schedule_type": "custom", "Hd_field": transverse, "Hp_field": problem, "num_sweeps": len(s)}
    ours = {"annealing_time": microseconds, "num_threads": 1, "control_error": 0}
    RotorSampler().sample(bqm, 1, 0.01)
    for name, sampler, reads, settings in (
        ("ours", RotorSampler(), 256, ours),
        ("dwave-samplers", RotorModelAnnealingSampler(), 16, theirs),
    ):
        start = time.perf_counter()
        sampler.sample(bqm, num_reads=reads, seed=1, **settings)
        seconds = (time.perf_counter() - start) / reads
        row(name, number(seconds * 1e9 / (len(s) * bqm.num_variables)), number(1 / seconds))


TABLES = {"embedded-runs": embedded, "spin-glasses": glasses, "real-circuit": real_circuit, "rotor-speed": rotor_speed}
TABLES[sys.argv[1]]()
