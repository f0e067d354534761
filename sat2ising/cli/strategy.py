"""What `solve` says of the choices that it made for the user."""

from sat2ising.core.options import as_arguments
from sat2ising.solving.automatic import Outcome
from sat2ising.solving.choices import pinned
from sat2ising.support.errors import counted


def strategy_remarks(outcome: Outcome) -> list[str]:
    """Return a line on what `solve` chose and what came of it, or no line if it did only what the user said."""
    chosen = " ".join(as_arguments(outcome.strategy or {}))
    if outcome.is_chosen:
        why = "the model for success had no room" if outcome.strategy == pinned({}) else "that usually anneals best"
        return [f"solve chose {chosen}, because {why}"]
    if not outcome.later:
        return []
    start = "that gave no certain answer, so solve went on with"
    if not outcome.has_gone_on:
        tried = " and then ".join(" ".join(as_arguments(changes)) for changes, _ in outcome.later)
        return [f"{start} {tried}, which found nothing better"]
    answer = outcome.answer
    if answer.guess:
        return [f"{start} {chosen}, whose calls did no better than an obvious assignment"]
    if answer.decided_by_presolve:
        result = "found the answer" if answer.solutions else "proved that there is no solution"
        return [f"{start} {chosen}, and presolve alone {result}"]
    finder = "unit propagation" if answer.is_by_propagation else "the sampler"
    found = "this answer" if answer.best and not answer.best[0] else "a nearer miss"
    return [f"{start} {chosen}, and in a run of {counted(answer.calls, 'call')} {finder} found {found}"]
