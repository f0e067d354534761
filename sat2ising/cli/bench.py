import sys
from contextlib import closing
from typing import Any

import click

from sat2ising.cli.options import COMPILE, EMBED, HYBRID, PATH, READ, SAMPLE, options_from, with_options
from sat2ising.cli.running import check_paths
from sat2ising.cli.terminal import Terminal
from sat2ising.cli.text import table
from sat2ising.options import Options
from sat2ising.support.errors import OptionError, counted

_NO_AXES = ("presolve", "integer", "round", "no_fields", "params", "hybrid")
_AXES = tuple(name for name in (*COMPILE, *EMBED, *SAMPLE, *HYBRID, "seed", "timeout") if name not in _NO_AXES)
_BAR = 24


@click.command("bench")
@click.argument("paths", type=click.Path(readable=False), nargs=-1, required=True)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Append rows here, and resume from the rows it has.")
@click.option("--format", type=click.Choice(["csv", "jsonl"]), help="[default: by the extension of -o, else csv]")
@click.option("--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Tasks at a time.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--plot", type=PATH, metavar="FILE", help="Draw the comparison, as .svg or .png.")
@click.option("--yes", is_flag=True, help="Spend on a paid sampler without being asked.")
@with_options(*COMPILE, *EMBED, *SAMPLE, *HYBRID, "all_solutions", "seed", "timeout", "quiet", *READ, repeatable=_AXES)
def command(paths: tuple[str, ...], **given: Any) -> None:
    """Solve many files under many settings, and write a row for each.

    PATHS are files and folders. Repeated options make a grid, and --timeout is for each row.
    After a kill, the same command goes on where it stopped.

    \b
    Example:
      sat2ising bench formulas/ --gadget auto --gadget nusslein --seed 1 --seed 2 \\
          --sampler neal --sweeps 1000 -o rows.csv --plot rows.svg
    """
    from sat2ising.bench.cost import priced
    from sat2ising.bench.grid import expand, find_files, tasks_for
    from sat2ising.bench.local import run_locally
    from sat2ising.bench.rows import RowFile
    from sat2ising.bench.summary import groups_of, summary_table

    settings = expand(options_from(given | dict.fromkeys(_AXES)), {name: given[name] for name in _AXES if given[name]})
    files, output = find_files(paths), given["output"] or "-"
    check_paths(files, given)
    _check_settings(settings)
    if given["scheduler"]:
        if given["jobs"] > 1:
            raise OptionError("--jobs is for this machine: a cluster's workers set their own number")
        from sat2ising.bench.cluster import run_on_cluster
    if given["plot"]:
        from sat2ising.pictures.canvas import picture, picture_format
        from sat2ising.pictures.comparison import draw_comparison

        plot_format = picture_format(given["plot"])
    as_json = given["format"] == "jsonl" or (
        not given["format"] and output.lower().endswith((".jsonl", ".ndjson", ".json"))
    )
    with Terminal(quiet=given["quiet"]) as terminal, closing(RowFile(output, as_json)) as file:
        tasks = tasks_for(files, settings, file.rows)
        todo = [task for task in tasks if task.key not in file.rows]
        todo, quote = priced(todo)
        if quote:
            _confirm(
                f"{counted(sum(task.is_paid for task in todo), 'paid row')}: up to {quote}", given["yes"], terminal
            )
        done = len(tasks) - len(todo)
        if done:
            terminal.show_note(f"{done} of {len(tasks)} rows are already in {output}")
        terminal.show_progress(_bar(done, len(tasks)))
        on_cluster = given["scheduler"] and todo
        rows = (
            run_on_cluster(todo, given["scheduler"], terminal)
            if on_cluster
            else run_locally(todo, given["jobs"], terminal)
        )
        with terminal.polling(), closing(rows):
            for count, row in enumerate(rows, done + 1):
                terminal.say(None)
                file.add(row)
                terminal.show_progress(_bar(count, len(tasks)))
        terminal.end_progress()
        groups = groups_of(tasks, file.rows)
        if not given["quiet"]:
            terminal.say(table(summary_table(groups)).rstrip(), to_stdout=output != "-")
        if terminal.stopped:
            raise KeyboardInterrupt
        if given["plot"]:
            with picture(given["plot"], plot_format) as figure:
                draw_comparison(figure, groups)


def _confirm(total: str, is_confirmed: bool, terminal: Terminal) -> None:
    terminal.say(total)
    if not is_confirmed and not (sys.stdin and sys.stdin.isatty() and click.confirm("Go on?", err=True)):
        raise OptionError("nothing was submitted: confirm on a terminal, or give --yes")


def _bar(done: int, total: int) -> str:
    return f"[{'#' * (_BAR * done // total):.<{_BAR}}] {done} of {total} rows"


def _check_settings(settings: list[Options]) -> None:
    """A misspelt name should stop the run at once, not fill the file with errors."""
    from sat2ising.gadgets.catalogue import parse_choice

    for gadget in {options.gadget for options in settings}:
        parse_choice(gadget)
    for target in {options.target for options in settings if options.target}:
        from sat2ising.hardware.targets import load_device

        load_device(target)
