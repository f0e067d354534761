"""The command line's options. Each is declared once, and means the same wherever it appears."""

import json
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any, TypeVar

import click

from sat2ising.core.options import (
    BIT_ORDERS,
    CHOICES,
    PANELS,
    POOLINGS,
    CompileOptions,
    EmbedOptions,
    Options,
    ReadOptions,
    flag,
    names_of,
)
from sat2ising.formats.models.table import FORMATS
from sat2ising.samplers.table import SAMPLERS
from sat2ising.support.errors import OptionError, excerpt

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(allow_dash=True, readable=False)
_SWITCH = {"is_flag": True}
_RANGE = {"type": float, "nargs": 2, "metavar": "LO HI"}
_COUNT = {"type": int, "metavar": "N"}
_FILE = {"type": PATH, "metavar": "FILE"}
_SPELLINGS = {
    "output": ("-o", "--output"),
    "params": ("--param",),
    "all_solutions": ("--all",),
    "as_json": ("--json",),
    "quiet": ("-q", "--quiet"),
}


def _number_or_word(text: str) -> int | str:
    return int(text) if str(text).isascii() and str(text).isdigit() else text


# name: (help, what click needs besides)
_TABLE: dict[str, tuple[str, dict[str, Any]]] = {
    "input_format": (
        "Read the formula in this format, if its name and content leave a doubt. The format opb includes WBO.",
        {},
    ),
    "maxsat": (
        "If the formula has no weights and no objective, make every constraint soft, with a weight of 1.",
        _SWITCH,
    ),
    "recompile": (
        "If FILE is a model, compile the formula that it holds again, with only the options given here.",
        _SWITCH,
    ),
    "strict": ("Turn every warning into an error.", _SWITCH),
    "allow_truncated": ("Read a file even if it has fewer clauses than its header declares.", _SWITCH),
    "names": ("Call the variables of a DIMACS file by the names in its comments.", _SWITCH),
    "max_variables": ("Refuse a formula that has more than N variables.", _COUNT),
    "max_literals": ("Refuse a formula that has more than N literals, or more than N clauses.", _COUNT),
    "max_bytes": ("Refuse a file that unpacks to more than N bytes.", _COUNT),
    "encoding": (
        "Encode the clauses with gadgets, or with one of the baseline encodings that papers compare against.",
        {},
    ),
    "gadget": (
        "Use this gadget for the clauses. Give auto, a name from `gadget list`, a JSON file, or a choice by clause "
        "width such as 3=chancellor,4=clique,tree.",
        {"metavar": "NAME"},
    ),
    "optimize": (
        "Choose what the model is made for: gap gives the largest energy gap, size the fewest spins, and success the "
        "best chance on an annealer. With the sampler rotor or qpu, solve chooses success by itself.",
        {},
    ),
    "tie_break": (
        "On a chip, override the terms that --optimize success chooses. With full, gates and adders become cells "
        "wherever they are found. With partial, every clause gets a tree with stronger terms.",
        {},
    ),
    "presolve": (
        "Simplify the formula first. The ground states still give solutions or optima, but other energies no longer "
        "count the clauses that fail.",
        _SWITCH,
    ),
    "hard_weight": (
        "Set the penalty for breaking a hard constraint. The value light usually anneals best, but is not proved safe. "
        "With the sampler rotor or qpu, solve chooses light by itself.  "
        "[default: the least that is proved safe]",
        {"type": _number_or_word, "metavar": "N|light"},
    ),
    "h_range": ("Keep the biases within this range.  [default: -1 1, or the target's]", _RANGE),
    "j_range": (
        "Keep the couplers within this range, including those of chains.  [default: -1 1, or the target's]",
        _RANGE,
    ),
    "integer": ("Make every bias and coupler a whole number within its range, without rounding.", _SWITCH),
    "round": ("With --integer, allow a rounded, inexact model where no exact one fits.", _SWITCH),
    "no_fields": ("Make every bias 0, by turning the biases into couplers to one extra spin.", _SWITCH),
    "degree": (
        "Write a polynomial whose terms are products of up to D variables, for the formats pubo and pauli.",
        {"type": int, "metavar": "D"},
    ),
    "target": (
        "Fit the model to this machine. Give chimera:M, pegasus:M, zephyr:M, king:N, complete:N, a file of solver "
        "properties or of edges, or none.",
        {"metavar": "CHIP"},
    ),
    "embedder": (
        "Choose how the model is embedded: native certifies the gap, route takes the fewest qubits, and minorminer is "
        "Ocean's embedder. With auto, native is used where it fits, and route elsewhere.",
        {},
    ),
    "chains": (
        "Override the kind of chain, which is the group of qubits that stands for one variable. A break of an equal "
        "chain costs the same both ways. A one-way chain charges less for a break that can hide no falsified clause, "
        "and is the choice of --optimize success.",
        {},
    ),
    "embedding": ("Use the chains in this file, which is a saved embedding or an embedded model.", _FILE),
    "save_embedding": ("Also write the chains to this file, as JSON that maps each spin to its qubits.", _FILE),
    "save_model": ("Also write the model file, which `decode` needs if the output is in another format.", _FILE),
    "chain_strength": (
        "Set the coupling within chains, in the units of the model before embedding.  [default: chosen from the model]",
        {"type": float, "metavar": "J"},
    ),
    "copies": (
        "Put N disjoint copies on the chip, or as many as fit, so that each read gives a sample of each.",
        {"type": _number_or_word, "metavar": "N|max"},
    ),
    "sampler": (
        f"Use this sampler. Give one of {', '.join(SAMPLERS)}, or a dimod sampler as module:Class.",
        {"metavar": "NAME"},
    ),
    "reads": ("Take N reads in each batch.  [default: the sampler's]", _COUNT),
    "successes": (
        "Sample until N reads have succeeded. --reads is then the most that are drawn, by default 10000. "
        "A paid sampler is still called only once.",
        _COUNT,
    ),
    "sweeps": ("Make N sweeps in each read.  [default: a number that grows while the reads fail]", _COUNT),
    "noise": (
        "Simulate control errors, by adding Gaussian noise of this standard deviation to the biases and couplers. "
        "Each batch gets new noise.",
        {"type": float, "metavar": "SIGMA"},
    ),
    "anneal": (
        "Override the anneal of the samplers qpu and rotor. It is tuned for a model of --optimize success, and linear "
        "for any other. A tuned anneal has a schedule and offsets that suit the model, in the same annealing time.",
        {},
    ),
    "params": (
        "Pass a parameter to the sampler. VALUE is JSON or plain text. Repeat the option for more parameters.",
        {"multiple": True, "metavar": "KEY=VALUE"},
    ),
    "resume": (
        "Fetch the answers to the paid problems that this .problems.json file lists, and submit nothing.",
        {"type": PATH, "metavar": "RECEIPT"},
    ),
    "bit_order": (
        "Say how the bit strings in counts of measurements are written. With right-to-left, qubit 0 is the last "
        "character, as in Qiskit.  [default: right-to-left]",
        {"type": click.Choice(BIT_ORDERS)},
    ),
    "all_solutions": (
        "Print each distinct solution that is found. With --timeout, keep looking for more until the time is up.",
        _SWITCH,
    ),
    "hybrid": ("Solve by repeated calls to the sampler, each with a model that fits the target.", _SWITCH),
    "propagate": ("With --hybrid, also search by unit propagation between the calls, on this computer.", _SWITCH),
    "max_calls": ("With --hybrid, stop after N calls.  [default: 10000, or no limit with --timeout]", _COUNT),
    "seed": ("Fix every random choice with this seed.  [default: the model's, or else 0]", _COUNT),
    "timeout": (
        "Stop embedding and sampling this many seconds after the start, and give the best answer so far.",
        {"type": float, "metavar": "SECONDS"},
    ),
    "budget": (
        "Plan for this many seconds of QPU time. The plan says what chance of success that buys, and how many reads "
        "to ask for.",
        {"type": float, "metavar": "SECONDS"},
    ),
    "shape": ("Give the tree gadget this shape, such as '((1 2) (3 4))'.", {"metavar": "TREE"}),
    "output": ("Write the output to this file. The file is replaced only when the output is complete.", _FILE),
    "format": (
        "Write the model in this format.  [default: by the extension of -o, or else json]",
        {"type": click.Choice(list(FORMATS))},
    ),
    "report": ("Write the figures of the run to this file, as JSON.", _FILE),
    "optima": (
        "Score the rows against the known optimal costs in this file. Each line has a file's name and its cost.",
        _FILE,
    ),
    "by": (
        "Choose which rows are pooled: size pools the files with equally many variables, and clauses those that also "
        "have equally many clauses. The others pool each folder, each file, or all files.  [default: size]",
        {"type": click.Choice(POOLINGS)},
    ),
    "over": (
        "Draw curves over this number, such as sweeps or variables. Give none for no curves.  "
        "[default: a number that varies]",
        {"metavar": "NAME"},
    ),
    "panel": (
        "Draw only this panel. Repeat the option for more panels.  [default: success, time, and those that vary]",
        {"type": click.Choice(PANELS), "multiple": True},
    ),
    "log": ("Draw success on a logarithmic axis.", _SWITCH),
    "plain": ("Draw the plot for a paper, with short legends and no notes.", _SWITCH),
    "as_json": ("Print the result as JSON.", _SWITCH),
    "quiet": ("Print no summary and no progress. Warnings are still printed.", _SWITCH),
}

