"""The success rate of reads that were drawn in batches until enough had succeeded, as under `--successes`.

The plain share is then too high, since the run ends on a lucky batch. Outcomes are ordered by how early they stop, and
then by their successes. The rate at which half of all runs would outdo this one is an estimate whose median is the
true rate, and the rates at which 2.5% and 97.5% would are its interval.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom


def stopped_success(wanted: int, earlier_reads: int, reads: int, hits: int) -> tuple[float, ...]:
    """Return the estimate and the ends of its interval. Fewer than `wanted` of the `earlier_reads` had succeeded."""
    earlier, last = np.arange(wanted), reads - earlier_reads

    def outdone(rate: float, share: float) -> float:
        """Return by how much the share of the runs that outdo this one exceeds `share`. A tie counts as half."""
        in_last = binom.sf(hits - earlier, last, rate) + binom.pmf(hits - earlier, last, rate) / 2
        return float(
            binom.sf(wanted - 1, earlier_reads, rate) + binom.pmf(earlier, earlier_reads, rate) @ in_last - share
        )

    return tuple(brentq(outdone, 0, 1, (share,)) for share in (0.5, 0.025, 0.975))
