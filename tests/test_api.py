"""The API takes what its users hold, and names what it takes when it cannot."""

import doctest
import gzip
import io
import lzma
import math
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import dimod
import numpy as np
import pandas
import pytest
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler
from pysat.formula import CNF, WCNF

import sat2ising
from sat2ising import Sat2IsingError
from sat2ising.core.options import Options, names_of
from sat2ising.samplers.collapsed import CollapsedSampler
from sat2ising.samplers.rotor import RotorSampler

ROWS = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
TEXT = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"

FORMS = {
    "binary file": lambda: open("f.cnf", "rb"),  # noqa: SIM115
    "text file": lambda: open("f.cnf"),  # noqa: SIM115
    "packed file": lambda: open("f.cnf.gz", "rb"),  # noqa: SIM115
    "unpacking file": lambda: gzip.open("f.cnf.gz"),  # noqa: SIM115
    "unpacking text file": lambda: gzip.open("f.cnf.gz", "rt"),  # noqa: SIM115
    "packed memory": lambda: io.BytesIO(lzma.compress(TEXT.encode())),
    "text in memory": lambda: io.StringIO(TEXT),
    "string": lambda: TEXT,
    "bytes": lambda: TEXT.encode(),
    "PySAT": lambda: CNF(from_clauses=ROWS),
    "generator": lambda: (iter(row) for row in ROWS),
    "floats": lambda: np.array(ROWS, float),
    "closing zeros": lambda: np.loadtxt("f.cnf", skiprows=1),
    "data frame": lambda: pandas.DataFrame(ROWS, columns=[1, 2]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_formula(form):
    Path("f.cnf").write_text(TEXT)
    Path("f.cnf.gz").write_bytes(gzip.compress(TEXT.encode()))
    source = FORMS[form]()
    model = sat2ising.compile(source)
    assert list(model.formula.clauses()) == ROWS and not getattr(source, "closed", False)
    assert sat2ising.solve(model, sampler="exact").status == "UNSATISFIABLE"


def test_an_open_file_keeps_its_name():
    Path("f.wcnf").write_text("2 1 0\n3 -1 0\n")
    with open("f.wcnf") as file:
        assert sat2ising.solve(file).cost == 2


def pysat_wcnf():
    formula = WCNF()
    formula.append([1, 2])
    formula.extend([[-1], [-2]], weights=[5, 3])
    return formula


@pytest.mark.parametrize(
    ("source", "weights", "cost"),
    [
        (pysat_wcnf(), None, 3),
        ({(1, 2): None, (-1,): 5, frozenset([-2]): 3}, None, 3),
        ([[1, 2], [-1], [-2]], [math.inf, 5, 3], 3),
        (np.array([[1, 2, 0], [-1, 0, 0], [-2, 0, 0]]), np.array([9.0, 5.0, 3.0]), 3),
        ([[1], [2], [-1], [-2]], [None, None, 0.1, Fraction(1, 5)], Decimal("0.3")),
    ],
)
def test_weights_are_kept(source, weights, cost):
    result = sat2ising.solve(source, weights=weights, sampler="exact")
    assert (result.status, result.cost) == ("OPTIMUM FOUND", cost)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (7, {}, "a formula is a path"),
        (None, {}, "a formula is a path"),
        ([1, 2], {}, "clause 1: 1 is not a list"),
        ([b"1 2 0\n"], {}, "clause 1: .* is not a list"),
        (["1 2 0"], {}, "clause 1: .* is not a list"),
        ([{1: False}], {}, "clause 1: .* is not a list"),
        ({0: [1, 2]}, {}, "clause 1: 0 is not a list"),
        ([[1.5]], {}, "1.5 is not a literal"),
        ([[True]], {}, "True is not a literal"),
        ([[1, 0], [0, 0]], {}, "clause 2: 0 is not a literal"),
        ([[0, 1, 0]], {}, "clause 1: 0 is not a literal"),
        ("p cnf 1 1\nword 0\n", {}, "<text>:2: 'word'"),
        (ROWS, {"weights": [1]}, "each of the 4 clauses"),
        (ROWS, {"weights": [1, 2, 3, "4"]}, "clause 4: '4' is not a weight"),
        (ROWS, {"weights": [1, 2, 3, math.nan]}, "nan is not a weight"),
        (ROWS, {"weights": [1, 2, 3, Fraction(1, 3)]}, "decimal places"),
        (TEXT, {"weights": [1, 2, 3, 4]}, "has its own"),
        (ROWS, {"num_reads": 5}, "unknown keyword 'num_reads'.*reads"),
        (ROWS, {"timeout": "5"}, "must be a number"),
        (ROWS, {"presolve": "no"}, "True or False"),
        (ROWS, {"h_range": 3}, "two numbers"),
        (ROWS, {"h_range": ("a", "b")}, "two numbers"),
        (ROWS, {"gadget": 3}, "a gadget's name"),
        (ROWS, {"sampler": len}, "a dimod sampler"),
        (ROWS, {"params": [1]}, "a dict"),
        (ROWS, {"target": 16}, "a chip's name"),
        (ROWS, {"target": "chimera:1", "embedding": {"a": [1]}}, "lists of qubits"),
    ],
)
def test_anything_else_gets_one_line(source, options, message):
    with pytest.raises(Sat2IsingError, match=message) as refusal:
        sat2ising.solve(source, **options)
    assert "\n" not in str(refusal.value)


