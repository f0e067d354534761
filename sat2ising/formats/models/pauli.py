"""Write the cost as Pauli Z strings, for Qiskit's `SparsePauliOp.from_sparse_list`.

The state |1⟩ means true, so Z is the negated spin.
"""

from collections.abc import Iterator

from sat2ising.compiler.lower.polynomial import polynomial_of
from sat2ising.core.model import Model
from sat2ising.support.files import json_bytes


def write_pauli(model: Model) -> Iterator[bytes]:
    labels, terms = polynomial_of(model, in_spins=True)
    rows = [["Z" * len(qubits), qubits, -value if len(qubits) % 2 else value] for qubits, value in terms.items()]
    yield json_bytes({"num_qubits": len(labels), "labels": labels, "terms": rows})
