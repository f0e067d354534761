"""Faults in each stage of the compiler, and in files: the checker refuses, or the claim is true over all states."""

import copy
import json
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from circuits import ripple_adder
from oracles import random_3sat

import sat2ising
from sat2ising.answers.decode import assignments_of, vote
from sat2ising.checker.gap import proved_gap
from sat2ising.checker.refusal import NotProved
from sat2ising.compiler import reduce
from sat2ising.compiler.cover import cover
from sat2ising.compiler.simplify import pseudo_boolean, xors
from sat2ising.compiler.simplify.counts import spelling
from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.evaluate import score
from sat2ising.core.formula import Formula
from sat2ising.core.trace import Row
from sat2ising.embedding.native import build
from sat2ising.formats.models import model_json
from sat2ising.solving.checking import document_of
from sat2ising.support.monitor import Monitor

pytestmark = pytest.mark.filterwarnings("ignore")

SUCCESS = {"optimize": "success"}
ADDER = [*ripple_adder(3, "and"), [1, 3, -5]]
WEIGHTED = "h 1 2 3 0\nh -1 -2 0\nh -3 4 0\n2 -1 0\n3 -2 0\n1 -3 0\n2 -4 0\n"
KNAPSACK = "min: -3 x1 -2 x2 -2 x3 -1 x4 ;\n+3 x1 +2 x2 +2 x3 x4 +1 x4 <= 4 ;\n"


@pytest.fixture
def refusal(monkeypatch):
    """Compile, and return why there is no certificate."""
    notes = []
    monkeypatch.setattr(Monitor, "show_note", lambda _, note: notes.append(note))

    def compile_with_fault(source, **options):
        model = sat2ising.compile(source, target="pegasus:4", embedder="native", **options)
        assert model.certified_gap is None and not sat2ising.check(model)["proved"]
        return next(note for note in notes if note.startswith("the checker gives no certificate"))

    return compile_with_fault


def after(monkeypatch, module, name, change):
    """Make a function of the compiler pass its result through `change`."""
    function = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments, **more: change(function(*arguments, **more)))


def without_first(formula):
    return formula.select(np.arange(len(formula)) > 0)


@pytest.mark.parametrize("options", [{"presolve": True}, SUCCESS], ids=str)
def test_presolve_drops_a_clause(refusal, monkeypatch, options):
    after(monkeypatch, ClauseDatabase, "remaining", without_first)
    assert "the simplified formula has the clause" in refusal(random_3sat(0, 14, 50), **options)


def test_presolve_drops_a_clause_and_calls_it_subsumed(refusal, monkeypatch):
    def drop_one(clauses):
        if not clauses.changes:
            clauses.holding(1)
            dropped = min(clauses.hard, key=sorted)
            clauses.trace.replace([Row(list(dropped))], [])
            clauses.remove(dropped)

    monkeypatch.setitem(reduce.RULES, reduce.Rules.ALL, (drop_one,))
    assert "step 1 (replace): a solution may be gained" in refusal(random_3sat(0, 12, 20), presolve=True)


def test_the_undo_stack_of_an_adder_is_emptied(refusal, monkeypatch):
    after(monkeypatch, reduce, "rewritten_by_cuts", lambda result: (result[0], Formula.from_clauses([])))
    assert "the undo stack: its entry 1" in refusal(ADDER, **SUCCESS)


def test_the_weights_of_the_layout_are_five_times_too_large(refusal, monkeypatch):
    def heavier(proof):
        gadgets = [[clause._replace(weight=5 * clause.weight) for clause in clauses] for clauses in proof.gadgets]
        return replace(proof, gadgets=gadgets)

    after(monkeypatch, build, "proof_of", heavier)
    assert "should cost" in refusal(ADDER, **SUCCESS)


def test_soft_weights_change_on_the_way(refusal, monkeypatch):
    after(monkeypatch, reduce, "normalize", lambda formula: replace(formula, weights=formula.weights * 5))
    assert "weighs" in refusal(WEIGHTED)


