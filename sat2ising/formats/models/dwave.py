"""The arguments of D-Wave's `sample_ising`, as JSON. JSON has no pairs for keys, so J is a list of triples."""

from sat2ising.core.model import Model
from sat2ising.formats.models.json_arrays import Chunks
from sat2ising.support.files import json_bytes


def write_dwave(model: Model) -> Chunks:
    ising, labels = model.ising, model.labels
    couplers = zip(labels[ising.head].tolist(), labels[ising.tail].tolist(), ising.couplers.tolist())
    h = dict(zip(labels.tolist(), ising.linear.tolist()))
    yield json_bytes({"h": h, "J": list(couplers), "offset": ising.offset, "params": {"auto_scale": False}})
