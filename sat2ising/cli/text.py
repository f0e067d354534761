"""Figures as text: tables, and the summary of a model."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sat2ising.core.strategy import gains_from_success
from sat2ising.support.errors import counted, printable
from sat2ising.support.text import percent

if TYPE_CHECKING:
    from sat2ising.answers.tally import Tally
    from sat2ising.core.formula import Formula
    from sat2ising.core.model import Model

_DECIDED = "presolve alone decided the formula: nothing is left to sample"


def table(rows: Sequence[Sequence[object]]) -> str:
    """Return the rows as lines of text, in aligned columns."""
    cells = [[printable(shown(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def shown(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key}:{item}" for key, item in value.items())
    if isinstance(value, list):
        return " ".join(map(shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return "-" if value is None else str(value)


def _sizes(formula: "Formula") -> str:
    noun = "terms" if formula.is_quadratic else "constraints" if formula.problem else "clauses"
    return f"{formula.own_variables} variables, {formula.size} {noun}"


def summary(model: "Model", in_spins: bool = False) -> list[str]:
    from sat2ising.answers.figures import model_figures

    if model.options.degree:
        return _polynomial_summary(model, in_spins)
    figures = model_figures(model)
    lines = [_sizes(model.formula) + " -> {spins} spins" + ("" if figures["gap"] is None else ", gap {gap:.4g}")]
    if model.embedding is None:
        lines[0] += ", {couplers} couplers" + ", with your energies times {scale:.4g}" * model.formula.is_quadratic
    else:
        size = "{copies} copies in {qubits} qubits" if model.copies > 1 else "{qubits} qubits"
        lines.append("on {target}: " + size + ", {couplers} couplers, longest chain {longest_chain}, scale {scale:.4g}")
        if model.formula.is_quadratic:
            lines[-1] += ", chain strength {chain_strength:.3g}"
        elif model.is_light:
            lines.append("no certified gap")
        elif model.certified_gap is None and figures["longest_chain"] < 2:
            lines.append("no certified gap: only the native embedder gives one")
        elif model.certified_gap is None:
            lines.append("no certified gap: states with broken chains may lie below the solutions")
        elif model.copies > 1:
            lines.append("certified gap {certified_gap:.4g} in each copy, over all states of its qubits")
        else:
            lines.append("certified gap {certified_gap:.4g}, over all states of the qubits")
        if gains_from_success(model.options) and not model.formula.is_quadratic:
            lines.append("for an annealer, compile with --optimize success: the largest gap is not the best anneal")
    if model.is_light:
        lines += _on_light_weights(model)
    if not model.ising.is_exact:
        lines.append("rounded: the model is inexact, and yields no proof")
    if model.decided_by_presolve:
        lines.append(_DECIDED)
    return [printable(line.format(**figures)) for line in lines]


def _on_light_weights(model: "Model") -> list[str]:
    from sat2ising.support.decimals import cost_text

    bound = cost_text(model.formula.objective(model.decoder.bounds.floor))
    return [
        "with light weights, the lowest states may break a constraint or a chain, and need not be optimal",
        f"still proved: every answer is checked, none is better than {bound}, and one that reaches that is optimal",
    ]


def _polynomial_summary(model: "Model", in_spins: bool) -> list[str]:
    from sat2ising.compiler.lower.polynomial import polynomial_figures

    line = f"{_sizes(model.formula)} -> a polynomial of degree {{degree}}: "
    line += "{polynomial_variables} variables, {polynomial_terms} terms over " + ("spins" if in_spins else "bits")
    return [line.format(**polynomial_figures(model, in_spins))]


def success_text(tally: "Tally") -> str:
    """Return the phrase on a run's success rate that follows its number of reads, or "" if it has no such rate.

    The rate is that of the latest reads with equally many sweeps.
    """
    from sat2ising.answers.figures import sample_figures

    figures = sample_figures(tally)
    if "success" not in figures:
        return ""
    text = f": success {figures['success']:.2g}"
    if figures["success_low"] is not None:
        text += " (95%: {success_low:.2g} to {success_high:.2g})".format(**figures)
    if figures.get("cost") is not None:
        text += " at the best cost"
    if tally.trial.reads != tally.reads:
        text += f" in the last {tally.trial.reads:g}"
    if figures.get("success_mended", 0) > figures["success"]:
        text += f", and {figures['success_mended']:.2g} with broken chains mended"
    return text


def objective_remarks(tally: "Tally") -> list[str]:
    """Return what a run's reads say of its objective, to follow the line on its success."""
    from sat2ising.answers.figures import sample_figures
    from sat2ising.answers.result import OPTIMUM

    figures = sample_figures(tally)
    if "feasible" not in figures or not len(tally.model.labels):
        return []
    line = "no read is feasible"
    if figures["feasible"]:
        costs = "a best cost of {best_cost} and a mean of {mean_cost:.6g}".format(**figures)
        line = f"{percent(figures['feasible'])} of the reads are feasible, with {costs}"
    lines = [line]
    if figures["cost"] is not None and figures["status"] != OPTIMUM:
        lines.append("success here means only as good as the best read, which is not proved optimal")
    return lines


def sampler_remarks(sampler: object, model: "Model | None") -> list[str]:
    """Return any warning that this sampler's success rate is not that of a physical annealer, as a list of lines."""
    if sampler == "rotor":
        return ["the rotors are a classical simulation of a D-Wave: nothing ran on hardware"]
    if sampler == "collapsed" and model and model.placed:
        return [
            "collapsed flips whole chains, so its success is no guide to a machine's: --sampler rotor simulates one"
        ]
    return []


def hybrid_summary(tally: "Tally") -> list[str]:
    line = _sizes(tally.formula)
    call = tally.largest_call
    if call:
        line += f" -> calls of up to {len(call.spins)} spins"
    if call and call.placed:
        line += f", on {call.placed.target}: {counted(call.copies, 'copy', 'copies')} in {len(call.labels)} qubits"
    return [printable(line), *([_DECIDED] if tally.decided_by_presolve else [])]