def test_the_penalties_are_too_light(refusal):
    assert "may pay, at a penalty of 1" in refusal(WEIGHTED, hard_weight=1)


def test_normalizing_loses_a_clause(refusal, monkeypatch):
    after(monkeypatch, reduce, "normalize", without_first)
    assert "the layout does not" in refusal(random_3sat(0, 8, 20))


def test_an_xor_is_cut_with_a_wrong_sign(refusal, monkeypatch):
    after(monkeypatch, xors, "chained", lambda pieces: [*pieces[:-1], [-pieces[-1][0], *pieces[-1][1:]]])
    assert "XOR" in refusal("p cnf 5 1\nx1 2 3 4 5 0\n")


def test_a_counter_compares_with_a_wrong_limit(refusal, monkeypatch):
    counter = spelling.counter

    def wrong(count, of_cells, trace):
        template = counter(count._replace(least=count.least + 1, most=count.most + 1), of_cells, trace)
        (step,) = trace.steps
        trace.steps[0] = step._replace(removed=[step.removed[0]._replace(limits=count)])
        return template

    monkeypatch.setattr(spelling, "counter", wrong)
    assert "a solution may be lost" in refusal("p cnf+ 7 1\n1 2 3 4 5 6 7 = 2\n", **SUCCESS)


def test_lowering_misreads_a_limit(refusal, monkeypatch):
    after(monkeypatch, pseudo_boolean, "_normal", lambda result: (result[0], result[1], result[2] + 1))
    assert "lowering step" in refusal(KNAPSACK, **SUCCESS)


def test_a_cell_claims_a_clause_that_it_does_not_cover(refusal, monkeypatch):
    def greedy(result):
        cells, is_covered = result
        return [one._replace(literals=(-one.literals[0], *one.literals[1:])) for one in cells], is_covered

    after(monkeypatch, cover, "find_cells", greedy)
    assert "gadget" in refusal(ADDER, **SUCCESS)


def test_the_router_uses_a_coupler_that_the_chip_lacks(refusal, monkeypatch):
    chains = sat2ising.compile([[1, 2]], target="pegasus:4").embedding
    far = {1: chains[1], 2: [min(q for q in (60, 200) if q not in chains[1])]}
    monkeypatch.setattr(build, "_graph_of", lambda *_: {far[1][0]: far[2], far[2][0]: far[1]})
    assert "has no coupler between" in refusal([[1, 2]], embedding=far)


def test_scaling_changes_one_bias(refusal, monkeypatch):
    def damaged(result):
        ising, factor = result
        return replace(ising, linear=ising.linear + 1e-6 * (np.arange(len(ising)) == 2)), factor

    after(monkeypatch, build, "fitted", damaged)
    assert "the bias of qubit" in refusal(random_3sat(0, 8, 20))


def claim_is_true(document):
    """By enumeration of every state and assignment, with the product's decoder and judge, and exact energies."""
    info = document["info"]["sat2ising"]
    model, gap = model_json._model(document, info), Fraction(info["certificate"]["gap"])
    count, formula, ising = len(model.labels), model.formula, model.terms
    states = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.int8) * 2 - 1
    values = [Fraction(one) for one in (*ising.linear, *ising.couplers, ising.offset)]
    denominator = max(one.denominator for one in values)
    products = np.column_stack([states, states[:, ising.head] * states[:, ising.tail], np.ones(len(states), int)])
    energies = products.astype(object) @ np.array([int(one * denominator) for one in values], object)
    size = len(formula.variables)
    broken, costs = score(formula, (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool))
    best = min(costs[broken == 0], default=None)
    if best is None and formula.weighted:
        return True
    broken, costs = score(formula, assignments_of(model, vote(model, states)[0]))
    is_wrong = ((broken > 0) | (costs != (best or 0))).reshape(len(states), model.copies).any(axis=1)
    ground = 0 if best is None else energies.min()
    has_right_ground = best is None or abs(ground / denominator - model.copies * model.unit_energy * best) < 1e-8
    return has_right_ground and bool((energies[is_wrong] - ground >= gap * denominator).all())


