import json
from typing import Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, READ, with_options
from sat2ising.cli.running import input_path, running
from sat2ising.core.options import ReadOptions
from sat2ising.support.errors import printable


@click.command("check", cls=Sectioned)
@click.argument("model", type=PATH, required=False)
@click.argument("formula", type=PATH, required=False)
@with_options(
    "as_json",
    "quiet",
    "target",
    "h_range",
    "j_range",
    *READ,
    target="Also confirm that the model fits this chip. Give a name like pegasus:16, or a file of properties or edges.",
    h_range="With --target, take this as the range of the biases.  [default: the target's]",
    j_range="With --target, take this as the range of the couplers.  [default: the target's]",
)
def command(model: str | None, formula: str | None, **given: Any) -> None:
    """Prove a model's certified gap again, from its file alone.

    The proof leads from the formula as it was read down to the biases and couplers. It is checked in exact arithmetic,
    without any part of the compiler. If you give FORMULA, check also confirms that the model was compiled from that
    file. The exit code is 0 if everything is proved, and 1 otherwise.

    \b
    Examples:
      sat2ising check model.json
      sat2ising check model.json formula.cnf --target pegasus:16
    """
    path = input_path(model, "MODEL")
    with running([path, *([formula] if formula else [])], given) as (options, terminal):
        from sat2ising.solving.checking import check_document
        from sat2ising.support.files import display_name, read_json

        name, source = display_name(path), None
        document = read_json(path)
        if formula:
            from sat2ising.formats.source import read_formula

            source = read_formula(formula, options.only(ReadOptions), terminal), display_name(formula)
        verdict = check_document(document, name, source, options, terminal)
        if given["as_json"]:
            terminal.say(json.dumps(verdict, indent=2), to_stdout=True)
        elif verdict["proved"] and not given["quiet"]:
            for line in _lines(verdict, source and source[1], given["target"] if options.target else None):
                terminal.say(printable(line), to_stdout=True)
        if not verdict["proved"]:
            terminal.say(printable(f"error: {name}: not proved: {verdict['reason']}"))
    click.get_current_context().exit(0 if verdict["proved"] else 1)


def _lines(verdict: dict[str, Any], formula: str | None, target: str | None) -> list[str]:
    lines = [f"proved: a certified gap of {verdict['gap']:.12g}, from the formula as it was read down to h and J"]
    if verdict["claimed_gap"] < verdict["gap"]:
        lines.append(f"the file claims only {verdict['claimed_gap']:.12g}")
    if verdict["rounding"]:
        lines.append(f"floats move an energy by at most {verdict['rounding']:.2g}, and twice that is taken off the gap")
    if formula:
        lines.append(f"the model is of {formula}")
    if target:
        lines.append(f"the model fits {target}")
    return [*lines, f"trusted: {'; '.join(verdict['trusted']) or 'nothing'}"]
