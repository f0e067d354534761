"""Weighted inequalities in a part: their coefficients are counted in coarse steps, called grains, and rounded safely.

No flip carries through adders, and a square with large coefficients is too stiff to anneal. So a part states an
inequality in a few grains for each literal. A flip towards the limit counts as a little more than it is, and a flip
away from it as a little less. Whatever satisfies the coarse count then satisfies the true one, and a feasible present
state stays feasible. The grain is chosen for each part, and every read is judged by the true coefficients.
"""

from dataclasses import replace

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array

GRAINS = 4  # the grains in a coarse count's heaviest literal; 2 to 8 did about as well on generated knapsacks


def coarsened(part: Formula, values: Array) -> Formula:
    """Return the part with its heavy inequalities in grains. `values[i]` is the present value of its variable i + 1."""
    if part.masses is None or part.limits is None:
        return part
    masses, limits = part.masses.copy(), part.limits.copy()
    for count in np.flatnonzero(part.has_masses).tolist():
        span = slice(part.offsets[count], part.offsets[count + 1])
        fine, (least, most) = part.masses[span], part.limits[count].tolist()
        grain = -(-int(fine.max()) // GRAINS)
        if grain == 1 or (least > 0 and most < part.totals[count]):
            continue
        holds = values[np.abs(part.literals[span]) - 1] == (part.literals[span] > 0)
        is_upper = least == 0
        coarse = np.where(holds == is_upper, fine // grain, -(-fine // grain))
        room = (most - int(fine[holds].sum())) if is_upper else (int(fine[holds].sum()) - least)
        now, total = int(coarse[holds].sum()), int(coarse.sum())
        limit = np.clip(now + room // grain if is_upper else now - room // grain, 0, total)
        masses[span], limits[count] = coarse, (0, limit) if is_upper else (limit, total)
    return replace(part, masses=masses, limits=limits).keep_literals(masses > 0)
