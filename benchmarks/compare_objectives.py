"""compare_objectives.py DATA: safe weights, light weights and a QUBO by hand, under the rotors on Pegasus."""

import sys
from itertools import product
from pathlib import Path

import dimod
import minorminer
import numpy as np
from dwave.embedding import embed_bqm, unembed_sampleset
from objectives import FAMILIES, problem
from pysat.formula import WCNF
from support import QUICK, header, in_threads, known_answers, number, row

import sat2ising
from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.machines import topology
from sat2ising.samplers.rotor import RotorSampler

DATA = Path(sys.argv[1])
SIZE = 6 if QUICK else 16
CHIP = topology.library_graph("pegasus", [SIZE])
READS, MICROSECONDS = (32, 2.5) if QUICK else (64, 20)
SEEDS = (1,) if QUICK else (1, 2, 3)  # the weights were fitted on seeds from 101 up
PENALTIES, STRENGTHS = ((1.5,), (3,)) if QUICK else ((0.6, 1.5), (1, 2, 3, 4.5))
WAYS = {"safe": {"optimize": "success"}, "light": {"hard_weight": "light"}}
MAXSAT = ("MANN_a9*", "auctions*", "spot5*", "t3pm3*", "warehouses*")


def rotors(bqm, microseconds=MICROSECONDS, reads=READS, seed=0):
    return RotorSampler().sample(bqm, num_reads=reads, annealing_time=microseconds, seed=seed, num_threads=1)


def outcome(formula, values, optimum):
    """The shares of the reads that are feasible and optimal, and the mean excess of the feasible ones."""
    broken, costs = score(formula, values)
    excess = np.array([float(formula.objective(int(cost))) - optimum for cost in costs[broken == 0]])
    return len(excess) / len(values), (excess <= 0).sum() / len(values), excess.mean() if len(excess) else np.nan


def ours(source, optimum, options):
    try:
        model = sat2ising.compile(source, target=f"pegasus:{SIZE}", maxsat=True, **options)
    except sat2ising.Sat2IsingError:
        return None
    reads = rotors(model.to_bqm())
    states = reads.record.sample[:, np.argsort(list(reads.variables))]
    return len(model.labels), *outcome(model.formula, assignments_of(model, vote(model, states)[0]), optimum)


def qubo_of_rows(own, penalty):
    """A square for each equality, a product for each pair, and slack bits for any other inequality."""
    bqm = dimod.BinaryPolynomial(own.costs, "BINARY")
    bqm = dimod.make_quadratic(bqm, 1, "BINARY")
    for place, (variables, sense, bound) in enumerate(own.rows):
        terms = [(variable, 1) for variable in variables]
        if sense == "=":
            bqm.add_linear_equality_constraint(terms, penalty, -bound)
        elif (len(variables), sense, bound) == (2, "<=", 1):
            bqm.add_quadratic(*variables, penalty)
        else:
            low, high = (0, bound) if sense == "<=" else (bound, len(variables))
            bqm.add_linear_inequality_constraint(terms, penalty, f"row{place}", lb=low, ub=high)
    return bqm


def qubo_of_clauses(wcnf, penalty):
    """A product for each clause, which dimod reduces to pairs."""
    terms = {}
    for clause, weight in [*zip(wcnf.soft, wcnf.wght), *((clause, penalty) for clause in wcnf.hard)]:
        for choice in product(*([(), (one,)] if one > 0 else [(-one,)] for one in clause)):
            sign = (-1) ** sum(bool(part) for part, one in zip(choice, clause) if one > 0)
            key = frozenset(variable for part in choice for variable in part)
            terms[key] = terms.get(key, 0) + sign * weight
    return dimod.make_quadratic(dimod.BinaryPolynomial(terms, "BINARY"), 2 * penalty, "BINARY")


def by_hand(source, optimum, qubo, heaviest):
    """The best of a grid of penalties and chain strengths, chosen by short trial anneals and then run afresh."""
    formula = sat2ising.compile(source, maxsat=True, gadget="tree").formula
    graph = dimod.to_networkx_graph(qubo(heaviest))
    chains = minorminer.find_embedding(graph, CHIP, random_seed=1, timeout=30, tries=1, chainlength_patience=3)
    if not chains:
        return None

    def run(penalty, strength, **settings):
        bqm = qubo(penalty * heaviest).spin
        physical = embed_bqm(bqm, chains, CHIP, strength * max(map(abs, bqm.quadratic.values())))
        physical.normalize(4, (-2, 1))
        reads = unembed_sampleset(rotors(physical, **settings), chains, bqm)
        columns = [reads.variables.index(variable) for variable in formula.variables.tolist()]
        return outcome(formula, reads.record.sample[:, columns] > 0, optimum)

    def merit(point):
        feasible, optimal, excess = run(*point, microseconds=MICROSECONDS / 5, reads=32, seed=1)
        return optimal, min(feasible, 0.1), -np.nan_to_num(excess, nan=np.inf)

    return sum(map(len, chains.values())), *run(*max(product(PENALTIES, STRENGTHS), key=merit))


def compared(case):
    source, optimum, qubo, heaviest = case
    return [*(ours(source, optimum, options) for options in WAYS.values()), by_hand(source, optimum, qubo, heaviest)]


def groups():
    for family in list(FAMILIES)[: 1 if QUICK else None]:
        problems = [problem(family, seed) for seed in SEEDS]
        yield (
            family,
            [
                (
                    one.opb(),
                    one.optimum,
                    lambda penalty, one=one: qubo_of_rows(one, penalty),
                    max(map(abs, one.costs.values())),
                )
                for one in problems
            ],
        )
    answers = known_answers(DATA)
    for path in [] if QUICK else [path for pattern in MAXSAT for path in DATA.glob(f"wcnf/{pattern}")]:
        formula = sat2ising.compile(path, maxsat=True, gadget="tree").formula
        wcnf = WCNF()
        for clause, is_hard, weight in zip(formula.clauses(), formula.hard, formula.weights.tolist()):
            wcnf.append(clause, None if is_hard else weight)
        optimum = int(answers[path].split()[1])
        name = path.name.split(".")[0].split("_wt")[0]
        yield name, [(path, optimum, lambda penalty, wcnf=wcnf: qubo_of_clauses(wcnf, penalty), max(wcnf.wght))]


header("Problem", "Safe", "Light", "QUBO by hand")
for name, cases in groups():
    means = (None if None in results else np.mean(results, axis=0) for results in zip(*in_threads(compared, cases)))
    row(name, *("does not fit" if one is None else f"{number(one[2])} ({one[0]:.0f})" for one in means))
