"""Write the cost as Pauli Z strings, for Qiskit's `SparsePauliOp.from_sparse_list`.

The state |1⟩ means true, so Z is the negated spin.
"""

from collections.abc import Iterator

from sat2ising.compiler.lower.polynomial import polynomial_of
from sat2ising.core.model import Model
from sat2ising.formats.models.lines import listed_terms


def write_pauli(model: Model) -> Iterator[bytes]:
    labels, terms = polynomial_of(model, in_spins=True)
    yield f'{{"num_qubits": {len(labels)}, "labels": {labels.tolist()}, "terms": '.encode()
    yield from listed_terms(
        (f'"{"Z" * qubits.shape[1]}", ', qubits, values * (-1) ** qubits.shape[1]) for qubits, values in terms
    )
    yield b"}\n"
