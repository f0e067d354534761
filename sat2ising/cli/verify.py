from typing import Any

import click

from sat2ising.cli.common import input_path, running
from sat2ising.cli.options import PATH, READ, with_options
from sat2ising.errors import Sat2IsingError


@click.command("verify")
@click.argument("file", type=PATH)
@click.argument("solution", type=PATH, required=False)
@with_options("quiet", *READ)
def command(file: str, solution: str | None, **given: Any) -> None:
    """Check any solver's `v` lines against a formula.

    Exits with 0 if every hard clause holds and an `o` line, if there is one, states the true cost; else with 1.

    \b
    Example:
      sat2ising solve formula.cnf | sat2ising verify formula.cnf
    """
    path = input_path(solution, "SOLUTION")
    with running([file, path], given) as (options, terminal):
        from sat2ising.arrays import total
        from sat2ising.decimals import cost_text
        from sat2ising.files import display_name
        from sat2ising.formats.claims import read_claims
        from sat2ising.formats.source import read_source
        from sat2ising.model import Model
        from sat2ising.verify import failing_clauses

        source = read_source(file, options, terminal)
        formula = source.formula if isinstance(source, Model) else source
        for claim in read_claims(path, formula):
            failing = failing_clauses(formula, claim.literals)
            broken = (failing & formula.hard).nonzero()[0]
            cost = formula.cost(total(formula.weights[failing & ~formula.hard]))
            if len(broken):
                literals = formula.literals[formula.offsets[broken[0]] : formula.offsets[broken[0] + 1]].tolist()
                shown = " ".join(map(str, literals[:12])) + (" ..." if len(literals) > 12 else " 0")
                raise Sat2IsingError(
                    f"{display_name(path)}: the assignment falsifies {len(broken)} of the clauses that must hold; "
                    f"the first is clause {broken[0] + 1} of {display_name(file)}: {shown}"
                )
            if formula.weighted and claim.cost not in (None, cost):
                raise Sat2IsingError(
                    f"{display_name(path)}: the 'o' line says {claim.cost}, but the assignment costs {cost_text(cost)}"
                )
            if not given["quiet"]:
                outcome = (
                    f"every hard clause holds, and the cost is {cost_text(cost)}"
                    if formula.weighted
                    else f"all {len(formula)} clauses hold"
                )
                terminal.say(f"verified: {outcome}", to_stdout=True)
