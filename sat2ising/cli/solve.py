from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.common import emit, finish_with_answer, input_path, running, summary
from sat2ising.cli.options import COMPILE, EMBED, PATH, READ, RUN, SAMPLE, with_options
from sat2ising.decimals import cost_text

if TYPE_CHECKING:
    from sat2ising.decoding import Tally


@click.command("solve")
@click.argument("file", type=PATH, required=False)
@with_options("output", *COMPILE, *EMBED, *SAMPLE, "all_solutions", *RUN, *READ)
def command(file: str | None, **given: Any) -> None:
    """Compile, embed, sample, decode and verify, in one go.

    FILE is a formula or a model. Exits with 10 (satisfiable), 20 (proved unsatisfiable), 30 (proved optimum)
    or 0 (unknown). Ctrl-C prints the best answer so far.

    \b
    Examples:
      sat2ising solve formula.cnf --timeout 10
      sat2ising solve formula.cnf --target pegasus:16 --sampler neal --report run.json
    """
    path, live = input_path(file), given["output"] in (None, "-")
    with running([path], given) as (options, terminal):

        def improved(tally: "Tally") -> None:
            verdict = tally.verdict()
            if live and verdict.weighted and verdict.cost is not None:
                terminal.say(f"o {cost_text(verdict.cost)}", to_stdout=True)

        try:
            from sat2ising.formats.source import read_source
            from sat2ising.pipeline import solve

            tally = solve(read_source(path, options, terminal), options, terminal, improved)
        except KeyboardInterrupt:
            terminal.hold_answer()
            emit([b"c stopped before the first read\ns UNKNOWN\n"], given, terminal)
            return
        for line in summary(tally.model):
            terminal.show_note(line)
        if tally.reads and len(tally.model.labels):
            terminal.show_note(f"{tally.reads} read{'s' * (tally.reads != 1)} by the sampler {options.sampler}")
        finish_with_answer(tally, given, terminal, cost_shown=live)