def places(value, path=()):
    """The path to every value in a JSON document."""
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield (*path, key)
        yield from places(item, (*path, key))


def mutated(document, paths, rng):
    document = copy.deepcopy(document)
    *path, key = rng.choice(paths)
    parent = document
    for step in path:
        parent = parent[step]
    value = parent[key]
    if isinstance(value, str) and value.lstrip("-").isdigit():
        choices = [str(int(value) + 1), str(int(value) - 1), "0"]
    elif isinstance(value, int | float) and not isinstance(value, bool):
        choices = [-value, value + 1, value - 1, 5 * value, value / 2, 0]
    else:
        choices = [None, [], "s", "h", value[::-1] if isinstance(value, list) else 1]
    change = rng.choice([*choices, "drop", "repeat"])
    if change == "drop":
        del parent[key]
    elif change == "repeat" and isinstance(parent, list):
        parent.insert(key, value)
    else:
        parent[key] = change
    return document


SMALL = {
    "plain": ([[1, 2, 3], [-1, -2], [2, -3, 4], [-4, -1]], {}),
    "presolved": ([[1, 2, 3], [-1, -2, -3], [1, -2, 3], [4, -1], [1, -4], [5], [-5, 2, -3, 4], [-1, 2, 3]], SUCCESS),
    "adder": ([*ripple_adder(1, "and"), [1, -2]], SUCCESS),
    "one-way": ([[1, 2], [1, 3], [-1, 2], [-1, -3], [1, -4], [-1, 4, 2]], {"chains": "one-way", "h_range": (-1, 1)}),
    "copies": ([[1, 2, 3], [-1, -2]], {"copies": 2}),
    "xor and count": ("p cnf+ 5 2\nx1 2 -3 0\n3 4 5 = 1\n", SUCCESS),
    "weighted": (WEIGHTED, {"h_range": (-1, 1)}),
    "pseudo-Boolean": ("min: +2 x1 -3 x2 x3 ;\n+2 x1 +2 x2 x3 +4 x4 <= 5 ;\n+1 x1 +1 x4 >= 1 ;\n", SUCCESS),
}


@pytest.mark.parametrize("name", SMALL)
def test_a_mutated_file_is_refused_in_one_line_or_its_claim_is_true(name):
    source, options = SMALL[name]
    document = document_of(sat2ising.compile(source, target="pegasus:3", embedder="native", **options))
    assert document["num_variables"] <= 13 and claim_is_true(document)
    unread = ("options", "version", "origins", "names", "labels", "checksum", "seal", "placement_seal", "seed")
    paths = [path for path in places(document) if not set(path) & set(unread)]
    rng, refused, judged = random.Random(0), 0, set()
    for _ in range(300):
        changed = mutated(document, paths, rng)
        verdict = sat2ising.check(json.dumps(changed).encode())
        if not verdict["proved"]:
            refused += 1
            assert "\n" not in verdict["reason"]
            continue
        info = changed["info"]["sat2ising"]
        meaning = json.dumps([changed | {"info": None}, info | {"certificate": info["certificate"]["gap"]}])
        if meaning not in judged and opens(changed):
            judged.add(meaning)
            assert claim_is_true(changed)
    assert refused > 200


def opens(document):
    """Whether the decoder could open it at all, were its checksums mended."""
    try:
        model_json._model(document, document["info"]["sat2ising"])
    except (KeyError, ValueError, TypeError):
        return False
    return True


