"""Expand a count into clauses without new variables: one for each minimal set of literals that breaks a limit."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from sat2ising.core.formula import Count

WIDEST_SPELT = 16


def clauses_of(count: Count) -> Iterator[list[int]]:
    """Yield the clauses that are together equivalent to a count, over the variables 1 to its width."""
    masses = count.every_mass
    yield from ([-place - 1 for place in places] for places in _least_sets(masses, count.most))
    yield from ([place + 1 for place in places] for places in _least_sets(masses, count.total - count.least))


def few_clauses(count: Count, most: int) -> list[list[int]] | None:
    """Return the clauses of a count, or None if there are more than `most`, or it is wider than WIDEST_SPELT."""
    if count.width > WIDEST_SPELT:
        return None
    clauses = list(islice(clauses_of(count), most + 1))
    return clauses if len(clauses) <= most else None


def _least_sets(masses: Sequence[int], limit: int) -> Iterator[list[int]]:
    """Yield the positions of each minimal set of coefficients whose sum is above the limit."""
    order = sorted(range(len(masses)), key=lambda place: -masses[place])
    rest = list(accumulate(masses[place] for place in reversed(order)))[::-1]

    def extended(chosen: list[int], start: int, room: int) -> Iterator[list[int]]:
        if room < 0:
            yield sorted(chosen)
            return
        for at in range(start, len(order)):
            if rest[at] <= room:
                return
            yield from extended([*chosen, order[at]], at + 1, room - masses[order[at]])

    return extended([], 0, limit)
