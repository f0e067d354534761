"""The record of a rewriting by cuts, for a checker that trusts none of it."""

from typing import NamedTuple

from sat2ising.core.formula import Formula

Clause = tuple[int, ...]


class Cut(NamedTuple):
    """Hard clauses `removed` give way to `added`. Some variables go with them, and the clauses `undo` restore those."""

    removed: list[Clause]
    added: list[Clause]
    beside: list[Clause]  # gates that stay, on which that depends
    undo: list[Clause]  # as in presolve's stack


class Rewriting(NamedTuple):
    before: Formula
    cuts: list[Cut]
    after: Formula
