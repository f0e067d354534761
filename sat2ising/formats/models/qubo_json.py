"""Write the QUBO as dimod's serializable JSON."""

from sat2ising.core.model import Model
from sat2ising.core.quadratic import ising_to_qubo
from sat2ising.formats.models.json_arrays import Chunks
from sat2ising.formats.models.model_json import bqm_json, labels_in_json


def write_qubo_json(model: Model) -> Chunks:
    return bqm_json(ising_to_qubo(model.terms), labels_in_json(model), "BINARY", {})
