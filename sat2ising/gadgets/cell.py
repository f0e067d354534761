"""A cell: the gadget of any relation. Its least energy is 0 where the relation holds, and else 1 or more."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.gadgets.gadget import Gadget, assignments, least_energies
from sat2ising.gadgets.relations import Relation

BIAS_LIMIT = 2  # where couplers reach 1: half of Pegasus' range, since two cells may share a qubit


@dataclass(frozen=True, eq=False)
class Cell(Gadget):
    relation: Relation

    @classmethod
    def of(cls, relation: Relation, terms: Max2Xor) -> "Cell":
        """With the offset that puts the first row that holds at 0."""
        least = least_energies(terms, assignments(relation.size)[relation.rows[:1]])[0]
        return cls(relation.size, replace(terms, offset=terms.offset - least), relation)

    @cached_property
    def energies(self) -> list[Fraction]:
        """By row, the least over the auxiliaries."""
        return least_energies(self.terms, assignments(self.k))

    @property
    def costs(self) -> list[Fraction]:
        return [energy for row, energy in enumerate(self.energies) if not self.relation.holds(row)]

    @property
    def penalty(self) -> Fraction:
        return min(self.costs)

    @property
    def strict(self) -> bool:
        return set(self.costs) == {1}

    @cached_property
    def gap(self) -> Fraction:
        """With J in [−1, 1], and h within `BIAS_LIMIT`."""
        return energy_gap(self.terms.merged(), Ranges((-BIAS_LIMIT, BIAS_LIMIT)))