def test_the_other_functions_refuse_in_one_line():
    model = sat2ising.compile(ROWS)
    calls = [
        lambda: sat2ising.decode(ROWS, [1, 1]),
        lambda: sat2ising.decode(model, None),
        lambda: sat2ising.decode(model, object()),
        lambda: sat2ising.decode(model, [1, 1], strict=True),
        lambda: sat2ising.load(3),
        lambda: sat2ising.save(model, io.BytesIO()),
        lambda: sat2ising.save(model.to_bqm(), "m.json"),
        lambda: sat2ising.save(model, "m.json", 3),
    ]
    for call in calls:
        with pytest.raises(Sat2IsingError):
            call()


@pytest.mark.parametrize(
    "sampler",
    [
        dimod.ExactSolver,
        dimod.ExactSolver(),
        dimod.TruncateComposite(dimod.ExactSolver(), 5),
        EmbeddingComposite(MockDWaveSampler()),
    ],
    ids=lambda sampler: type(sampler).__name__,
)
def test_sampler_objects(sampler):
    assert sat2ising.solve([[1, 2, 3], [-1], [-2]], sampler=sampler).assignment == [-1, -2, 3]


def test_an_embedding_as_a_dict():
    first = sat2ising.compile([[1, 2, 3], [-1, 2]], target="pegasus:2")
    as_tuples = {np.int64(spin): tuple(map(np.int32, chain)) for spin, chain in first.embedding.items()}
    for given in (first.embedding, as_tuples, first):
        assert sat2ising.compile([[1, 2, 3], [-1, 2]], target="pegasus:2", embedding=given).checksum == first.checksum


def test_samples_as_objects():
    model = sat2ising.compile([[2, 3, 5], [-2], [-5]])
    sampleset = dimod.ExactSolver().sample(model.to_bqm())
    sat2ising.save(model, "m.json")
    with open("m.json") as file:
        model = sat2ising.load(file)
    forms = [
        sampleset.first,
        sampleset.first.sample,
        sampleset.data(),
        sampleset.samples(),
        (sampleset.record.sample[:, ::-1], list(sampleset.variables)[::-1]),
        sampleset.to_pandas_dataframe(),
        sampleset.to_pandas_dataframe(sample_column=True),
        sampleset.to_pandas_dataframe().sort_values("energy").iloc[0],
        io.StringIO(sampleset.to_pandas_dataframe().to_csv()),
    ]
    for form in forms:
        assert sat2ising.decode(model, form).assignment == [-1, -2, 3, -4, -5]


def test_short_floats_weigh_what_they_print():
    assert str(sat2ising.solve([[1], [-1]], weights=np.array([0.1, 0.7], np.float32), sampler="exact").cost) == "0.1"


PACKAGE = Path(sat2ising.__file__).parent
MODULES_WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if b">>> " in path.read_bytes()
)
PUBLIC = [getattr(sat2ising, name) for name in sat2ising.__all__ if name != "__version__"]
PUBLIC += [CollapsedSampler, CollapsedSampler.sample, RotorSampler, RotorSampler.sample]


@pytest.mark.parametrize("name", MODULES_WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(name):
    failed, attempted = doctest.testmod(import_module(name), verbose=False)
    assert attempted and not failed


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__qualname__)
def test_every_public_function_and_class_has_an_example(public):
    assert doctest.DocTestParser().get_examples(public.__doc__)


def test_the_help_describes_every_option():
    text = sat2ising.compile.__doc__ + sat2ising.embed.__doc__ + sat2ising.solve.__doc__
    assert [name for name in names_of(Options) if f" {name}=" not in text] == []


def test_a_dict_that_may_be_a_qubo_is_refused_with_both_ways_to_say_it():
    d = {(1, 1): -3, (2, 2): 2, (1, 2): 1}
    with pytest.raises(sat2ising.Sat2IsingError, match="may be a QUBO") as refusal:
        sat2ising.solve(d)
    names = {"solve": sat2ising.solve, "dimod": dimod, "d": d}
    qubo, clauses = (eval(f"solve({way}, sampler='exact')", names) for way in str(refusal.value).split("`")[1::2])
    assert qubo.values == {1: 1, 2: 0} and clauses.values == {1: 0, 2: 1}
