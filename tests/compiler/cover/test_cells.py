"""The library, the cover and the cuts, against enumeration and PySAT."""

import itertools
import json
import random
from collections import Counter

import dimod
import pytest
from circuits import Circuit, disguised, random_circuit, reduced_of, relation_clauses, ripple_adder
from oracles import Clause, all_assignments, assert_keeps_solutions, least_energy, optimum, satisfiable, write_formula

import sat2ising
from sat2ising.compiler.cover import cuts, groups
from sat2ising.compiler.cover.cells import find_cells
from sat2ising.compiler.gadgets.library import library
from sat2ising.compiler.gadgets.relations import RELATIONS
from sat2ising.compiler.simplify.normalize import normalize
from sat2ising.core.formula import Formula
from sat2ising.core.quadratic import max2xor_to_ising, to_bqm

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")

MEANINGS = {
    "and": lambda a, b, c: c == (a and b),
    "xor-3": lambda a, b, c: a ^ b ^ c,
    "xor-4": lambda a, b, c, d: a ^ b ^ c ^ d,
    "majority": lambda a, b, c, d: d == sorted([a, b, c])[1],
    "multiplexer": lambda s, a, b, d: d == [b, a][s],
    "half-adder": lambda a, b, s, k: (k, s) == divmod(a + b, 2),
    "full-adder": lambda a, b, c, s, k: (k, s) == divmod(a + b + c, 2),
    "1-in-3": lambda *bits: bits.count(1) == 1,
    "1-in-4": lambda *bits: bits.count(1) == 1,
    "2-in-4": lambda *bits: bits.count(1) == 2,
    "nae-3": lambda *bits: len(set(bits)) == 2,
    "nae-4": lambda *bits: len(set(bits)) == 2,
}


def names_in(rows):
    instances, is_covered = find_cells(Formula.from_clauses(rows), library("pegasus"))
    return Counter(instance.cell.relation.name for instance in instances), int((~is_covered).sum())


def cells_of(source, **options):
    formula = reduced_of(sat2ising.compile(source, optimize="success", **options)).formula
    return Counter(instance.cell.relation.name for instance in find_cells(formula, library("pegasus"))[0])


@pytest.mark.parametrize("chip", ["pegasus", "zephyr", "complete"])
@pytest.mark.parametrize("name", RELATIONS)
def test_each_row_of_the_library_by_enumeration(chip, name):
    cell = library(chip)[name]
    ising = max2xor_to_ising(cell.terms, cell.gap)
    least = {}
    for sample, energy in dimod.ExactSolver().sample(to_bqm(ising, range(len(ising)))).data(["sample", "energy"]):
        least.setdefault(tuple(int(sample[spin] > 0) for spin in range(cell.k)), energy)
    assert all(energy == 0 if MEANINGS[name](*bits) else energy >= cell.gap for bits, energy in least.items())
    assert abs(ising.couplers).max() <= 1 and abs(ising.linear).max() <= 2
    assert chip == "complete" or cell.gap >= 2


@pytest.mark.parametrize("name", RELATIONS)
def test_a_relation_is_found_under_any_names_signs_and_order(name):
    size = RELATIONS[name].size
    for seed in range(6):
        rows = relation_clauses(MEANINGS[name], size) if seed % 2 else RELATIONS[name].clauses
        assert names_in(disguised(rows, seed)) == ({name: 1}, 0)


@pytest.mark.parametrize("name", RELATIONS)
def test_a_near_miss_keeps_its_own_solutions(name):
    rows = [list(row) for row in RELATIONS[name].clauses]
    for miss in (rows[1:], [[-rows[0][0], *rows[0][1:]], *rows[1:]], rows[:-1]):
        model = sat2ising.compile(miss, optimize="success")
        if len(model.labels) <= 16:
            assert_keeps_solutions(model, list(map(Clause, miss)), RELATIONS[name].size)
            continue
        assert not len(model.decoder.undo)
        for true in all_assignments(RELATIONS[name].size):
            energy = least_energy(model.to_bqm(), true, RELATIONS[name].size)
            assert abs(energy) < 1e-9 if all(true.intersection(row) for row in miss) else energy > model.scale - 1e-9


@pytest.mark.parametrize("multiplier", [groups._MULTIPLIER, 1, 0])
def test_each_group_is_its_relation_even_where_hashes_collide(multiplier, monkeypatch):
    monkeypatch.setattr(groups, "_MULTIPLIER", multiplier)
    rng = random.Random(0)
    rows = [
        groups.named(clause, names)
        for relation in rng.choices(list(RELATIONS.values()), k=40)
        for names in [tuple(rng.choice((v, -v)) for v in rng.sample(range(1, 31), relation.size))]
        for clause in relation.clauses
    ]
    formula = normalize(Formula.from_clauses(rows))
    clauses, found = list(formula.clauses()), groups.find_groups(formula)
    for relation, literals, numbers in found:
        for row in range(2**relation.size):
            true = {literal if row >> place & 1 else -literal for place, literal in enumerate(literals)}
            assert all(true.intersection(clauses[number]) for number in numbers) == relation.holds(row)
    assert len(found) >= (25 if multiplier > 1 else 1)


def test_a_full_adder_takes_five_spins_without_a_chip():
    assert len(sat2ising.compile(RELATIONS["full-adder"].clauses, optimize="success").labels) == 5


@pytest.mark.parametrize("style", ["and", "xor"])
def test_cuts_find_the_adders_of_a_circuit(style):
    assert cells_of(disguised(ripple_adder(6, style), 1)) == {"full-adder": 5, "half-adder": 1}


