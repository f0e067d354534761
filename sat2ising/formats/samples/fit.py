"""Which of two readings of the same rows suits a model: the evidence, where a file's form leaves a doubt."""

import numpy as np

from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.support.arrays import Array, total

_LEAST_GAIN = 0.2  # of the mean loss
_STANDARD_ERRORS = 3


def losses(samples: Samples, model: Model) -> Array:
    """By row: the hard clauses that it breaks, plus the share of the soft weight that it falsifies."""
    formula = model.formula
    broken, costs = score(formula, assignments_of(model, vote(model, samples.states)[0]))
    loss: Array = broken + (costs / (total(formula.weights[~formula.hard]) + 1)).astype(float)
    return loss.reshape(-1, model.copies).sum(axis=1) if model.copies > 1 else loss


def fits_clearly_better(one: Samples, other: Samples, model: Model) -> bool:
    """By a good part of the loss, and by more than chance."""
    others = losses(other, model)
    gains = others - losses(one, model)
    shares = one.counts / one.counts.sum()
    gain = float(shares @ gains)
    error = np.sqrt(shares @ (gains - gain) ** 2 / one.counts.sum()) if one.are_reads else 0.0
    return bool(gain > max(_LEAST_GAIN * float(shares @ others), _STANDARD_ERRORS * error, 0))
