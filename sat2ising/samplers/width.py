"""Find an order in which to eliminate a model's spins, if its treewidth is small enough to solve it exactly."""

import heapq

from sat2ising.core.quadratic import Quadratic
from sat2ising.support.monitor import Monitor

WIDEST = 25  # the largest treewidth; the energies of one such table take half a gigabyte
MOST_ENTRIES = 2**28  # the most entries in all the tables together
_FILL_IN_UP_TO = 2000  # with more spins than this, counting fill-in costs more than it saves


def elimination_order(ising: Quadratic, monitor: Monitor, most_entries: int = MOST_ENTRIES) -> list[int] | None:
    """Return the spins in an order of least fill-in, or None if the model is too wide, or the time runs out.

    Ocean's own heuristic cannot give up early, and takes minutes on such a model.
    """
    neighbours: list[set[int]] = [set() for _ in range(len(ising))]
    for u, v in zip(ising.head.tolist(), ising.tail.tolist()):
        neighbours[u].add(v)
        neighbours[v].add(u)

    def rank(spin: int) -> tuple[bool, int, int, int]:
        near = neighbours[spin]
        counted = len(near) <= WIDEST and len(ising) <= _FILL_IN_UP_TO
        fill_in = sum(len(near - neighbours[other]) - 1 for other in near) if counted else 0
        return len(near) > WIDEST, fill_in, len(near), spin

    waiting = {spin: rank(spin) for spin in range(len(ising))}
    heap = sorted(waiting.values())
    order = []
    entries = 0
    while waiting:
        entry = heapq.heappop(heap)
        too_wide, _, width, spin = entry
        if waiting.get(spin) != entry:
            continue
        entries += 2**width
        if too_wide or entries > most_entries or monitor.expired():
            return None
        order.append(spin)
        del waiting[spin]
        for other in neighbours[spin]:
            neighbours[other] |= neighbours[spin]
            neighbours[other] -= {spin, other}
        for other in neighbours[spin]:
            waiting[other] = rank(other)
            heapq.heappush(heap, waiting[other])
    return order
