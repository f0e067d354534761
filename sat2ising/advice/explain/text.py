"""Write the findings and the advice of `explain` as a few lines of text."""

import textwrap
from collections.abc import Iterator

from sat2ising.advice.findings import Findings, chain_title
from sat2ising.core.formula import Formula
from sat2ising.support.errors import counted, printable
from sat2ising.support.text import percent

_SHOWN = 5  # the most rows that are shown of each list
_WIDTH = 110
_VALUES_SHOWN = 24


def explanation_text(found: Findings, formula: Formula) -> str:
    noun = "term" if formula.is_quadratic else "constraint" if formula.problem else "clause"
    sections = [
        _outcome(found, formula, noun),
        _constraints(found, noun),
        _chains(found, noun),
        _nearest(found, formula, noun),
        _advice(found),
    ]
    paragraphs = ("".join(printable(line) + "\n" for line in section) for section in sections)
    return "\n".join(filter(None, paragraphs))


def _outcome(found: Findings, formula: Formula, noun: str) -> Iterator[str]:
    reads = "the weighted states" if found["reads"] is None else counted(found["reads"], "read")
    reads += " (simulated by the rotors)" if found["sampler"] == "rotor" else ""
    kind = "feasible" if formula.weighted else "solutions"
    if found["feasible"]:
        yield f"Of {reads}, {percent(found['feasible'])} are {kind}."
    else:
        yield f"Of {reads}, none is {'feasible' if formula.weighted else 'a solution'}."
    if found["mean_falsified"]:
        yield f"A read breaks {found['mean_falsified']:.3g} {'hard ' * formula.weighted}{noun}s on average."
    if costs := found["costs"]:
        best = f"{costs['best']} at best, in {percent(costs['shares'][0]['share'])} of all reads"
        yield f"The objective is {best}. Its median is {costs['median']}, and its worst {costs['worst']}."
    if solutions := found["solutions"]:
        line = f"The reads hold {counted(len(solutions), 'distinct solution')}" + " of that value" * formula.weighted
        if len(solutions) > 1 and found["reads"]:
            line += f"; the most frequent has {counted(solutions[0]['reads'], 'read')}, and the rarest "
            line += str(solutions[-1]["reads"])
        yield line + "."


def _constraints(found: Findings, noun: str) -> Iterator[str]:
    hard = [one for one in found["constraints"] if one["weight"] is None]
    soft = [one for one in found["constraints"] if one["weight"] is not None]
    for title, rows in (
        (f"{'hard ' * bool(soft)}{noun}s", hard),
        ("terms" if noun == "term" else f"soft {noun}s", soft),
    ):
        if rows:
            yield f"The {title} that fail, by their share of the reads:"
            yield from _listed([f"{percent(one['share']):>5}  {_named(one)}" for one in rows[:_SHOWN]], len(rows))


def _named(constraint: Findings) -> str:
    is_labelled = constraint["line"] and not constraint["name"].endswith(constraint["text"])
    remarks = [f"line {constraint['line']}"] if is_labelled else []
    remarks += [] if constraint["weight"] is None else [f"weight {constraint['weight']}"]
    return f"{constraint['name']} ({', '.join(remarks)})" if remarks else str(constraint["name"])


def _listed(rows: list[str], total: int) -> Iterator[str]:
    yield from (f"  {row}" for row in rows)
    if total > len(rows):
        yield f"  and {total - len(rows)} more, which --json lists"


def _chains(found: Findings, noun: str) -> Iterator[str]:
    breaks, chains = found["breaks"], found["chains"]
    if not chains:
        yield from ["No chain broke."] if breaks else []
        return
    yield f"Chains break in {percent(breaks['share'])} of the reads:"
    rows = [f"{percent(one['share']):>5}  {chain_title(one)}, {one['length']} qubits" for one in chains[:_SHOWN]]
    yield from _listed(rows, len(chains))
    broken, whole = breaks["infeasible_if_broken"], breaks["infeasible_if_whole"]
    if whole is not None and found["feasible"] not in (0, 1):
        yield f"With a broken chain, {percent(broken)} of the reads fail; without one, {percent(whole)} do."
    at_breaks, by_chance = breaks["failures_at_broken_chains"], breaks["by_chance"]
    if at_breaks is not None:
        verdict = "Most failures have other causes"
        if at_breaks >= 0.25 and at_breaks - by_chance >= 0.1 * (1 - by_chance):
            verdict = "The failures come with broken chains" if at_breaks >= 0.5 else "Some failures come with breaks"
        yield from textwrap.wrap(
            f"{verdict}: {percent(at_breaks)} of the failing {noun}s have a variable whose chain broke in that read, "
            f"where chance would give {percent(by_chance)}.",
            _WIDTH,
        )


def _nearest(found: Findings, formula: Formula, noun: str) -> Iterator[str]:
    hard = [one for one in found["nearest_breaks"] if one["weight"] is None]
    if not found["nearest_falsified"]:
        if not found["feasible"] or (found["costs"] and found["costs"]["best"] != found["nearest_cost"]):
            value = f" with the objective {found['nearest_cost']}" if formula.weighted else ""
            yield f"Giving broken chains their other value, as decode does, yields a solution{value}."
        return
    if hard:
        yield f"The nearest miss breaks {counted(len(hard), 'hard ' * formula.weighted + noun)}:"
        yield from _listed([_named(one) for one in hard[:_SHOWN]], len(hard))
    else:
        yield f"The nearest miss breaks no hard {noun}, but its cost of {found['nearest_cost']} reaches the top cost."
    words = formula.naming.answer_words(found["nearest"])
    rest = f" ... (--json has all {len(words)} values)" if len(words) > _VALUES_SHOWN else ""
    yield f"It is: {' '.join(words[:_VALUES_SHOWN])}{rest}"


def _advice(found: Findings) -> Iterator[str]:
    if found["advice"]:
        yield "What to try next:"
    for step in found["advice"]:
        yield from textwrap.wrap(
            step["reason"], _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
        )
        yield f"    {step['command']}"
