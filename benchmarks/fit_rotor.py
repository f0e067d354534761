"""`fit_rotor.py DATA` fits the numbers in `sat2ising/samplers/rotor/dynamics.py` to real reads, in about ten minutes.

It uses every other embedded run, two spin glasses at three times, and the circuit. The simulation is noisy, so
each round tries random points near the last estimate, fits each run's error as a linear function of the numbers over
all the points so far, and moves to where those errors are least.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from real_runs import circuit, embedded_runs, spin_glasses
from scipy.optimize import minimize
from support import QUICK, in_threads

from sat2ising.samplers.rotor.dynamics import Dynamics

# A point holds the numbers of `Dynamics`, with logarithms for the two rates.
START = np.array([np.log(900), np.log(600), 1.5, 0.95, 0.92])
SPREADS = np.array([0.3, 0.5, 0.3, 0.02, 0.1])
ROUNDS, POINTS = (1, 2) if QUICK else (3, 16)
GLASS_TOLERANCE = 15  # in energy; a miss of this size weighs as a factor of 1.25 in every family's median
CIRCUIT_WEIGHT = 0.2  # a factor of 1.65 in the circuit's success weighs as a factor of 1.25 in every family's median
READS, CIRCUIT_READS = (32, 32) if QUICK else (96, 2048)

data = Path(sys.argv[1])
runs, glasses = embedded_runs(data)[:: 22 if QUICK else 2], spin_glasses(data)
multiplier = circuit(data)
if not (runs and glasses and multiplier):
    print(f"{data} has no real reads in qpu/, so there is nothing to fit")
    sys.exit()
groups = [np.array([run.group == group for run in runs]) for group in dict.fromkeys(run.group for run in runs)]
anneals = [(glasses[0], 0.5)] if QUICK else list(product(glasses[:2], (12.5, 2.5, 0.5)))


def dynamics_at(point):
    return Dynamics(*np.exp(point[:2]).tolist(), *point[2:].tolist())


def errors_at(point, seed):
    """Return the logarithm of each run's ratio, the spin glasses' differences, and that of the circuit's ratio."""
    dynamics = dynamics_at(point)
    jobs = [lambda glass=glass, time=time: glass.difference(time, 32, seed, dynamics) for glass, time in anneals]
    jobs += [lambda run=run: np.log(max(run.excess_ratio(READS, seed, dynamics), 0.05)) for run in runs]
    found = in_threads(lambda job: job(), jobs)
    success = np.mean(in_threads(lambda own: multiplier.success(CIRCUIT_READS, own, dynamics), (seed, seed + 1)))
    return np.array([*found[len(anneals) :], *found[: len(anneals)], np.log(max(success, 1e-3) / multiplier.real)])


def loss(errors):
    """Each family on each machine weighs the same. Both its median and its single runs should be near 1."""
    ratios, differences = errors[: len(runs)], errors[len(runs) : -1]
    families = [np.median(ratios[group]) ** 2 + np.mean(np.minimum(ratios[group] ** 2, 1)) / 2 for group in groups]
    return np.mean(families) + 0.05 * np.mean((differences / GLASS_TOLERANCE) ** 2) + CIRCUIT_WEIGHT * errors[-1] ** 2


rng = np.random.default_rng(0)
centre = START
points, errors = [], []
for number in range(ROUNDS):
    points += list(centre + rng.uniform(-1, 1, (POINTS, len(START))) * SPREADS)
    errors += [errors_at(point, int(rng.integers(2**31))) for point in points[len(errors) :]]
    slopes = np.linalg.lstsq(np.column_stack([np.ones(len(points)), points]), errors)[0]
    best = minimize(
        lambda point, slopes=slopes: loss(np.append(1, point) @ slopes),
        centre,
        method="Nelder-Mead",
        bounds=list(zip(centre - SPREADS / 2, centre + SPREADS / 2)),
        options={"initial_simplex": centre + np.vstack([0 * SPREADS, np.diag(SPREADS / 3)])},
    )
    centre = best.x
    numbers = ", ".join(f"{name}={value:.3g}" for name, value in dynamics_at(centre)._asdict().items())
    print(f"round {number + 1}: loss {best.fun:.3f} at {numbers}", flush=True)
