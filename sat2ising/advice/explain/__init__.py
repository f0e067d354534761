"""`explain`: why a batch of reads failed, in the user's own terms, and what to try next."""

from itertools import islice
from typing import Any

from sat2ising.advice.explain.commands import spelt
from sat2ising.advice.findings import findings
from sat2ising.advice.rules import Case, advice_for
from sat2ising.answers.reads import Reads, Scored

_MOST = 3  # pieces of advice


def explanation(reads: Scored, model_path: str | None) -> dict[str, Any]:
    """Return what `explain --json` prints. The commands call a model without a path `model.json`."""
    if not isinstance(reads, Reads) or reads.samples is None:
        return findings(reads) | {"advice": []}
    case = Case(reads, reads.samples)
    return case.found | {
        "advice": [spelt(*one, case, model_path or "model.json") for one in islice(advice_for(case), _MOST)]
    }
