"""Write what a run leaves behind: its answer, its report and its embedding."""

from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.running import emit
from sat2ising.cli.terminal import Terminal
from sat2ising.core.options import Options

if TYPE_CHECKING:
    from sat2ising.core.model import Model
    from sat2ising.solving.automatic import Outcome


def write_extras(model: "Model | None", outcome: "Outcome | None", given: dict[str, Any], terminal: Terminal) -> None:
    """Write the files of `--report` and `--save-embedding`. There is no `outcome` if nothing was sampled."""
    from sat2ising.solving.report import run_report
    from sat2ising.support.files import json_bytes, write

    if given.get("save_embedding"):
        assert model and model.placed
        copies = [{str(label): chain for label, chain in one.items()} for one in model.embeddings]
        write(given["save_embedding"], [json_bytes(copies if model.copies > 1 else copies[0])])
    if given.get("report"):
        run = outcome.first if outcome else model
        assert run
        report = run_report(run, given.get("seed"), terminal)
        write(given["report"], [json_bytes(report | (outcome.figures() if outcome else {}), indent=True)])


def finish_with_answer(
    outcome: "Outcome",
    given: dict[str, Any],
    terminal: Terminal,
    options: Options | None = None,
    was_compiled: bool = True,
    cost_shown: bool = False,
) -> None:
    """Print the answer of `solve` or `decode`, and exit with its code."""
    from sat2ising.advice.hints import hints, worst_constraints
    from sat2ising.formats.answers.write import EXIT_CODES, cost_line, write_answer

    tally = outcome.answer
    with terminal.stage("write"):
        result = tally.result()
        lines = []
        if result.weighted and result.cost is not None and not cost_shown:
            lines.append(cost_line(result.cost) + "\n")
        if tally.decided_by_presolve:
            how = "the sampler's reads had no part in this answer" if outcome.has_gone_on else "no sampler ran"
            lines.append(f"c presolve alone decided the formula: {how}\n")
        if tally.is_by_propagation and result.assignment is not None:
            lines.append("c unit propagation found this answer, between two calls of the sampler\n")
        if tally.is_by_elimination:
            lines.append("c the exact sampler found this answer, since the model is narrow enough for it\n")
        if tally.guess:
            lines.append(f"c no read did as well as this obvious assignment: {tally.guess}\n")
        emit(chain(map(str.encode, lines), write_answer(result, given["all_solutions"])), given, terminal)
    write_extras(outcome.first.sampled, outcome, given, terminal)
    for line in [] if terminal.quiet else worst_constraints(tally):
        terminal.show_note(line)
    for line in [] if terminal.stopped else hints(outcome, options, was_compiled):
        terminal.show_note(line)
    click.get_current_context().exit(EXIT_CODES[result.status])
