from typing import Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, READ, with_options
from sat2ising.cli.running import input_path, running
from sat2ising.core.options import ReadOptions


@click.command("verify", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("solution", type=PATH, required=False)
@with_options("quiet", *READ)
def command(file: str, solution: str | None, **given: Any) -> None:
    """Check any solver's answer against a formula.

    FILE is the formula, and SOLUTION is an answer with `v` lines. The exit code is 0 if every hard clause holds and the
    `o` line, if there is one, states the true cost. Otherwise it is 1.

    \b
    Example:
      sat2ising solve formula.cnf | sat2ising verify formula.cnf
    """
    path = input_path(solution, "SOLUTION")
    with running([file, path], given) as (options, terminal):
        from sat2ising.answers.verify import verify, verify_values
        from sat2ising.formats.answers.claims import read_claims
        from sat2ising.formats.source import read_formula
        from sat2ising.support.decimals import cost_text
        from sat2ising.support.files import display_name

        formula = read_formula(file, options.only(ReadOptions), terminal)
        names = display_name(file), display_name(path)
        for claim in read_claims(path, formula):
            if formula.problem and claim.values is not None:
                cost = verify_values(formula.problem, claim.values, claim.cost, *names)
            else:
                cost = verify(formula, claim.literals, claim.cost, *names)
            kind = "constraint" if formula.problem else "clause"
            outcome = f"all {formula.size} {kind}s hold"
            if formula.weighted:
                outcome = f"every hard {kind} holds, and the cost is {cost_text(cost)}"
            if not given["quiet"]:
                terminal.say(f"verified: {outcome}", to_stdout=True)