DEGREE_FOR_COMMAND = "With --sampler command and the format pubo or pauli, allow terms of up to D variables."
TIMEOUT_FOR_EMBEDDING = "With --target, try to finish the embedding within this many seconds."
FOR_DWAVE_FORMAT = {
    "anneal": "With --format dwave, override the anneal. It is tuned for a model of --optimize success.",
    "params": "With --format dwave, add a parameter for the solver. VALUE is JSON or plain text.",
}

READ = ("strict", *names_of(ReadOptions))
MACHINE = ("h_range", "j_range", "integer", "round", "no_fields")
COMPILE = names_of(CompileOptions)
EMBED = names_of(EmbedOptions)
SAMPLE = ("sampler", "reads", "successes", "sweeps", "noise", "anneal", "params")
ROWS = ("optima", "by")
PLOT = ("over", "panel", "log", "plain")
HYBRID = ("hybrid", "max_calls")
RUN = ("seed", "timeout", "report", "quiet")


_SUGGESTED = ("gadget", "sampler", "target")


def _complete(_: click.Context, option: click.Parameter, start: str) -> list[Any]:
    """The known names for an option that also takes free text; failing those, file names."""
    from click.shell_completion import CompletionItem

    from sat2ising.compiler.gadgets.catalogue import CATALOGUE

    known = {
        "gadget": ["auto", *CATALOGUE],
        "sampler": list(SAMPLERS),
        "target": ["chimera", "pegasus", "zephyr", "king:", "complete:"],
    }
    return [name for name in known[str(option.name)] if name.startswith(start)] or [CompletionItem(start, type="file")]


