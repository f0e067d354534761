"""Real reads of D-Wave machines, from a data folder, and the rotors' reads of the same models."""

import csv
import gzip
import json
import re
from dataclasses import dataclass
from statistics import fmean

import dimod
import numpy as np

from sat2ising.core.quadratic import from_bqm
from sat2ising.machines.schedules import machine_of
from sat2ising.samplers.rotor.annealer import Programme, anneal
from sat2ising.samplers.rotor.dynamics import FITTED
from sat2ising.samplers.rotor.parameters import RotorParameters


def _simulated(bqm, machine, microseconds, reads, seed, dynamics):
    labels = list(bqm.variables)
    parameters = RotorParameters(reads, microseconds, seed=seed, machine=machine_of(None, machine), num_threads=1)
    return anneal(Programme(from_bqm(bqm, labels)), parameters, dynamics=dynamics)[0], labels


@dataclass
class EmbeddedRun:
    family: str
    machine: str
    microseconds: float
    physical: dimod.BQM
    logical: dimod.BQM
    chains: dict
    energies: np.ndarray  # rows of (logical energy after a majority vote, count)

    @property
    def group(self):
        return self.family, self.machine

    def excess_ratio(self, reads, seed, dynamics=FITTED):
        """Return the rotors' mean energy above the best known, over that of the real reads. Below 1 they flatter."""
        states, labels = _simulated(self.physical, self.machine, self.microseconds, reads, seed, dynamics)
        column = {qubit: number for number, qubit in enumerate(labels)}
        votes = np.array([states[:, [column[qubit] for qubit in chain]].sum(axis=1) for chain in self.chains.values()])
        ours = self.logical.energies((np.where(votes.T >= 0, 1, -1), list(self.chains)))
        real, counts = self.energies.T
        best = min(real.min(), ours.min())
        return (ours.mean() - best) / (np.average(real, weights=counts) - best)


@dataclass
class SpinGlass:
    name: str
    bqm: dimod.BQM
    real: dict  # microseconds: the mean energy of the real reads

    def difference(self, microseconds, reads, seed, dynamics=FITTED):
        """Return how far the rotors' mean energy lies above that of the real reads."""
        states = _simulated(self.bqm, "Advantage_system4.1", microseconds, reads, seed, dynamics)
        return self.bqm.energies(states).mean() - self.real[microseconds]


@dataclass
class Circuit:
    """A multiplier that was laid out by hand, and whose solutions have the energy 0."""

    bqm: dimod.BQM
    real = 0.054  # the share of the real reads that were solutions, at 20 µs on Advantage_system5.4

    def success(self, reads, seed, dynamics=FITTED):
        return np.mean(self.bqm.energies(_simulated(self.bqm, "Advantage_system5.4", 20, reads, seed, dynamics)) < 1e-3)


def _ising(biases, couplers, offset=0):
    return dimod.BQM(dict(biases), {(u, v): coupler for u, v, coupler in couplers}, offset, "SPIN")


def embedded_runs(data):
    """Return the runs in the file's order. The fit uses every other one, starting with the first."""
    path = data / "qpu" / "embedded-runs.json.gz"
    return [
        EmbeddedRun(
            run["family"],
            run["machine"],
            run["annealing_time"],
            _ising(run["h"], run["J"]),
            _ising(run["logical"]["h"], run["logical"]["J"], run["logical"].get("offset", 0)),
            dict(run["chains"]),
            np.array(run["energies"]),
        )
        for run in (json.loads(gzip.decompress(path.read_bytes())) if path.exists() else [])
    ]


def spin_glasses(data):
    """Return the full-chip spin glasses. The fit uses the first two."""
    glasses = []
    for path in sorted(data.glob("qpu/lanl-*.json.gz")):
        name, problem = path.name.removesuffix(".json.gz"), json.loads(gzip.decompress(path.read_bytes()))
        biases = [(term["id"], term["coeff"]) for term in problem["linear_terms"]]
        couplers = [(term["id_tail"], term["id_head"], term["coeff"]) for term in problem["quadratic_terms"]]
        energies = {}
        with open(data / "qpu" / "lanl-reads.csv") as stream:
            for read in csv.DictReader(stream):
                if read["instance"] == name:
                    energies.setdefault(float(read["annealing_time_us"]), []).append(float(read["energy"]))
        real = {microseconds: fmean(some) for microseconds, some in energies.items()}
        glasses.append(SpinGlass(name, _ising(biases, couplers, problem["offset"]), real))
    return glasses


def circuit(data):
    """Return the real circuit, or None if the folder lacks it. A line is two qubits and their term."""
    path = data / "qpu" / "multiplier-517.ising"
    if not path.exists():
        return None
    terms = [(int(u), int(v), size) for u, v, size in np.loadtxt(path)]
    biases, offset = [(u, size) for u, v, size in terms if u == v], re.search(r"offset (\S+)", path.read_text())[1]
    return Circuit(_ising(biases, [term for term in terms if term[0] != term[1] and term[2]], float(offset)))
