"""DIMACS CNF with CryptoMiniSat's `x` lines, and WCNF in its old and its 2022 form."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sat2ising.arrays import Array, exact, find, largest, offsets_of, run_starts
from sat2ising.errors import Sat2IsingError
from sat2ising.formats.tokens import Tokens, over_limit, read_tokens
from sat2ising.formula import Formula
from sat2ising.monitor import Monitor
from sat2ising.options import Options

HEAVIEST = 2**63


def read_dimacs(blocks: Iterator[bytes], name: str, options: Options, monitor: Monitor) -> Formula:
    formula = _Reader(read_tokens(blocks, name, options, monitor), name, options, monitor).formula()
    return as_maxsat(formula) if options.maxsat else formula


def as_maxsat(formula: Formula) -> Formula:
    """A SAT formula's clauses all become soft, with weight 1."""
    return formula if formula.weighted else replace(formula, hard=~formula.hard, weighted=True)


class _Reader:
    def __init__(self, tokens: Tokens, name: str, options: Options, monitor: Monitor) -> None:
        self.tokens, self.name, self.options, self.monitor = tokens, name, options, monitor
        self.header, self.values = tokens.header, tokens.values
        self.weighted = self.is_weighted()

    def at(self, position: int) -> str:
        """The file and line of a word. Past the last word, its line is the place."""
        if not len(self.values):
            return f"{self.name}:{self.header.line if self.header else 1}"
        return f"{self.name}:{self.tokens.line_of(min(position, len(self.values) - 1))}"

    def reject(self, positions: Array, message: str) -> None:
        if len(positions):
            position = int(positions[0])
            raise Sat2IsingError(f"{self.at(position)}: {message.format(self.values[position])}")

    def is_weighted(self) -> bool:
        asked = self.options.input_format
        if self.header:
            if asked and self.header.weighted != (asked == "wcnf"):
                raise Sat2IsingError(f"{self.name}:{self.header.line}: the header contradicts --input-format {asked}")
            return self.header.weighted
        if asked:
            return asked == "wcnf"
        return bool(len(self.tokens.h_marks) or re.search(r"\.wcnf(\.\w+)?$", self.name, re.I))

    def formula(self) -> Formula:
        starts, ends = self.clause_bounds()
        is_literal = np.ones(len(self.values), bool)
        is_literal[ends[ends < len(self.values)]] = False
        xor, marked_hard = (
            self.marked(starts, self.tokens.x_marks, "x"),
            self.marked(starts, self.tokens.h_marks, "h"),
        )
        self.reject(self.tokens.x_marks if self.weighted else self.tokens.h_marks, self.misplaced_mark())
        prefixed = xor | self.weighted
        is_literal[starts[prefixed]] = False
        literals = self.values[is_literal]
        used = largest(literals)
        if used > self.options.max_variables:
            too_large = is_literal & (np.abs(self.values) > self.options.max_variables)
            self.reject(
                np.flatnonzero(too_large),
                "the literal {} is too large" + over_limit(self.options, "max_variables"),
            )
        declared = self.header.variables if self.header else used
        if used > declared:
            position = int(np.argmax(is_literal & (np.abs(self.values) > declared)))
            self.monitor.warn(
                f"{self.at(position)}: the header declares {declared} variables, but the clauses go up to {used}"
            )
        formula = Formula.plain(max(used, declared), literals, offsets_of(ends - starts - prefixed))
        if self.weighted:
            if not self.header and not len(starts):
                self.monitor.warn(f"{self.at(0)}: the file holds no clauses")
            return self.with_weights(formula, starts, marked_hard)
        if not self.header:
            self.warn_headerless(starts)
        return replace(formula, xor=xor)

    def misplaced_mark(self) -> str:
        return (
            "XOR clauses cannot carry weights" if self.weighted else "'h' marks a hard clause of WCNF, but this is CNF"
        )

    def clause_bounds(self) -> tuple[Array, Array]:
        """Each clause's first word, and its closing 0, checked against the header's count."""
        ends = np.flatnonzero(self.values == 0)
        if self.weighted and len(ends):
            # A 0 that follows a closing 0, or opens the file, is a weight: in a run of zeros they alternate.
            index = np.arange(len(ends))
            run = np.maximum.accumulate(np.where(run_starts(ends - index), index, 0))
            ends = ends[(index - run + (ends[run] == 0)) % 2 == 0]
        closed = int(ends[-1]) + 1 if len(ends) else 0
        is_open = closed < len(self.values)
        if is_open:
            ends = np.append(ends, len(self.values))
        starts = np.append(0, ends + 1)[:-1]
        if (
            self.header
            and len(ends) > self.header.clauses
            and starts[-1] == len(self.values) - 1
            and self.values[-1] == 0
        ):
            starts, ends, is_open = starts[:-1], ends[:-1], False  # a stray final 0
            self.values = self.values[:-1]
        self.check_count(starts)
        if is_open and self.weighted and starts[-1] == len(self.values) - 1:
            self.reject(starts[-1:], "the file ends after a clause's weight, so it may have been cut off")
        if is_open:
            self.monitor.warn(f"{self.at(len(self.values))}: the last clause has no closing 0")
        return starts, ends

    def check_count(self, starts: Array) -> None:
        if not self.header or self.header.clauses == len(starts):
            return
        counts = f"the header declares {self.header.clauses} clauses, but the file holds {len(starts)}"
        if len(starts) > self.header.clauses:
            self.monitor.warn(f"{self.at(int(starts[self.header.clauses]))}: {counts}")
        elif self.options.allow_truncated:
            self.monitor.warn(f"{self.at(len(self.values))}: {counts}")
        else:
            raise Sat2IsingError(
                f"{self.at(len(self.values))}: {counts}; it may have been cut off (--allow-truncated reads it anyway)"
            )

    def marked(self, starts: Array, marks: Array, letter: str) -> Array:
        clauses, opens_clause = find(starts, marks)
        self.reject(marks[~opens_clause], f"'{letter}' stands inside a clause")
        mask = np.zeros(len(starts), bool)
        mask[clauses] = True
        return mask

    def with_weights(self, formula: Formula, starts: Array, hard: Array) -> Formula:
        weights = exact(self.values[starts])
        self.reject(starts[weights < 0], "the weight {} is negative")
        if self.header and self.header.top is not None:
            hard = hard | (weights >= self.header.top)
        self.reject(starts[~hard & (weights > HEAVIEST)], "the weight {} is above 2^63")
        return replace(formula, weights=exact(np.where(hard, 1, weights)), hard=hard, weighted=True)

    def warn_headerless(self, starts: Array) -> None:
        if not len(starts):
            raise Sat2IsingError(f"{self.at(0)}: no header and no clauses (the empty formula is 'p cnf 0 0')")
        could_be_weights = not self.options.input_format and (self.values[starts] > 0).all()
        hint = " (if its lines start with weights, give --input-format wcnf)" if could_be_weights else ""
        self.monitor.warn(f"{self.at(0)}: no 'p cnf' header; read as CNF with {len(starts)} clauses{hint}")
