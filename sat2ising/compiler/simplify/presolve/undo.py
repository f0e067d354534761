"""Turn assignments of the presolved formula into assignments of the original."""

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array


def undo_presolve(stack: Formula, variables: Array, values: Array) -> None:
    """Apply the undo stack to `values`, a (reads, variables) matrix, in place.

    From the newest clause to the oldest, a clause that fails has its first literal made true. All reads are handled at
    once: each variable is a Python integer with one bit for each read.
    """
    reads, width = len(values), (len(values) + 7) // 8
    columns = np.searchsorted(variables, stack.variables)
    packed = np.packbits(values[:, columns].T, axis=1, bitorder="little")
    everyone = (1 << reads) - 1
    true_in = {
        variable: int.from_bytes(row.tobytes(), "little") for variable, row in zip(stack.variables.tolist(), packed)
    }
    for clause in reversed(list(stack.clauses())):
        fails_in = everyone
        for literal in clause:
            fails_in &= ~true_in[literal] if literal > 0 else true_in[-literal]
        true_in[abs(clause[0])] ^= fails_in
    rows = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in true_in.values()), np.uint8)
    values[:, columns] = np.unpackbits(rows.reshape(-1, width), axis=1, count=reads, bitorder="little").T
