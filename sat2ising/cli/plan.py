import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.text import table
from sat2ising.core.options import PLAN_OPTIONS, Options, ReadOptions
from sat2ising.support.errors import counted, printable
from sat2ising.support.shell import command_line

if TYPE_CHECKING:
    from sat2ising.advice.plan.result import Plan

# key: the two lines of its heading
_COLUMNS = {
    "options": ("", "options"),
    "spins": ("", "spins"),
    "qubits": ("", "qubits"),
    "longest_chain": ("longest", "chain"),
    "certified_gap": ("certified", "gap"),
    "gap_over_errors": ("gap /", "errors"),
    "copies": ("copies,", "about"),
    "reads": ("", "reads"),
    "success": ("simulated success", "[95% interval]"),
    "mean_falsified": ("mean", "falsified"),
    "qpu_seconds_to_solution": ("QPU seconds", "for 99%"),
    "status": ("", "status"),
    "falsified": ("", "falsified"),
    "cost": ("", "cost"),
    "seconds": ("seconds", "to its best"),
    "remark": ("", ""),
}


@click.command("plan", cls=Sectioned)
@click.argument("file", type=PATH, required=False)
@with_options("output", "as_json", "budget", *PLAN_OPTIONS, "quiet", timeout="Give the plan within this time.")
def command(file: str | None, **given: Any) -> None:
    """Say if a formula fits, how well it will do, and what to type.

    With --target it embeds a few candidates and simulates an annealer on each; no QPU time is spent. Without, it
    tries the classical ways for up to 10 s each. Ctrl-C and --timeout give the plan so far.

    \b
    Examples:
      sat2ising plan formula.cnf --target pegasus:16
      sat2ising plan formula.cnf --target pegasus:16 --budget 0.5
      sat2ising plan weighted.wcnf --json
    """
    path = input_path(file)
    with running([path], given) as (options, terminal):
        from sat2ising.advice.plan import make_plan
        from sat2ising.formats.source import read_source
        from sat2ising.support.files import json_bytes

        plan = make_plan(read_source(path, options.only(ReadOptions), terminal), options, terminal, given["budget"])
        terminal.hold_answer()
        text = json_bytes(asdict(plan), indent=True) if given["as_json"] else _text(plan, path, options).encode()
        emit([text], given, terminal)


def _text(plan: "Plan", path: str, options: Options) -> str:
    from sat2ising.advice.plan.budget import FEWEST_READS
    from sat2ising.advice.plan.result import arguments

    own = len(arguments({}, options))  # the user's options lead every candidate's
    rows = [_cells(candidate, own) for candidate in plan.candidates]
    keys = [key for key in _COLUMNS if any(row.get(key) for row in rows)]
    if "qubits" in keys:
        keys.remove("spins")
    headings = zip(*(_COLUMNS[key] for key in keys))
    lines = [] if plan.is_complete else ["The plan was cut short, and goes by what it had."]
    lines += plan.reasons
    file = f"./{path}" if path.startswith("-") and path != "-" else path
    lines += _on_cost(plan) + _on_budget(plan)
    if plan.qpu_seconds_for_99 or plan.budget:
        words = " ".join(plan.recommended).replace("--sampler rotor", "").split()
        needed = math.ceil((plan.reads_for_99 or 1) / (plan.copies or 1))
        reads = [] if plan.budget else ["--reads", str(max(needed, FEWEST_READS))]
        lines.append("On a D-Wave, whose own graph gets another embedding, this command spends QPU time:")
        lines.append("    " + command_line(["sat2ising", "solve", file, *words, "--sampler", "qpu", *reads]))
        to_rehearse = "" if "rotor" in plan.recommended else " Add --sampler rotor to it to rehearse the anneal."
        lines.append(f"The command below spends none.{to_rehearse}")
    if path == "-":
        lines.append("Pipe the formula into this command again.")
    target = ["--target", str(options.target)] if options.target else []
    lines += ["", command_line(["sat2ising", "solve", file, *target, *plan.recommended])]
    body = table([*headings, *([row.get(key) for key in keys] for row in rows)])
    return body + "\n" + "".join(printable(line) + "\n" for line in lines)


def _on_cost(plan: "Plan") -> list[str]:
    lines = []
    if plan.reads_for_99:
        time = f", about {plan.qpu_seconds_for_99:.2g} s of QPU time" if plan.qpu_seconds_for_99 else ""
        reads = f"{counted(plan.reads_for_99, 'read')} of {plan.annealing_time:g} µs"
        lines.append(f"With one copy, a 99% chance takes {reads}{time} (simulated).")
    if plan.copies:
        lines.append(
            f"--copies max places about {plan.copies}, and every read samples them all, as the table's QPU seconds "
            "assume. Leave it out for a quicker embedding."
        )
    return lines


def _on_budget(plan: "Plan") -> list[str]:
    if not plan.budget or not plan.reads:
        return []
    each = " in each call" if "--hybrid" in plan.recommended else ""
    spent = f"Of the budget of {plan.budget:g} s, the command spends up to {plan.qpu_seconds:.2g} s"
    lines = [f"{spent}, on {counted(plan.reads, 'read')}{each}."]
    if plan.chance is None or plan.chance_low is None:
        pilot = "" if each else ", so this is only a pilot. Spend more only if some of its reads succeed"
        return [*lines, f"No simulated read shows what chance that buys{pilot}. The last command rehearses the run."]
    chance, low = ("over 99.9%" if one > 0.999 else f"{100 * one:.3g}%" for one in (plan.chance, plan.chance_low))
    at_least = "even" if low == chance else f"or {low}"
    return [*lines, f"That buys a simulated chance of {chance}, {at_least} at the low end of the success's interval."]


def _cells(candidate: dict[str, Any], skipped_options: int) -> dict[str, Any]:
    cells = candidate | {
        "options": " ".join(candidate["options"][skipped_options:]).replace("--sampler rotor ", "") or "(none)"
    }
    cells["remark"] = candidate["remark"] or ""
    if candidate.get("success") is not None:
        cells["success"] = "{success:.2g} [{success_low:.2g}, {success_high:.2g}]".format(**candidate)
        cells["mean_falsified"] = "{mean_falsified:.3g} ± {mean_falsified_error:.2g}".format(**candidate)
    if ratio := candidate.get("gap_over_errors"):
        cells["gap_over_errors"] = round(ratio) if ratio >= 10 else f"{ratio:.2g}"
    if candidate.get("qpu_seconds_to_solution"):
        cells["qpu_seconds_to_solution"] = f"{candidate['qpu_seconds_to_solution']:.3g}"
    if candidate.get("seconds") is not None:
        cells["seconds"] = f"{candidate['seconds']:.2f}"
    return cells
