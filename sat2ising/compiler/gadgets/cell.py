"""A cell: the gadget of any relation. Its least energy is 0 where the relation holds, and otherwise 1 or more.

A row is an assignment of the relation's literals, numbered as in `relations.py`.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from sat2ising.compiler.gadgets.gadget import Gadget, assignments, least_energies
from sat2ising.compiler.gadgets.relations import Relation
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.ranges import Ranges, energy_gap

BIAS_LIMIT = 2  # the largest |h| where |J| reaches 1: half of Pegasus' range, since two cells may share a qubit


@dataclass(frozen=True, eq=False)
class Cell(Gadget):
    relation: Relation

    @classmethod
    def of(cls, relation: Relation, terms: Max2Xor) -> "Cell":
        """Return the cell with these terms, offset so that the first row that satisfies the relation has energy 0."""
        least = least_energies(terms, assignments(relation.size)[relation.rows[:1]])[0]
        return cls(relation.size, replace(terms, offset=terms.offset - least), relation)

    @cached_property
    def energies(self) -> list[Fraction]:
        """Return the energy of each row, minimised over the auxiliary spins."""
        return least_energies(self.terms, assignments(self.k))

    @property
    def costs(self) -> list[Fraction]:
        """Return the least energy of each row that violates the relation."""
        return [energy for row, energy in enumerate(self.energies) if not self.relation.holds(row)]

    @property
    def penalty(self) -> Fraction:
        return min(self.costs)

    @property
    def strict(self) -> bool:
        return set(self.costs) == {1}

    @cached_property
    def gap(self) -> Fraction:
        """Return ΔE, the factor by which the cell can be scaled with J in [−1, 1] and h within ±`BIAS_LIMIT`."""
        return energy_gap(self.terms.merged(), Ranges((-BIAS_LIMIT, BIAS_LIMIT)))
