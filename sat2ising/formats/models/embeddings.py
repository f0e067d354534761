"""Read the chains that `--embedding` names."""

from collections.abc import Mapping
from typing import Any

from sat2ising.core.formula import Formula
from sat2ising.core.ising import Embedding
from sat2ising.core.problem import Problem
from sat2ising.formats.models.model_json import embedding_from_json, model_from_json
from sat2ising.support.errors import Sat2IsingError, brief
from sat2ising.support.files import read_json


def read_embeddings(source: Any, formula: Formula) -> list[Embedding]:
    """Return an embedding for each copy of the model on the chip, from a file's path, a dict, or a list of dicts."""
    path = source if isinstance(source, str) else "embedding"
    document = read_json(source) if isinstance(source, str) else source
    if isinstance(document, dict) and "info" in document:
        document = model_from_json(document, path).embeddings
        if not document:
            raise Sat2IsingError(f"{path}: the model is not embedded, so it has no chains to give")
    documents = document if isinstance(document, list | tuple) and document else [document]
    if formula.problem and formula.is_quadratic:
        documents = [_by_spin(one, formula.problem, path) if isinstance(one, Mapping) else one for one in documents]
    try:
        return [dict(sorted(embedding_from_json(one).items())) for one in documents]
    except ValueError as error:
        raise Sat2IsingError(f"{path}: {error}") from None


def _by_spin(embedding: Mapping[Any, Any], problem: Problem, path: str) -> dict[int, Any]:
    """Return the chains of a QUBO by the numbers of its spins. They are given by its labels, which JSON makes text."""
    spins = range(1, max(len(embedding), problem.base.num_variables) + 1)
    numbers = dict(zip(map(str, problem.labels_of(spins)), spins))
    for label in embedding:
        if str(label) not in numbers:
            raise Sat2IsingError(f"{path}: it has a chain for {brief(label)}, which is no variable of this model")
    return {numbers[str(label)]: chain for label, chain in embedding.items()}
