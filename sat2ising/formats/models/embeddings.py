"""Read the chains that `--embedding` names."""

from typing import Any

from sat2ising.core.ising import Embedding
from sat2ising.formats.models.model_json import embedding_from_json, model_from_json
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.files import read_json


def read_embeddings(source: Any) -> list[Embedding]:
    """Return an embedding for each copy of the model on the chip, from a file's path, a dict, or a list of dicts."""
    path = source if isinstance(source, str) else "embedding"
    document = read_json(source) if isinstance(source, str) else source
    if isinstance(document, dict) and "info" in document:
        placement = model_from_json(document, path).placed
        if placement is None:
            raise Sat2IsingError(f"{path}: the model is not embedded, so it has no chains to give")
        document = placement.embeddings
    documents = document if isinstance(document, list | tuple) and document else [document]
    try:
        return [dict(sorted(embedding_from_json(one).items())) for one in documents]
    except ValueError as error:
        raise Sat2IsingError(f"{path}: {error}") from None