def test_x_lines_and_counts_become_cells():
    majority = "".join(f"{' '.join(map(str, row))} 0\n" for row in RELATIONS["majority"].clauses)
    assert cells_of(f"p cnf 5 7\nx1 2 3 -5 0\n{majority}") == {"full-adder": 1}
    assert cells_of("p cnf+ 6 2\n1 -2 3 4 = 2\n4 5 6 = 1\n") == {"2-in-4": 1, "1-in-3": 1}


def test_constants_leave_smaller_cells():
    adder = list(RELATIONS["full-adder"].clauses)
    left = {unit: cells_of([*adder, [unit]]) for unit in (-1, 4, -5)}
    assert left == {-1: {"half-adder": 1}, 4: {"half-adder": 1}, -5: {"1-in-4": 1}}


@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_circuits_keep_their_verdict_and_decode(seed, presolve):
    rows = random_circuit(seed)
    result = sat2ising.solve(rows, optimize="success", presolve=presolve, sampler="exact")
    assert result.status == ("SATISFIABLE" if satisfiable(rows) else "UNSATISFIABLE")


@pytest.mark.parametrize("seed", range(15))
def test_soft_clauses_beside_cells_keep_their_weights(seed):
    rng = random.Random(seed)
    name = rng.choice(list(RELATIONS))
    rows = [*disguised(RELATIONS[name].clauses, seed, 5), *disguised(RELATIONS["and"].clauses, seed + 1, 5)]
    weight = None if seed % 3 else 2  # a relation with a soft clause is no cell
    clauses = [Clause(rows[0], weight), *map(Clause, rows[1:])]
    clauses += [Clause([variable * rng.choice((1, -1))], rng.randint(1, 9)) for variable in range(1, 6)]
    if optimum(clauses, 5) is not None:
        assert_keeps_solutions(sat2ising.compile(write_formula(clauses, 5, True), optimize="success"), clauses, 5)


def test_presolve_leaves_the_cells_of_a_colouring():
    edges = [(u, v) for u, v in itertools.combinations(range(9), 2) if v - u in (1, 4)]
    rows = [
        [sign * (3 * vertex + abs(x)) for x in row]
        for vertex in range(9)
        for row in RELATIONS["1-in-3"].clauses
        for sign in [row[0] // abs(row[0])]
    ]
    rows += [[-(3 * u + colour), -(3 * v + colour)] for u, v in edges for colour in (1, 2, 3)]
    assert cells_of(rows, presolve=True) == {"1-in-3": 9}


def test_the_commands_know_cells(run):
    assert "full-adder" in run("gadget", "list").stdout
    assert [entry["name"] for entry in json.loads(run("gadget", "list", "--cells", "--json").stdout)] == list(RELATIONS)
    assert "with 0 auxiliaries" in run("gadget", "show", "full-adder", "--chip", "complete").stdout
    run("gadget", "search", "--relation", "xor-3", "--aux", 2, "--graph", "zephyr", "-o", "cell.json")
    assert "a cell for xor-3" in run("gadget", "check", "cell.json").stdout
    for what in ("cell.json", "multiplexer", "nae-4"):
        run("draw", what, "-o", "cell.svg")
    assert (
        "takes the gadget of a clause"
        in run("compile", "--gadget", "cell.json", stdin="p cnf 3 1\n1 2 3 0", code=1).stderr
    )
    assert "proved impossible" in run("gadget", "search", "--relation", "0x96", "-k", 3, "--aux", 0).stdout
    for wrong in (["0x96"], ["0xff", "-k", 3], ["adder"], ["and", "-k", 4]):
        run("gadget", "search", "--aux", 0, "--relation", *wrong, code=2)
    wrong = json.loads(run("gadget", "show", "and", "--json").stdout) | {"table": "0x96"}
    assert "refuted" in run("gadget", "check", stdin=json.dumps(wrong), code=1).stdout


@pytest.mark.parametrize("table", [0x1B, 0x3D, 0x19, 0xD8])
def test_the_search_finds_a_cell_for_any_table(run, table):
    found = json.loads(run("gadget", "search", "--relation", hex(table), "-k", 3, "--aux", 1, "--json").stdout)
    assert found["status"] == "proved optimal" and int(found["table"], 16) == table
    run("gadget", "check", stdin=json.dumps(found))


def test_the_search_for_cuts_stops_early_where_many_gates_share_their_inputs(monkeypatch):
    """The work is counted, not timed: the gates that are looked at must grow with their number, not its square."""
    looked_at = []

    class Counted(list):
        def __iter__(self):
            for gate in super().__iter__():
                looked_at.append(gate)
                yield gate

    gates_by_inputs = cuts._gates_by_inputs
    monkeypatch.setattr(
        cuts, "_gates_by_inputs", lambda formula: {key: Counted(some) for key, some in gates_by_inputs(formula).items()}
    )
    work = []
    for count in (100, 400):
        circuit = Circuit(2, "xor")
        for _ in range(count):
            circuit.differ(1, 2)
        looked_at.clear()
        cuts.rewritten_by_cuts(Formula.from_clauses(circuit.rows))
        work.append(len(looked_at))
    assert work[1] < 5 * work[0]


@pytest.mark.parametrize(("last", "code"), [("", 10), ("-200 0\n", 20)])
def test_unit_propagation_may_decide_everything(run, last, code):
    """This chain of 200 implications would not fit on the chip as it stands."""
    text = "1 0\n" + "".join(f"-{v} -{max(v - 1, 1)} {v + 1} 0\n" for v in range(1, 200)) + last
    text = f"p cnf 200 {text.count(chr(10))}\n{text}"
    result = run("solve", "--optimize", "success", "--target", "pegasus:2", stdin=text, code=code)
    assert "c presolve alone decided" in result.stdout
