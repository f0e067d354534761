"""The input and the output of a generator: `FormulaRecipe` and `GeneratedFormula`."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from sat2ising.core.formula import Formula
from sat2ising.core.options import ReadOptions
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError

# Clauses per variable at which random k-SAT turns unsatisfiable. The value for k = 3 is SATLIB's, and those for
# larger k are from Mertens et al.
_THRESHOLDS = {1: 0.5, 2: 1.0, 3: 4.26, 4: 9.931, 5: 21.117, 6: 43.37, 7: 87.79}


class GeneratedFormula(NamedTuple):
    formula: Formula
    solution: Array | None = None  # the planted solution: entry i is True if variable i + 1 is true
    note: str | None = None


@dataclass(frozen=True)
class FormulaRecipe:
    size: int
    seed: int = 0
    k: int = 3
    clauses: int | None = None
    ratio: float | None = None
    factors: tuple[int, int] | None = None

    def threshold(self) -> float:
        """Return the satisfiability threshold in clauses per variable, from the table or an asymptotic formula."""
        return _THRESHOLDS.get(self.k) or 2.0 ** min(self.k, 99) * math.log(2) - (1 + math.log(2)) / 2

    def clause_count(self, usual_ratio: float) -> int:
        """Return the number of clauses: `clauses` if it is given, else `size` times `ratio` or else `usual_ratio`."""
        if self.k > self.size:
            raise OptionError(f"a clause of {self.k} different variables needs -n {self.k} or more")
        count = self.size * (usual_ratio if self.ratio is None else self.ratio)
        if self.clauses is not None:
            count = self.clauses
        if not count * self.k <= ReadOptions.max_literals:
            raise OptionError(f"the formula would have over {ReadOptions.max_literals} literals: give fewer --clauses")
        return round(count)
