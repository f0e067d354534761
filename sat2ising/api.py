"""The Python API. Keyword options are those of the command line, with `_` for `-`."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sat2ising.answers.reads import Reads
from sat2ising.answers.result import Result
from sat2ising.answers.tally import Tally
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.options import Chip, DecodeOptions, Options, ReadOptions, RowOptions, SampleOptions, names_of
from sat2ising.core.samples import Samples
from sat2ising.formats.formulas.objects import formula_from_object
from sat2ising.formats.formulas.programs.recognition import is_cqm
from sat2ising.formats.models.table import save_model
from sat2ising.formats.quadratic.objects import terms_of_object
from sat2ising.formats.quadratic.terms import formula_of_terms
from sat2ising.formats.samples.sampleset import to_sampleset
from sat2ising.formats.samples.table import read_samples, samples_from
from sat2ising.formats.source import formula_of, opened, read_model_file, read_source, with_names
from sat2ising.samplers.given import tally_of
from sat2ising.solving import automatic, pipeline
from sat2ising.solving.report import model_report, run_report
from sat2ising.support.errors import OptionError, Sat2IsingError, brief
from sat2ising.support.files import Input, OpenFile, display_name, read_json
from sat2ising.support.limits import MOST_BYTES, WIDEST_SHOWN
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    import dimod
    from matplotlib.figure import Figure

__all__ = [
    "Model",
    "Result",
    "check",
    "compile",
    "decode",
    "draw",
    "embed",
    "explain",
    "load",
    "plan",
    "sample",
    "save",
    "solve",
    "stats",
]

Path = str | os.PathLike[str]

# Text that is a formula and not a path: several lines, a DIMACS header, a clause, or a statement of OPB.
_DIMACS_TEXT = re.compile(r".*[\r\n]|\s*p\s+(?:w?cnf|knf\s|nae\s)|[-\shxk\d]*(?:\s0|[<>]?=\s*\d+)\s*$|.*;\s*$")


def compile(source: Any, **options: Any) -> Model:
    """Compile a SAT, MaxSAT or pseudo-Boolean problem into an Ising model. With a `target`, embed it on that chip too.

    Args:
        source: The formula, in one of these forms:
            - A path, an open file, or a file's content as `str` or `bytes`, plain or compressed.
            - Clauses, as lists or an array of DIMACS literals, or as lists of names such as `["rain", "-dry"]`.
            - A dict from each clause to its weight.
            - PySAT's `Formula`, `CNF`, `WCNF`, `CNFPlus` or `WCNFPlus`, or dimod's `ConstrainedQuadraticModel`.
            - dimod's `BinaryQuadraticModel`, or a networkx graph, whose largest cut is then sought.
            - A `Model` or its file, which is only fitted to the machine, unless `recompile` is True.
        **options: The keywords below, which are shown with their defaults. None also stands for the default.

    Options for reading:
        weights=None: A weight for each clause of a list or an array. None or infinity makes a clause hard.
        input_format=None: "cnf", "wcnf", "opb", "lp", "mps", "cqm", "bqm", "coo", "qbsolv" or "maxcut", if a file's
            name and content leave a doubt.
        maxsat=False: If the formula has no weights and no objective, make every constraint soft, with weight 1.
        names=False: Call the variables of a DIMACS file by the names in its comments.
        allow_truncated=False: Read a file that ends short of its declared clauses.
        max_variables=500_000_000, max_literals=1_000_000_000, max_bytes=16 * 2**30: Refuse larger input.
        recompile=False: If `source` is a model, start again from the formula that it holds.

    Options for the model:
        optimize="gap": "gap" gives exact energies with the largest gap, "size" the fewest spins, and "success" the
            model that an annealer solves most often.
        gadget="auto": The penalty that stands for a clause: a name from `sat2ising gadget list`, a JSON file, or a
            choice by the clause's width, such as "3=chancellor,4=clique,tree".
        encoding="gadgets": "choi" and "nusslein-2nm" are the baselines that papers compare against.
        presolve=False: Simplify the formula first. That keeps satisfiability and the optimum, but not every energy.
        hard_weight=None: The penalty of a hard constraint beside soft ones. The default is the least that is proved
            safe. "light" anneals best, but is not proved safe, and implies `optimize="success"` with the default
            gadgets.
        tie_break="auto": On a chip, "full" makes `optimize="success"` use cells, and "partial" trees.
        degree=None: The highest order of a term, for a model that will be saved in the format "pubo" or "pauli".

    Options for the machine:
        h_range=None, j_range=None: The (low, high) ranges of the biases and of the couplers. The default is the
            target's range, or else (-1, 1).
        integer=False: Make every h and J a whole number within its range, exactly.
        round=False: With `integer`, allow a rounded, inexact model where no exact one fits.
        no_fields=False: Make every h 0, by turning the biases into couplers to one extra spin.
        target=None: The chip to embed on. `embed` describes its forms, and the options that go with it: `embedder`,
            `chains`, `chain_strength`, `embedding` and `copies`.

    Options for the run:
        seed=None: Fixes every random choice. The default is the seed of a model that is given, or else 0.
        timeout=None: Seconds, within which the embedder hurries to finish.
        strict=False: Raise an error in place of each warning.

    Returns:
        A `Model`. Its `to_bqm()` is the form that any dimod sampler takes.

    Raises:
        Sat2IsingError: The input cannot be read, or the model does not fit the machine. If an option is unknown,
            invalid or in conflict with another, the error is also a `ValueError`.

    Example:
        >>> import sat2ising
        >>> sat2ising.compile([[1, 2, -3]])
        <Model: 4 spins, 4 couplers, scale 4>
        >>> sat2ising.compile("p cnf 2 2\\n1 2 0\\n-1 0\\n").labels.tolist()
        [1, 2]
    """
    return pipeline.build(*_start(source, options))


def embed(model: Model, target: Any, **options: Any) -> Model:
    """Embed a model on a chip, so that each spin becomes a chain of qubits, and scale it to the chip's ranges.

    Args:
        model: A `Model` from `compile` or `load`. It is not changed.
        target: The chip, in one of these forms:
            - A name: "chimera:M", "pegasus:M", "zephyr:M", "king:N", or "complete:N" for N fully coupled spins.
            - The path of a file of solver properties or of edges.
            - A dict of solver properties, a networkx graph, a list of edges, or a structured dimod sampler.
        **options: The keywords below, and the options for the machine and for the run that `compile` lists.

    Options:
        embedder="auto": "native" certifies the gap, "route" takes the fewest qubits, and "minorminer" is Ocean's
            embedder. "auto" is "native" where that fits, and otherwise "route".
        chains="auto": "equal" or "one-way" overrides the kind of chain that `optimize` chooses.
        chain_strength=None: The chains' coupling, in the units of the model before embedding. By default it is worked
            out from the model.
        embedding=None: The chains to use: a dict from spin to qubits, a list of those for copies, an embedded model, or
            a file that holds one of these.
        copies=None: The number of disjoint copies to put on the chip, or "max". Each read then samples them all.

    Returns:
        A `Model` whose `labels` are qubits. Its `embedding` holds the chains, and its `certified_gap` the proved gap,
            if there is one. A complete target needs no chains, so `embedding` is then None.

    Raises:
        Sat2IsingError: The model does not fit the chip, or the target or an option is invalid.

    Example:
        >>> import sat2ising
        >>> embedded = sat2ising.embed(sat2ising.compile([[1, 2, -3], [-1, 3]]), "pegasus:2")
        >>> {1, 2, 3} <= embedded.embedding.keys(), embedded.certified_gap
        (True, 4.0)
    """
    return compile(model, target=target, **options)


def sample(model: Model, **options: Any) -> "dimod.SampleSet":
    """Sample a model, and return the batch of reads that holds the best answer, as a `dimod.SampleSet`.

    Args:
        model: A `Model` from `compile`, `embed` or `load`.
        **options: The options for sampling that `solve` lists: `sampler`, `reads`, `successes`, `sweeps`, `noise`,
            `anneal`, `params`, `all_solutions` and `timeout`. `seed` and `strict` are as for `compile`.

    Returns:
        A `SampleSet` of ±1 by the model's `labels`, where +1 is true. `decode` turns it into an answer.

    Raises:
        Sat2IsingError: An option is invalid, the sampler fails, or it is stopped before its first read.

    Example:
        >>> import sat2ising
        >>> reads = sat2ising.sample(sat2ising.compile([[1, 2], [-1]]), sampler="exact")
        >>> int(reads.first.sample[1]), int(reads.first.sample[2]), float(reads.first.energy)
        (-1, 1, 0.0)
    """
    tally = pipeline.solve(*_start(model, options), always_sample=True)
    if tally.best_samples is None:
        raise Sat2IsingError("stopped before the first read")
    return to_sampleset(tally.best_samples, tally.model)


def decode(model: Model, samples: Any, bit_order: str | None = None, names: bool = False, **unknown: Any) -> Result:
    """Turn samples of a model, from any sampler, into the best answer that they hold, checked against the formula.

    Each chain is read by a vote of its qubits. A broken chain then gets the other value if that falsifies less.

    Args:
        model: The `Model` that was sampled.
        samples: A dimod `SampleSet`, a file of samples, an array with a row for each read, dicts by label, counts of
            bit strings, or a pandas `DataFrame`. The values are ±1, or 0 and 1.
        bit_order: Where the first spin stands in a bit string of counts. "right-to-left", the default, puts it on the
            right, as Qiskit does. The other value is "left-to-right".
        names: If True, call the variables of a DIMACS file by the names in its comments.

    Returns:
        A `Result`. If no read is a solution, its `assignment` is None, and `nearest` is the best assignment.

    Raises:
        Sat2IsingError: The samples cannot be read or are not of this model, or a keyword is unknown.

    Example:
        >>> import sat2ising
        >>> result = sat2ising.decode(sat2ising.compile([[1, 2], [-1]]), [{1: 1, 2: -1}, {1: -1, 2: 1}])
        >>> result.status, result.assignment, result.figures["success"]
        ('SATISFIABLE', [-1, 2], 0.5)
    """
    _reject_keywords(unknown, ["model", "samples", "bit_order", "names"])
    monitor = Monitor()
    with monitor.stage("decode"):
        tally = tally_of(_model(model, names), _samples(samples, model, bit_order), monitor)
    return _result(tally, tally, None, monitor)


def solve(source: Any, **options: Any) -> Result:
    """Solve a formula or a model: compile it, embed it if there is a `target`, sample it, and verify the best answer.

    Given a formula, `solve` chooses a strategy itself, unless one of these options names one, even by its default
    value: `encoding`, `gadget`, `optimize`, `hard_weight`, `presolve`, `hybrid`, `propagate`, `embedder`,
    `embedding` or `chain_strength`.

    - For the samplers "rotor" and "qpu", it compiles with `optimize="success"`, and with `hard_weight="light"` if the
      formula has weights. It keeps the default model with `integer`, or if the other does not fit.
    - With no `target` and no `sampler`, it samples the default model, and goes on with hybrid runs while the answer is
      in doubt. Given a `timeout`, it does the same for "collapsed", "neal", "tabu", "sqa", "steepest" and "random".
    - In every other case it samples the default model.

    Args:
        source: A formula in any form that `compile` takes, or a `Model` or its file.
        **options: The keywords below, which are shown with their defaults, and all those of `compile` and `embed`.

    Options for sampling:
        sampler="collapsed": The default is our own simulated annealer. "rotor" simulates a D-Wave, and "qpu" submits to
            a real one, which costs money. "exact" finds a ground state of a model of small treewidth. The others are
            "neal", "tabu", "sqa", "steepest", "random", "command" for an external program, "module:Class", or any dimod
            sampler.
        reads=None: The number of reads in a batch. The default is the sampler's.
        successes=None: Sample until so many reads have succeeded. `reads` is then the most in all, by default 10,000.
            A paid sampler is still called only once.
        sweeps=None: The number of sweeps in a read. By default, runs get longer as they fail.
        params=None: A dict of further parameters for the sampler.
        noise=0.0: The standard deviation of Gaussian errors on h and J, which are drawn afresh for each batch.
        anneal="auto": For "rotor" and "qpu", "linear" or "tuned". A model of `optimize="success"` gets "tuned".
        all_solutions=False: Look for many distinct solutions, and use all of any `timeout` for that. The sampler
            "exact" lists them all, up to a limit.
        timeout=None: Stop embedding and sampling so many seconds after the start, with the best answer so far.

    Options for a hybrid run:
        hybrid=False: Solve by repeated calls to the sampler, each on a part of the formula that fits the `target`.
        propagate=False: With `hybrid`, also search by unit propagation between the calls, on this computer.
        max_calls=None: With `hybrid`, stop after so many calls. The default is 10,000, or no limit with a `timeout`.

    Returns:
        A `Result`. Its `figures["strategy"]` holds the command-line arguments of the strategy that gave the answer.
            Finding no solution is no error: the `status` is then "UNKNOWN", unless it is proved that there is none.

    Raises:
        Sat2IsingError: The input or an option is invalid, the model does not fit the machine, or the sampler fails.

    Example:
        >>> import sat2ising
        >>> result = sat2ising.solve([["rain", "sprinkler"], ["-rain", "wet"], ["-sprinkler"]])
        >>> result.status, result.values
        ('SATISFIABLE', {'rain': 1, 'sprinkler': 0, 'wet': 1})
        >>> result = sat2ising.solve([[1, 2], [-1], [-2]], weights=[None, 3, 5], sampler="exact")
        >>> result.status, result.cost, result.assignment
        ('OPTIMUM FOUND', 3, [1, -2])
    """
    named = [name for name, value in options.items() if value is not None]
    formula, checked, monitor = _start(source, options)
    outcome = automatic.solve(formula, checked, named, monitor)
    result = _result(outcome.first, outcome.answer, checked.seed, monitor)
    return replace(result, figures=result.figures | outcome.figures())


def explain(
    model: Any, samples: Any = None, bit_order: str | None = None, names: bool = False, **unknown: Any
) -> dict[str, Any]:
    """Say why a batch of reads failed: which constraints fail, which chains break, and what to try next.

    Args:
        model: A `Result`, which has its own samples, or else a `Model` or its file.
        samples: The model's samples, in any form that `decode` takes.
        bit_order: The order of the bits in a key of counts, as for `decode`.
        names: If True, call the variables of a DIMACS file by the names in its comments.

    Returns:
        The dict that `sat2ising explain --json` prints. `constraints` and `chains` list those that fail or break, each
            with its `share` of the reads, the worst first. `nearest` is the best assignment. Each entry of `advice` has
            a `reason`, a `command`, and the same command's `options` as keywords.

    Raises:
        Sat2IsingError: There are no reads to explain, a `Result` comes with `samples`, or the samples are not of this
            model.

    Example:
        >>> import sat2ising
        >>> found = sat2ising.explain(sat2ising.compile([[1, 2], [-1]]), [{1: 1, 2: -1}, {1: -1, 2: 1}])
        >>> [(one["name"], one["share"]) for one in found["constraints"]], found["nearest"]
        ([('clause 2: -1 0', 0.5)], [-1, 2])
    """
    from sat2ising.advice.explain import explanation

    _reject_keywords(unknown, ["model", "samples", "bit_order", "names"])
    path = os.fsdecode(model) if isinstance(model, str | os.PathLike) else None
    if isinstance(model, Result):
        if samples is not None:
            raise OptionError("a Result has its own samples: give it alone, or give a model with samples")
        reads = model.make_reads() if model.make_reads else None
        if reads is None:
            raise Sat2IsingError("this result has no reads to explain: it needed no sampler, or was stopped before one")
        if isinstance(reads, Reads):
            named = _model(reads.model, names)
            reads = replace(reads, model=named, formula=named.formula)
        return explanation(reads, None)
    model = _model(model if _as_input(model) is None else load(model), names)
    if samples is None:
        raise OptionError("explain takes a model with its samples, or a Result")
    return explanation(Reads.of(model, _samples(samples, model, bit_order)), path)


def plan(source: Any, budget: float | None = None, **options: Any) -> dict[str, Any]:
    """Try the few settings that make sense for a formula, and recommend the options with which to solve it.

    With a `target`, it embeds a few candidate models, and simulates an annealer on each. No QPU time is spent. Without
    one, it tries the classical strategies for up to 10 seconds each.

    Args:
        source: A formula in any form that `compile` takes, but not a compiled model.
        budget: The seconds of QPU time that may be spent, which needs a D-Wave chip as the `target`. The plan then says
            how many reads to ask for, and what chance of a solution they buy.
        **options: `target`, `h_range`, `j_range`, `integer`, `no_fields`, `seed`, `strict`, and the options for
            reading, all as for `compile`. After `timeout` seconds, the plan goes by what it has measured so far.

    Returns:
        The dict that `sat2ising plan --json` prints. `candidates` holds the options and the figures of each setting.
            `recommended` holds the command-line arguments for `sat2ising solve`, without the file and the target, and
            `reasons` says why. With a budget, `reads`, `qpu_seconds` and `chance` say what it buys.

    Raises:
        Sat2IsingError: The input is a compiled model or cannot be read, an option is one that `plan` chooses itself, or
            the budget buys no read.

    Example:
        >>> import sat2ising
        >>> found = sat2ising.plan([[1, 2, -3], [-1, 3]])
        >>> found["candidates"][0]["status"], found["recommended"][-2:]
        ('SATISFIABLE', ['--timeout', '10'])
    """
    from sat2ising.advice.plan import make_plan

    return asdict(make_plan(*_start(source, options), _plain(budget)))


def stats(source: Any, samples: Any = None, bit_order: str | None = None, **options: Any) -> Any:
    """Return the figures of a model, such as its size and its gap, or a summary of the rows that `bench` wrote.

    Args:
        source: A `Model`, a formula in any form that `compile` takes, a `Result`, which stands for its model and its
            samples, or a file of rows from `sat2ising bench`.
        samples: The model's samples, in any form that `decode` takes. They add figures such as the success rate and the
            share of broken chains.
        bit_order: The order of the bits in a key of counts, as for `decode`.
        **options: For a formula or a model, the options of `compile`. For rows, only the two below.

    Options for rows:
        by="size": Which files are pooled: those with as many variables ("size"), or as many clauses too ("clauses"), or
            each "folder", each "file", or "all".
        optima=None: A file of known costs to score the rows against, with a file's name and its cost on each line.

    Returns:
        What `sat2ising stats --json` prints: a dict of figures by name or, for rows, a list of such dicts.

    Raises:
        Sat2IsingError: The input cannot be read, an option does not apply to it, or a `Result` has no samples.

    Example:
        >>> import sat2ising
        >>> figures = sat2ising.stats([[1, 2, -3]])
        >>> figures["variables"], figures["spins"], figures["couplers"], figures["gap"]
        (3, 4, 4, 4.0)
    """
    from sat2ising.bench.reading import holds_rows
    from sat2ising.bench.summary import groups_in, summary_json

    source, samples = _unpacked(source, samples)
    rows = RowOptions.among({name: _plain(options.pop(name, None)) for name in ("optima", "by")})
    if (file := _as_input(source)) is not None:
        name = display_name(file)
        first, blocks = opened(file, options.get("max_bytes") or MOST_BYTES)
        if holds_rows(first):
            if samples is not None or options:
                raise OptionError(f"{name} holds rows of bench, so stats takes no samples and no options of a run")
            return summary_json(groups_in(b"".join(blocks), name, rows, Monitor()))
        source = io.BytesIO(b"".join(blocks))
        source.name = name
    rows.reject()
    model = compile(source, **options)
    return model_report(model, None if samples is None else _samples(samples, model, bit_order), Monitor())


def check(model: Any, formula: Any = None, **options: Any) -> dict[str, Any]:
    """Prove an embedded model's certified gap again, in exact arithmetic and independently of the compiler.

    Args:
        model: A `Model` or a model file.
        formula: A formula in any form that `compile` takes. If it is given, the model must be of that formula.
        **options: With a `target`, in any form that `embed` takes, the model must also fit that chip. `h_range` and
            `j_range` replace the chip's ranges. `strict` and the options for reading, except `recompile`, are as for
            `compile`.

    Returns:
        The dict that `sat2ising check --json` prints. `gap` is the gap that the proof gives, `claimed_gap` the one that
            the model states, and `trusted` lists any steps that the proof does not cover. A proof that fails or is
            missing raises nothing: `proved` is then False, and `reason` says why.

    Raises:
        Sat2IsingError: A file cannot be read, or the formula or an option is invalid.

    Example:
        >>> import sat2ising
        >>> verdict = sat2ising.check(sat2ising.compile([[1, 2, -3], [-1, 3]], target="pegasus:2"))
        >>> verdict["proved"], verdict["gap"], verdict["trusted"]
        (True, 4.0, [])
    """
    from sat2ising.solving.checking import check_document, document_of

    _reject_keywords(options, ["target", "h_range", "j_range", "strict", "weights", *names_of(ReadOptions)])
    file = _as_input(model)
    source, checked, monitor = _start([] if formula is None else formula, options)
    given = None if formula is None else (source.formula if isinstance(source, Model) else source, "the formula")
    if file is None:
        return check_document(document_of(_model(model)), "the model", given, checked, monitor)
    return check_document(read_json(file), display_name(file), given, checked, monitor)


def draw(what: Any, samples: Any = None, **options: Any) -> "Figure":
    """Draw a gadget, a model's chains, the energies of samples, or the rows of `bench`, as a matplotlib figure.

    Args:
        what: The name or the file of a gadget or a cell, an embedded `Model` or its file, a `SampleSet` or its file, a
            `Result`, which stands for its model and its samples, or a file of rows from `sat2ising bench`.
        samples: Samples of the model, in any form that `decode` takes. Their energies are then drawn, and the model
            need not be embedded.
        **options: The keywords below, which are shown with their defaults.

    Options for a gadget:
        k=3: The number of literals in the gadget's clause.
        shape=None: The shape of the tree gadget, such as "((1 2) (3 4))".
        chip="pegasus": Whose cell is meant: "pegasus", "zephyr" or "complete".

    Options for a model:
        breaks=False: With samples, draw the chains, coloured by how often they break, and not the energies.
        target=None: A real chip, in any form that `embed` takes, to show its missing qubits.
        bit_order=None, names=False: These are as for `decode`.

    Options for rows:
        over=None: The number to draw curves over, such as "sweeps", or "none". The default is one that varies.
        panel=None: The panel or panels to draw, of "spins", "gap", "qubits", "certified-gap", "cost", "success", "time"
            and "qpu-time". The default is success, time, and those that vary.
        log=False: Put success on a logarithmic axis.
        plain=False: Use short legends and no notes, as for a paper.
        by=None, optima=None: These are as for `stats`.

    Returns:
        A `matplotlib.figure.Figure`. Its `savefig` writes it to a file.

    Raises:
        Sat2IsingError: matplotlib is not installed, the input has no picture, or an option is invalid.

    Example:
        >>> import io, sat2ising
        >>> picture = io.StringIO()
        >>> sat2ising.draw("tree", k=4).savefig(picture, format="svg")
        >>> "<svg" in picture.getvalue()
        True
    """
    from sat2ising.compiler.gadgets.lookup import is_name, named_gadget
    from sat2ising.pictures.canvas import styled
    from sat2ising.pictures.gadget import draw_gadget
    from sat2ising.pictures.subjects import draw_file, draw_model, draw_sampleset

    _reject_keywords(options, ["k", "shape", "chip", "target", "bit_order", "breaks", "names", *names_of(RowOptions)])
    target = _target(options.pop("target", None))
    given = {name: _plain(value) for name, value in options.items()}
    rows, k = RowOptions.among(given), given.get("k")
    if k is not None and (type(k) is not int or not 1 <= k <= WIDEST_SHOWN):
        raise OptionError(f"k must be a whole number from 1 to {WIDEST_SHOWN}, not {brief(k)}")
    what, samples = _unpacked(what, samples)
    if given.get("breaks") and samples is None:
        raise OptionError("breaks= needs a model with its samples, or a Result")
    with styled() as figure:
        if isinstance(what, str) and (is_name(what) or k or given.get("shape")):
            draw_gadget(figure, named_gadget(what, k, given.get("shape"), given.get("chip")))
        elif hasattr(what, "record"):
            draw_sampleset(figure, what, "samples")
        elif (file := _as_input(what)) is None or (what := draw_file(figure, file, rows, Monitor())):
            reads = None if samples is None else _samples(samples, _model(what), given.get("bit_order"))
            draw_model(figure, _model(what, bool(given.get("names"))), reads, target, "draw", bool(given.get("breaks")))
        else:
            return figure
    rows.reject()
    return figure


def load(path: Path | OpenFile, **unknown: Any) -> Model:
    """Read a model file, as `save` and `sat2ising compile` write it in the format "json".

    Args:
        path: The file's path, or an open file, which is left open. The file may be compressed.

    Returns:
        The `Model`, with its formula and any embedding.

    Raises:
        Sat2IsingError: The file cannot be read, is damaged, or is not a model file. The other formats of `save` are
            only for export, and cannot be loaded.

    Example:
        >>> import pathlib, tempfile, sat2ising
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.json")
        ...     sat2ising.save(sat2ising.compile([[1, 2, -3]]), path)
        ...     sat2ising.load(path)
        <Model: 4 spins, 4 couplers, scale 4>
    """
    _reject_keywords(unknown, ["path"])
    file = _as_input(path)
    if file is None:
        raise Sat2IsingError(f"load takes a path or an open file, not {brief(path)}")
    return read_model_file(file)


def save(
    model: Model,
    path: Path,
    format: str | None = None,
    degree: int | None = None,
    anneal: str = "auto",
    params: Mapping[str, Any] | None = None,
    **unknown: Any,
) -> None:
    """Write a model to a file, which is replaced only once its new content is complete.

    Args:
        model: The `Model` to write.
        path: The file's path. If it ends in ".gz", the file is compressed.
        format: "json" is the model file, which `load` reads. The formats for export are "qubo-json", "bqm", "coo",
            "qbsolv", "mqlib", "lp", "matrix", "max2xor", "maxcut", "pubo", "pauli" and "dwave". The default is the
            format that the extension implies, or else "json".
        degree: The highest order of a term in the formats "pubo" and "pauli".
        anneal: In the format "dwave", "tuned" adds an anneal schedule and offsets that are chosen for the model.
        params: In the format "dwave", a dict of further parameters for the solver.

    Raises:
        Sat2IsingError: The file cannot be written, the format is unknown, or it cannot hold this model or these
            arguments.

    Example:
        >>> import os, tempfile, sat2ising
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sat2ising.save(sat2ising.compile([[1, 2, -3]]), os.path.join(folder, "model.qubo"))
        ...     os.listdir(folder)
        ['model.qubo']
    """
    _reject_keywords(unknown, ["model", "path", "format", "degree", "anneal", "params"])
    if not isinstance(path, str | os.PathLike):
        raise Sat2IsingError(f"save takes a path, since it replaces a file atomically, not {brief(path)}")
    sampling = Options(anneal=anneal, params={} if params is None else params).only(SampleOptions)
    save_model(compile(_model(model), degree=degree), os.fsdecode(path), format, Monitor(), sampling)


def _unpacked(subject: Any, samples: Any) -> tuple[Any, Any]:
    """Return the model and the samples of a `Result`. Any other subject and its samples are returned as they are."""
    if not isinstance(subject, Result):
        return subject, samples
    if subject.samples is None:
        raise Sat2IsingError("this result has no samples: it is of a hybrid run, or needed no sampler")
    return subject.model, subject.samples


def _samples(samples: Any, model: Model, bit_order: str | None) -> Samples:
    file = _as_input(samples)
    if file is None:
        return samples_from(samples, model, Monitor(), DecodeOptions(bit_order), "samples")
    return read_samples(file, model, Monitor(), DecodeOptions(bit_order))


def _result(tally: Tally, answer: Tally, seed: int | None, monitor: Monitor) -> Result:
    """Return the verdict and the solutions of `answer`, with the figures, the model and the samples of `tally`."""
    result = replace(answer.result(), figures=run_report(tally, seed, monitor), make_reads=tally.best_reads)
    if tally.is_hybrid:
        return result
    make_samples = partial(to_sampleset, tally.best_samples, tally.model) if tally.best_samples else None
    return replace(result, model=tally.model, make_samples=make_samples)


def _target(target: Any) -> str | Chip | None:
    if target is None or isinstance(target, str | os.PathLike):
        return target if target is None else os.fsdecode(target)
    from sat2ising.machines.objects import device_from_object

    return device_from_object(target)


def _start(source: Any, keywords: dict[str, Any]) -> tuple[Formula | Model, Options, Monitor]:
    """Check the keywords and read the source. Return the formula or the model, the options, and the run's monitor."""
    _reject_keywords(keywords, [*names_of(Options), "weights", "recompile"])
    recompile = keywords.pop("recompile", False)
    weights = keywords.pop("weights", None)
    keywords["target"] = _target(keywords.get("target"))
    options = Options(**{name: _plain(value) for name, value in keywords.items() if value is not None})
    monitor = Monitor(options.timeout, options.strict)
    file = _as_input(source)
    if weights is not None and (file is not None or isinstance(source, Model)):
        raise OptionError("weights= goes with a list or an array of clauses: a file or a model has its own")
    if isinstance(source, Model):
        source = with_names(source, "the model", monitor) if options.names else source
        return (formula_of(source, options.maxsat) if recompile else source), options, monitor
    if file is not None:
        read = read_source(file, options.only(ReadOptions), monitor)
        return (formula_of(read, options.maxsat) if recompile else read), options, monitor
    terms = terms_of_object(source)
    if (terms or is_cqm(source)) and weights is not None:
        raise Sat2IsingError(f"this {type(source).__name__} has its own weights: leave out weights=")
    if terms:
        return formula_of_terms(terms, f"the {type(source).__name__}", options.only(ReadOptions)), options, monitor
    if is_cqm(source):
        from sat2ising.formats.formulas.programs.reader import formula_of_cqm

        return formula_of_cqm(source, options.only(ReadOptions), monitor), options, monitor
    return formula_from_object(source, weights, options.maxsat), options, monitor


def _reject_keywords(given: dict[str, Any], accepted: list[str]) -> None:
    for name in given:
        if name not in accepted:
            raise OptionError(f"unknown keyword {brief(name)}: the keywords are {', '.join(accepted)}")


def _plain(value: Any) -> Any:
    """Return an option's value in the type that the command line would give it."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Model) and value.placed:
        return value.embeddings
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    return _plain(value.tolist()) if isinstance(value, np.ndarray | np.generic) else value


def _model(value: Any, names: bool = False) -> Model:
    if not isinstance(value, Model):
        raise Sat2IsingError(f"{brief(value)} is not a Model: sat2ising.compile and sat2ising.load give one")
    return with_names(value, "the model", Monitor()) if names else value


def _as_input(source: Any) -> Input | None:
    """Return a path, an open file, or a file's content as input for the readers. Return None for any other object."""
    if isinstance(source, str) and _DIMACS_TEXT.match(source) and not os.path.exists(source):
        source = source.encode(errors="replace")
    if isinstance(source, bytes | bytearray | memoryview):
        content = io.BytesIO(source)
        content.name = "<text>"
        return content
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return source if isinstance(source, OpenFile) else None
