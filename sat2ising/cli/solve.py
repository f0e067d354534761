from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import COMPILE, DEGREE_FOR_COMMAND, EMBED, HYBRID, PATH, READ, RUN, SAMPLE, with_options
from sat2ising.cli.results import finish_with_answer
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.text import hybrid_summary, objective_remarks, sampler_remarks, success_text, summary
from sat2ising.core.options import ReadOptions
from sat2ising.support.errors import counted

if TYPE_CHECKING:
    from sat2ising.answers.tally import Tally


@click.command("solve", cls=Sectioned)
@click.argument("file", type=PATH, required=False)
@with_options(
    *("output", *COMPILE, *EMBED, *SAMPLE, *HYBRID, "propagate", "all_solutions", *RUN, *READ, "recompile"),
    degree=DEGREE_FOR_COMMAND,
)
def command(file: str | None, **given: Any) -> None:
    """Solve a formula, and verify the answer.

    FILE is a formula or a model. Unless an option says how to solve it, solve chooses that, and says what it chose.
    It exits with 10 (satisfiable), 20 (proved unsatisfiable), 30 (proved optimum) or 0 (unknown). Ctrl-C prints the
    best answer so far.

    \b
    Examples:
      sat2ising solve formula.cnf --timeout 10
      sat2ising solve formula.cnf --target pegasus:16 --sampler rotor --report run.json
      sat2ising solve large.cnf --hybrid --target complete:45 --max-calls 5000
    """
    path, live = input_path(file), given["output"] in (None, "-")
    with running([path], given) as (options, terminal):

        def improved(tally: "Tally") -> None:
            from sat2ising.formats.answers.write import cost_line

            verdict = tally.verdict()
            if live and verdict.weighted and verdict.cost is not None:
                terminal.say(cost_line(verdict.cost), to_stdout=True)

        try:
            from sat2ising.cli.strategy import strategy_remarks
            from sat2ising.core.model import Model
            from sat2ising.formats.source import formula_of, read_source
            from sat2ising.solving.automatic import solve

            source = read_source(path, options.only(ReadOptions), terminal)
            source = formula_of(source, options.maxsat) if given["recompile"] else source
            named = [name for name, value in given.items() if value is not None and value is not False]
            outcome = solve(source, options, named, terminal, improved)
        except KeyboardInterrupt:
            terminal.hold_answer()
            emit([b"c stopped before the first read\ns UNKNOWN\n"], given, terminal)
            return
        tally = outcome.first
        in_spins = options.params.get("format") == "pauli"
        for line in hybrid_summary(tally) if tally.is_hybrid else summary(tally.model, in_spins):
            terminal.show_note(line)
        if tally.reads and (tally.is_hybrid or len(tally.model.labels)):
            calls = f" in {counted(tally.calls, 'call')}" if tally.is_hybrid else ""
            terminal.show_note(
                f"{counted(tally.reads, 'read')}{calls} by the sampler {options.sampler}{success_text(tally)}"
            )
            for line in objective_remarks(tally) + sampler_remarks(
                options.sampler, tally.largest_call or tally.sampled
            ):
                terminal.show_note(line)
        for line in strategy_remarks(outcome):
            terminal.show_note(line)
        finish_with_answer(outcome, given, terminal, options, was_compiled=isinstance(source, Model), cost_shown=live)
