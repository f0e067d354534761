"""The QUBO as dimod's serializable JSON."""

from sat2ising.formats.model_json import Chunks, bqm_json
from sat2ising.model import Model
from sat2ising.quadratic import ising_to_qubo


def write_qubo_json(model: Model) -> Chunks:
    return bqm_json(ising_to_qubo(model.ising), model.labels, "BINARY", {})
