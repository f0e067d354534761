"""The families by name. Imports nothing heavy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """Its module has the function `generate`, from a `Recipe` to an `Instance`."""

    module: str
    summary: str
    options: tuple[str, ...]  # those that it takes besides -n and --seed


_CLAUSES = ("k", "clauses", "ratio")

FAMILIES = {
    "random": Family("uniform", "uniform random k-SAT", _CLAUSES),
    "balanced": Family("balanced", "k-SAT in which all literals occur equally often", _CLAUSES),
    "planted": Family("planted", "k-SAT with a solution that the signs do not give away", (*_CLAUSES, "solution")),
    "xorsat": Family("xorsat", "planted 3-regular 3-XORSAT", ("cnf", "solution")),
    "nae": Family("nae", "random not-all-equal k-SAT", (*_CLAUSES, "cnf")),
    "factoring": Family("factoring", "the factors of a semiprime of SIZE bits", ("factors", "solution")),
}
