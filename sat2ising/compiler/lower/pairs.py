"""Cover clauses by as few pairs as possible, so that they can share auxiliaries."""

import heapq
import random

import numpy as np

from sat2ising.support.arrays import Array, number_keys

_MOST_STEPS = 20_000


def shared_pairs(keys: Array, seed: int) -> Array:
    """Choose one key in each row of `keys`, a (clauses, candidates) matrix, so that many rows choose the same keys.

    Return each row's chosen column, or -1 if it shares its key with no other row. The search minimises the number of
    distinct keys used, where a row that shares none counts as one.
    """
    numbers = number_keys(keys.ravel())[1].reshape(keys.shape)
    popular = np.bincount(numbers.ravel())[numbers] > 1
    rows = np.flatnonzero(popular.any(axis=1))
    candidates = [row[mask].tolist() for row, mask in zip(numbers[rows], popular[rows])]
    cover = _Cover(candidates).smallest(random.Random(seed))
    columns, taken = np.full(len(keys), -1), np.isin(numbers[rows], cover).argmax(axis=1)
    used = numbers[rows, taken]
    columns[rows] = np.where(np.bincount(used)[used] > 1, taken, -1)
    return columns


class _Cover:
    """A search for few pairs that cover all the rows: a greedy set cover, followed by local search.

    A row's `urgency` is its weight in the search, which grows while the row stays uncovered.
    """

    def __init__(self, candidates: list[list[int]]) -> None:
        self.candidates = candidates
        self.rows: dict[int, list[int]] = {}
        for row, pairs in enumerate(candidates):
            for pair in pairs:
                self.rows.setdefault(pair, []).append(row)
        self.covers = [0] * len(candidates)
        self.urgency = [1] * len(candidates)
        self.uncovered = set(range(len(candidates)))
        self.chosen: list[int] = []

    def worth(self, pair: int, covers: int) -> int:
        """Return the total urgency of this pair's rows that are covered exactly `covers` times.

        For 0, that is what adding the pair gains. For 1, it is what dropping the pair loses.
        """
        return sum([self.urgency[row] for row in self.rows[pair] if self.covers[row] == covers])

    def add(self, pair: int) -> None:
        self.chosen.append(pair)
        for row in self.rows[pair]:
            self.covers[row] += 1
            self.uncovered.discard(row)

    def drop_one(self, rng: random.Random) -> None:
        """Drop the least useful of a few randomly drawn pairs. The pair just added is spared, unless it is alone."""
        positions = rng.choices(range(max(1, len(self.chosen) - 1)), k=16)
        for row in self.rows[self.chosen.pop(min(positions, key=lambda at: self.worth(self.chosen[at], 1)))]:
            self.covers[row] -= 1
            if not self.covers[row]:
                self.uncovered.add(row)

    def fill_greedily(self) -> None:
        heap = sorted((-len(rows), pair) for pair, rows in self.rows.items())
        while self.uncovered:
            hoped, pair = heapq.heappop(heap)
            gain = self.worth(pair, 0)
            if gain == -hoped:
                self.add(pair)
            elif gain:
                heapq.heappush(heap, (-gain, pair))
        self.uncovered = set()  # an emptied set keeps its large table, and is slow to walk

    def smallest(self, rng: random.Random) -> list[int]:
        self.fill_greedily()
        best = list(self.chosen)
        for _ in range(min(_MOST_STEPS, 40 * len(self.candidates))):
            if not self.uncovered and len(self.chosen) < len(best):
                best = list(self.chosen)
            if not self.chosen or len(best) == 1:
                break
            covered = not self.uncovered
            self.drop_one(rng)
            if not covered:
                row = rng.choice(sorted(self.uncovered))
                self.add(max(self.candidates[row], key=lambda pair: (self.worth(pair, 0), rng.random())))
                for row in self.uncovered:
                    self.urgency[row] += 1
        return best
