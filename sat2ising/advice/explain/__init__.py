"""`explain`: why a batch of reads failed, in the user's own terms, and what to try next."""

from typing import Any

from sat2ising.advice.explain.advice import advice_for
from sat2ising.advice.explain.findings import findings
from sat2ising.answers.reads import Reads


def explanation(reads: Reads, model_path: str | None) -> dict[str, Any]:
    """Return what `explain --json` prints. The commands call a model without a path `model.json`."""
    found = findings(reads)
    return found | {"advice": advice_for(reads, found, model_path or "model.json")}