def with_terms_changed(document, change):
    """A forgery: the shapes are changed, and h and J with them, so that the terms still add up."""
    document = copy.deepcopy(document)
    info = document["info"]["sat2ising"]
    proof = info["certificate"]["proof"]
    (layout,) = proof["copies"]
    change(proof, layout)
    places = {qubit: place for place, qubit in enumerate(document["variable_labels"])}
    linear, couplers, offset = [0] * len(places), {}, 0
    for number, *qubits in [*(term for terms in layout["gadgets"] for term in terms), *layout["links"]]:
        constant, biases, pairs = proof["shapes"][number]
        offset += constant
        for qubit, bias in zip(qubits, biases):
            linear[places[qubit]] += bias
        for i, j, value in pairs:
            key = tuple(sorted((places[qubits[i]], places[qubits[j]])))
            couplers[key] = couplers.get(key, 0) + value
    unit = info["scale"] / proof["unit"]
    return document | {
        "offset": offset * unit,
        "linear_biases": [bias * unit for bias in linear],
        "quadratic_head": [head for head, _ in couplers],
        "quadratic_tail": [tail for _, tail in couplers],
        "quadratic_biases": [value * unit for value in couplers.values()],
    }


def times(shape, factor):
    offset, biases, couplers = shape
    return [int(offset * factor), [int(b * factor) for b in biases], [[i, j, int(c * factor)] for i, j, c in couplers]]


@pytest.mark.parametrize("options", [{"chains": "one-way"}, SUCCESS], ids=str)
def test_a_forger_who_changes_h_and_j_with_the_terms_is_refused(options):
    document = document_of(sat2ising.compile([*ADDER, [1, 2, 3, 4, 5]], target="pegasus:4", **options))
    assert proved_gap(with_terms_changed(document, lambda *_: None)).gap > 1.9
    for number, shape in enumerate(document["info"]["sat2ising"]["certificate"]["proof"]["shapes"]):
        offset, biases, couplers = shape
        wrongs = [times(shape, -1), times(shape, 0), [offset + 1, biases, couplers]]
        wrongs += [[offset, biases, [[i, j, -value] for i, j, value in couplers[:1]] + couplers[1:]]] * bool(couplers)
        for wrong in wrongs:
            with pytest.raises(NotProved, match=r"gadget|link|breaking"):
                proved_gap(with_terms_changed(document, lambda proof, _: proof["shapes"].__setitem__(number, wrong)))  # noqa: B023


def test_weaker_chains_give_just_the_gap_that_is_left():
    document = document_of(sat2ising.compile(random_3sat(0, 8, 30), target="pegasus:3"))

    def weaken(proof, layout):
        for link in layout["links"]:
            proof["shapes"].append(times(proof["shapes"][link[0]], 0.25))
            link[0] = len(proof["shapes"]) - 1

    assert proved_gap(with_terms_changed(document, weaken)).gap == 1


def with_problem_of_its_own(formula):
    formula["problem"]["base"]["problem"] = copy.deepcopy(formula["problem"])


@pytest.mark.parametrize(
    "change",
    [
        lambda formula: formula["problem"].update(negated=[-1]),
        lambda formula: formula["problem"].update(reified=[[-1, "<==>", 2]]),
        lambda formula: formula["problem"].update(labels="('x2', 'x1')"),
        lambda formula: formula.update(num_variables=2**32 + 2),
        lambda formula: formula.update(masses=[2**32] * len(formula["literals"])),
        with_problem_of_its_own,
    ],
)
def test_a_formula_that_the_decoder_would_read_otherwise_than_the_checker_is_refused(change):
    text = "min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 = 1 ;\n"
    document = document_of(sat2ising.compile(text, target="pegasus:2"))
    assert sat2ising.check(json.dumps(document).encode(), text)["proved"]
    change(document["info"]["sat2ising"]["formula"])
    assert not sat2ising.check(json.dumps(document).encode(), text)["proved"]


def test_costs_in_other_units_than_the_problems_are_refused():
    document = document_of(sat2ising.compile("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 = 1 ;\n", target="pegasus:2"))
    info = document["info"]["sat2ising"]
    info["formula"]["decimals"], info["scale"] = 2, 100 * info["scale"]
    with pytest.raises(NotProved, match="other units"):
        proved_gap(document)
