import sys
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from itertools import product
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import (
    COMPILE,
    DEGREE_FOR_COMMAND,
    EMBED,
    HYBRID,
    PATH,
    PLOT,
    READ,
    ROWS,
    SAMPLE,
    options_from,
    parameter,
    with_options,
)
from sat2ising.cli.rows import summary_text
from sat2ising.cli.running import check_paths
from sat2ising.cli.terminal import Terminal
from sat2ising.core.options import Options, RowOptions, flag
from sat2ising.support.errors import OptionError, counted

if TYPE_CHECKING:
    from sat2ising.bench.grid import Task
    from sat2ising.bench.rows import RowFile

_GRID = (*COMPILE, *EMBED, *SAMPLE, *HYBRID, "all_solutions", "seed", "timeout", *READ)
_AXES = tuple(name for name in _GRID if name not in ("params", "names", "max_variables", "max_literals", "max_bytes"))
_BAR = 24


@click.command("bench", cls=Sectioned)
@click.argument("paths", type=click.Path(readable=False), nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help="Append the rows to this file, and skip the runs that it already has.",
)
@click.option(
    "--format",
    type=click.Choice(["csv", "jsonl"]),
    help="Write the rows in this format.  [default: by the extension of -o, or else csv]",
)
@click.option("--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Make N runs at a time.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address.")
@click.option("--plot", type=PATH, metavar="FILE", help="Draw the comparison in this .svg, .png or .pdf file.")
@click.option(
    "--budget",
    type=click.FloatRange(0, 1e9, min_open=True),
    metavar="SECONDS",
    help="Share this much QPU time among the runs of a paid sampler. --reads is then the most that a run gets.",
)
@click.option("--yes", is_flag=True, help="Use a paid sampler without asking for confirmation.")
@with_options(
    *ROWS,
    *PLOT,
    "quiet",
    *_GRID,
    repeatable=_AXES,
    degree=DEGREE_FOR_COMMAND,
    all_solutions="With --timeout, keep sampling after the first solution.",
)
def command(paths: tuple[str, ...], **given: Any) -> None:
    """Solve many files under many settings, with a row for each run.

    PATHS are files of formulas, or folders of them. If you repeat an option, each of its values is tried with each
    value of the other options. To try a switch both ways, give it with its opposite, as in --presolve --no-presolve.
    The limit of --timeout applies to each run. If bench is stopped, the same command goes on where it left off.

    \b
    Example:
      sat2ising bench formulas/ --gadget auto --gadget nusslein --seed 1 --seed 2 \\
          --sampler neal --sweeps 1000 -o rows.csv --plot rows.svg
    """
    from sat2ising.bench.grid import expand, find_files, runnable, tasks_for
    from sat2ising.bench.optima import Optima
    from sat2ising.bench.rows import RowFile
    from sat2ising.bench.scoring import scored
    from sat2ising.bench.summary import groups_of

    settings, refusals = expand(options_from(given | dict.fromkeys(_AXES)), _axes(given))
    files = find_files(paths)
    output = given["output"] or "-"
    optima = Optima(given["optima"]) if given["optima"] else None
    check_paths(files, given)
    _check_settings(settings)
    _check_extras(given)
    settings, unsuited = runnable(settings)
    is_named_json = output.lower().endswith((".jsonl", ".ndjson", ".json"))
    as_json = given["format"] == "jsonl" if given["format"] else is_named_json
    with Terminal(quiet=given["quiet"]) as terminal, closing(RowFile(output, as_json)) as file:
        for refusal in (*refusals, *unsuited):
            terminal.show_note(f"left out of the grid: {refusal}")
        tasks = tasks_for(files, settings, file.rows)
        if any(task.options not in settings for task in tasks):
            terminal.show_note("this sweep was begun with --embedder route as the default, and keeps it")
        _run_missing(tasks, file, given, terminal)
        keys = {task.key for task in tasks}
        runs = [run for run in scored(list(file.rows.values()), optima, terminal) if run.row["key"] in keys]
        groups = groups_of(runs, RowOptions.among(given).pooling)
        if groups and not given["quiet"]:
            terminal.say(summary_text(groups).rstrip(), to_stdout=output != "-")
        if terminal.stopped:
            raise KeyboardInterrupt
        if given["plot"]:
            from sat2ising.pictures.canvas import picture, picture_format
            from sat2ising.pictures.comparison import draw_comparison

            with picture(given["plot"], picture_format(given["plot"])) as figure:
                draw_comparison(figure, groups, RowOptions.among(given))


def _check_extras(given: dict[str, Any]) -> None:
    """Raise before the run, and not after it, if the options of the cluster or the plot are wrong or lack a library."""
    if given["scheduler"]:
        if given["jobs"] > 1:
            raise OptionError("--jobs is for this machine: a cluster's workers set their own number")
        import_module("sat2ising.bench.cluster")
    if given["plot"]:
        import_module("sat2ising.pictures.canvas").picture_format(given["plot"])
    elif name := next(filter(given.get, PLOT), None):
        raise OptionError(f"{flag(name)} needs --plot")


def _run_missing(tasks: "list[Task]", file: "RowFile", given: dict[str, Any], terminal: Terminal) -> None:
    from sat2ising.bench.cost import priced
    from sat2ising.bench.local import run_locally

    todo, quote = priced(tasks, file.rows, given["budget"])
    if quote:
        _confirm(f"{counted(sum(task.is_paid for task in todo), 'paid row')}: up to {quote}", given["yes"], terminal)
    done = len(tasks) - len(todo)
    if done:
        terminal.show_note(f"{done} of {len(tasks)} rows are already in {file.path}")
    terminal.show_progress(_bar(done, len(tasks)))
    if given["scheduler"] and todo:
        from sat2ising.bench.cluster import run_on_cluster

        rows = run_on_cluster(todo, given["scheduler"], terminal)
    else:
        rows = run_locally(todo, given["jobs"], terminal)
    with terminal.polling(), closing(rows):
        for count, row in enumerate(rows, done + 1):
            terminal.say(None)
            file.add(row)
            terminal.show_progress(_bar(count, len(tasks)))
    terminal.end_progress()


def _axes(given: dict[str, Any]) -> dict[str, Sequence[Any]]:
    """Return the values of each option that the grid ranges over. Each combination of `--param` values is one value."""
    values: dict[str, list[Any]] = {}
    for key, value in map(parameter, given["params"]):
        values.setdefault(key, []).append(value)
    params = [dict(zip(values, chosen)) for chosen in product(*values.values())]
    return {name: given[name] for name in _AXES if given[name]} | {"params": params}


def _confirm(total: str, is_confirmed: bool, terminal: Terminal) -> None:
    terminal.say(total)
    if not is_confirmed and not (sys.stdin and sys.stdin.isatty() and click.confirm("Go on?", err=True)):
        raise OptionError("nothing was submitted: confirm on a terminal, or give --yes")


def _bar(done: int, total: int) -> str:
    return f"[{'#' * (_BAR * done // total):.<{_BAR}}] {done} of {total} rows"


def _check_settings(settings: list[Options]) -> None:
    """Raise if a gadget or a target is unknown, so that a misspelt name does not fill the file with errors."""
    from sat2ising.compiler.gadgets.catalogue import parse_choice

    for gadget in {options.gadget for options in settings}:
        parse_choice(gadget)
    for target in {options.target for options in settings if options.target}:
        from sat2ising.machines.targets import load_device

        load_device(target)