def _opposite(switch: str) -> str:
    return switch.replace("--no-", "--") if switch.startswith("--no-") else switch.replace("--", "--no-")


def with_options(*names: str, repeatable: Iterable[str] = (), **helps: str) -> Callable[[F], F]:
    """`helps` are for those that do less, or other, in this command."""

    def decorate(function: F) -> F:
        for name in reversed(names):
            text, settings = _TABLE[name]
            text = helps.get(name, text)
            if name in CHOICES:
                settings = {"type": click.Choice(CHOICES[name])}
            if (default := getattr(Options, name, None)) and not settings.get("is_flag"):
                text += f"  [default: {default}]"
            if name in _SUGGESTED:
                settings = settings | {"shell_complete": _complete}
            spellings = _SPELLINGS.get(name, (flag(name),))
            if name in repeatable:
                settings = settings | {"multiple": True}
                if settings.get("is_flag"):
                    spellings = (f"{spellings[0]}/{_opposite(spellings[0])}",)
                    settings["default"] = ()
            function = click.option(*spellings, name, help=text, **settings)(function)
        return function

    return decorate


def options_from(given: dict[str, Any]) -> Options:
    """The pipeline's options among a command's arguments."""
    values = {field.name: given[field.name] for field in fields(Options) if given.get(field.name) is not None}
    values["params"] = dict(map(parameter, given.get("params", ())))
    return Options(**values)


def parameter(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not key or not equals:
        raise OptionError(f"--param takes KEY=VALUE, not {excerpt(text)}")
    try:
        return key, json.loads({"True": "true", "False": "false", "None": "null"}.get(value, value))
    except ValueError:
        return key, value
