"""What several commands do alike: find their input, guard their outputs, and print models and answers."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.options import options_from
from sat2ising.cli.terminal import Terminal
from sat2ising.errors import OptionError, Sat2IsingError, printable
from sat2ising.formats.table import choose_format, save_model
from sat2ising.options import Options, flag

if TYPE_CHECKING:
    from sat2ising.decoding import Tally
    from sat2ising.model import Model

_OUTPUTS = ("output", "report", "save_embedding", "plot")


def input_path(path: str | None, what: str = "FILE") -> str:
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError(f"Missing {what}: give a path, or pipe it in.")
    return "-" if path is None else path


def check_paths(inputs: Sequence[str], given: dict[str, Any]) -> None:
    """Fail before the work, not after it, if an output cannot be written or would destroy something."""
    from sat2ising.files import same_file

    if list(inputs).count("-") > 1:
        raise OptionError("only one input can come from standard input")
    taken = [(path, "an input") for path in (*inputs, *_files_named_by_options(given))]
    for name in _OUTPUTS:
        path = given.get(name)
        if path is None or path == "-":
            continue
        for other, role in taken:
            if same_file(path, other):
                raise Sat2IsingError(f"{path}: {flag(name)} would overwrite {role}")
        if os.path.isfile(path) and re.search(r"\.(w?cnf|dimacs)(\.(gz|bz2|xz))?$", path, re.I):
            raise Sat2IsingError(f"{path}: {flag(name)} would overwrite a formula")
        if os.path.isdir(path or ".") or not os.path.isdir(os.path.dirname(path) or "."):
            raise Sat2IsingError(
                f"{path}: cannot write: {'it is a folder' if os.path.isdir(path or '.') else 'no such folder'}"
            )
        taken.append((path, f"the file of {flag(name)}"))


def _files_named_by_options(given: dict[str, Any]) -> Iterator[str]:
    for name in ("gadget", "target", "embedding"):
        value = given.get(name) or ()
        for text in [value] if isinstance(value, str) else value:
            yield from (path for path in (text, *re.split(r"(?:^|,)(?:\d+=)?", text)) if os.path.isfile(path))


@contextmanager
def running(inputs: Sequence[str], given: dict[str, Any]) -> Iterator[tuple[Options, Terminal]]:
    options = options_from(given)
    with Terminal(options.timeout, options.strict, given.get("quiet", False)) as terminal:
        check_paths(inputs, given)
        yield options, terminal


def emit(chunks: Iterable[bytes], given: dict[str, Any], terminal: Terminal) -> None:
    from sat2ising.files import write

    terminal.end_progress()
    write(given.get("output") or "-", chunks)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns."""
    cells = [[printable(shown(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def shown(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key}:{item}" for key, item in value.items())
    if isinstance(value, list):
        return " ".join(map(shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def summary(model: "Model") -> list[str]:
    from sat2ising.figures import model_figures

    figures = model_figures(model)
    lines = ["{variables} variables, {clauses} clauses -> {spins} spins, gap {gap:.4g}"]
    if model.embedding is None:
        lines[0] += ", {couplers} couplers"
    else:
        lines.append(
            "on {target}: {qubits} qubits, {couplers} couplers, longest chain {longest_chain}, scale {scale:.4g}"
        )
    lines = [printable(line.format(**figures)) for line in lines]
    return lines + ["presolve alone decided the formula: nothing is left to sample"] * model.decided_by_presolve


def write_extras(model: "Model", tally: "Tally | None", given: dict[str, Any], terminal: Terminal) -> None:
    """`--report` and `--save-embedding`."""
    from sat2ising import figures
    from sat2ising.files import json_bytes, write

    if given.get("save_embedding"):
        write(given["save_embedding"], [json_bytes(model.embedding)])
    if given.get("report"):
        report = figures.model_figures(model) | (figures.sample_figures(tally) if tally else {})
        seed = model.seed if given.get("seed") is None else given["seed"]
        write(given["report"], [json_bytes(report | figures.run_figures(seed, terminal), indent=True)])


def build_and_write(path: str, given: dict[str, Any], formula_allowed: bool) -> None:
    """The body of `compile` and of `embed`."""
    if given["save_embedding"] and not given["target"]:
        raise OptionError("--save-embedding needs --target")
    named_here = given["output"] is None and sys.stdout.isatty()
    if named_here:
        stem = re.sub(r"(\.(w?cnf|dimacs|ising|json|gz|bz2|xz))+$", "", os.path.basename(path), flags=re.I)
        stage = "" if formula_allowed else ".embedded"
        given = given | {
            "output": ("stdin" if path == "-" else stem) + stage + choose_format(given["format"], "").extension
        }
    with running([path], given) as (options, terminal):
        from sat2ising.formats.source import read_model_file, read_source
        from sat2ising.pipeline import build

        model = build(
            read_source(path, options, terminal) if formula_allowed else read_model_file(path),
            options,
            terminal,
        )
        save_model(model, given["output"] or "-", given["format"], terminal)
        write_extras(model, None, given, terminal)
        for line in summary(model):
            terminal.show_note(line)
        if named_here:
            terminal.say(f"wrote {printable(given['output'])}")


def finish_with_answer(tally: "Tally", given: dict[str, Any], terminal: Terminal, cost_shown: bool = False) -> None:
    """Print the answer of `solve` or `decode`, and exit with its code."""
    from itertools import chain

    from sat2ising.decimals import cost_text
    from sat2ising.decoding import UNKNOWN
    from sat2ising.formats.answer import EXIT_CODES, write_answer

    result = tally.result()
    lines = ["c presolve alone decided the formula: no sampler ran\n"] * tally.model.decided_by_presolve
    if result.weighted and result.cost is not None and not cost_shown:
        lines.insert(0, f"o {cost_text(result.cost)}\n")
    emit(chain(map(str.encode, lines), write_answer(result, given["all_solutions"])), given, terminal)
    write_extras(tally.model, tally, given, terminal)
    if result.status == UNKNOWN and not tally.model.options["presolve"]:
        terminal.show_note("no solution was found; compiling with --presolve often helps")
    click.get_current_context().exit(EXIT_CODES[result.status])
