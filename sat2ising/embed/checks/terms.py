"""A model on qubits, told as a sum of small terms. The embedder writes the terms down; the checker trusts none."""

from typing import NamedTuple


class Term(NamedTuple):
    """offset + Σ bias·s[qubit] + Σ coupler·s[one]·s[other], over qubits by linear index."""

    # The clause that it is a part of, or all those that it stands for as a cell. None in a variable's chain.
    clause: int | tuple[int, ...] | None
    offset: float
    biases: dict[int, float]
    couplers: dict[tuple[int, int], float]

    def times(self, factor: float) -> "Term":
        biases = {qubit: bias * factor for qubit, bias in self.biases.items()}
        couplers = {pair: coupler * factor for pair, coupler in self.couplers.items()}
        return Term(self.clause, self.offset * factor, biases, couplers)
