"""Make a weighted count as small as it can be: fix literals, cap and divide masses, and see what it really is."""

import math
from itertools import accumulate

from sat2ising.core.formula import Count
from sat2ising.simplify.counts.primes import few_clauses
from sat2ising.simplify.counts.templates import Piece

_FEW = 3  # clauses, which are better than a weighted count


def tightened(literals: list[int], count: Count) -> tuple[list[list[int]], Piece | None]:
    """Clauses, and any count that is left, with just the same solutions. The literals are of distinct variables."""
    masses = dict(zip(literals, count.every_mass))
    least, most = count.least, count.most
    units: list[list[int]] = []
    while True:
        total = sum(masses.values())
        least, most = max(least, 0), min(most, total)
        if least > most:
            return [[]], None
        if (least, most) == (0, total):
            return units, None
        if not least:  # an upper limit is a lower one on the negations
            masses = {-literal: mass for literal, mass in masses.items()}
            least, most = total - most, total
        forced = {literal: mass <= most for literal, mass in masses.items() if mass > min(most, total - least)}
        if forced:
            units += [[literal if value else -literal] for literal, value in forced.items()]
            gained = sum(masses[literal] for literal, value in forced.items() if value)
            masses = {literal: mass for literal, mass in masses.items() if literal not in forced}
            least, most = least - gained, most - gained
        elif most == total and max(masses.values()) > least:
            masses = {literal: min(mass, least) for literal, mass in masses.items()}
        elif (factor := math.gcd(*masses.values())) > 1:
            masses = {literal: mass // factor for literal, mass in masses.items()}
            least, most = -(-least // factor), most // factor
        else:
            clauses, piece = _recognised(list(masses), Count.weighing(list(masses.values()), least, most))
            return units + clauses, piece


def _recognised(literals: list[int], count: Count) -> tuple[list[list[int]], Piece | None]:
    if count.masses and count.most == count.total:
        lightest = sorted(count.masses)
        fewest, surely = (sum(some < count.least for some in accumulate(way)) + 1 for way in (lightest[::-1], lightest))
        if fewest == surely:  # only their number matters
            count = Count(count.width, fewest, count.width)
    if not count.masses and (count.least, count.most) == (1, count.width):
        return [literals], None
    if count.masses and (clauses := few_clauses(count, _FEW)):
        return [[literals[at - 1] if at > 0 else -literals[-at - 1] for at in clause] for clause in clauses], None
    if count.most == count.total and 2 * count.least > count.total:  # "at most one" reads better than "all but one"
        return [], ([-literal for literal in literals], count._replace(least=0, most=count.total - count.least))
    return [], (literals, count)
