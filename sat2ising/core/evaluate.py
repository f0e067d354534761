"""The value of clauses under assignments. Shares no code with the gadgets, so that it can catch their faults."""

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, exact


def holds(formula: Formula, truths: Array) -> Array:
    """Which clauses hold, as (clauses, ...), given which literals do, as (literals, ...).

    Works bit by bit, so a byte may carry eight assignments.
    """
    result = np.zeros((len(formula), *truths.shape[1:]), truths.dtype)
    filled = formula.widths > 0
    if filled.any():
        starts = formula.offsets[:-1][filled]
        result[filled] = np.bitwise_or.reduceat(truths, starts)
        if formula.xor.any():
            result[filled & formula.xor] = np.bitwise_xor.reduceat(truths, starts)[formula.xor[filled]]
    if formula.limits is not None:
        counts = formula.select(formula.is_count)
        result[formula.is_count] = _within_limits(counts, truths[np.repeat(formula.is_count, formula.widths)])
    return result


def _within_limits(counts: Formula, truths: Array) -> Array:
    assert counts.limits is not None
    is_packed = truths.dtype != bool
    bits = np.unpackbits(truths, axis=1) if is_packed else truths
    sums = np.zeros((len(counts), *bits.shape[1:]), np.int32)
    filled = counts.widths > 0
    if filled.any():
        sums[filled] = np.add.reduceat(bits, counts.offsets[:-1][filled], dtype=np.int32)
    within: Array = ((counts.limits[:, 0] <= sums.T) & (counts.limits[:, 1] >= sums.T)).T
    return np.packbits(within, axis=1) if is_packed else within


def score(formula: Formula, values: Array) -> tuple[Array, Array]:
    """For each row of `values`, a (reads, formula.variables) matrix: hard clauses broken, and soft cost."""
    literals = formula.compacted().literals
    columns = np.abs(literals) - 1
    negated = np.where(literals < 0, np.uint8(255), np.uint8(0))[:, None]
    soft = exact(formula.weights[~formula.hard], len(formula))
    broken, costs = np.zeros(len(values), np.int64), np.zeros(len(values), soft.dtype)
    step = 8 * max(1, 2**20 // max(len(literals), len(formula), 1))
    for start in range(0, len(values), step):
        block = values[start : start + step]
        truths = np.packbits(block.T, axis=1)[columns] ^ negated
        failed = np.unpackbits(~holds(formula, truths), axis=1, count=len(block))
        broken[start : start + step] = failed[formula.hard].sum(axis=0)
        costs[start : start + step] = soft @ failed[~formula.hard].astype(soft.dtype)
    return broken, costs
