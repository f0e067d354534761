"""A command's inputs and outputs, and the terminal that it runs in."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from sat2ising.cli.options import options_from
from sat2ising.cli.terminal import Terminal
from sat2ising.core.options import Options, flag
from sat2ising.formats.formulas.names import is_formula, kind_of_program, kind_of_quadratic
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.named_files import files_named_by

_OUTPUTS = ("output", "report", "save_embedding", "save_model", "plot", "solution")


def input_path(path: str | None, what: str = "FILE") -> str:
    if path is None and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError(f"Missing {what}: give a path, or pipe it in.")
    return "-" if path is None else path


def check_paths(inputs: Sequence[str], given: dict[str, Any], replaces_formula: bool = False) -> None:
    """Fail before the work, not after it, if an output cannot be written or would destroy something."""
    from sat2ising.support.files import same_file

    if list(inputs).count("-") > 1:
        raise OptionError("only one input can come from standard input")
    taken = [(path, "an input") for path in (*inputs, *files_named_by(given), given.get("optima")) if path]
    for name in _OUTPUTS:
        path = given.get(name)
        if path is None or path == "-":
            continue
        for other, role in taken:
            if same_file(path, other):
                raise Sat2IsingError(f"{path}: {flag(name)} would overwrite {role}")
        is_input = is_formula(path) and kind_of_program(path) != "lp" and not kind_of_quadratic(path)  # exports too
        if os.path.isfile(path) and is_input and not (replaces_formula and name == "output"):
            raise Sat2IsingError(f"{path}: {flag(name)} would overwrite a formula")
        if os.path.isdir(path or "."):
            raise Sat2IsingError(f"{path}: cannot write: it is a folder")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise Sat2IsingError(f"{path}: cannot write: no such folder")
        taken.append((path, f"the file of {flag(name)}"))


@contextmanager
def running(inputs: Sequence[str], given: dict[str, Any]) -> Iterator[tuple[Options, Terminal]]:
    """Yield a command's checked options and its terminal, after checking that its outputs are safe to write."""
    options = options_from(given)
    with Terminal(options.timeout, options.strict, given.get("quiet", False)) as terminal:
        check_paths(inputs, given)
        yield options, terminal


def emit(chunks: Iterable[bytes], given: dict[str, Any], terminal: Terminal) -> None:
    from sat2ising.support.files import write

    terminal.end_progress()
    write(given.get("output") or "-", chunks)
