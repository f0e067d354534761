"""Read DIMACS: CNF with CryptoMiniSat's `x` lines and counting constraints, `p nae`, and old and 2022-style WCNF."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.core.annotations import Annotations, Lines
from sat2ising.core.formula import HEAVIEST, Formula
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import Constraint, Term
from sat2ising.formats.formulas import names
from sat2ising.formats.formulas.counts import CountBounds
from sat2ising.formats.formulas.scanner import over_limit, read_tokens
from sat2ising.formats.formulas.spans import Spans, find_spans
from sat2ising.formats.formulas.tokens import Tokens
from sat2ising.support.arrays import Array, exact, find, largest, offsets_of, run_starts
from sat2ising.support.decimals import MOST_PLACES, in_last_place, places_of
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

_BEYOND = 2**40  # larger than any count of true literals


def read_dimacs(blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor) -> Formula:
    tokens = read_tokens(blocks, name, options, monitor)
    weighted = _is_weighted(tokens, options.input_format)
    if not (tokens.header or weighted or options.input_format or names.is_cnf(name)):
        _reject_other_formats(tokens)
    if weighted:
        tokens.reject(tokens.x_marks, "XOR clauses cannot carry weights")
    else:
        tokens.reject(tokens.h_marks, "'h' marks a hard clause of WCNF, but this is CNF")
        hint = "" if tokens.header else " (if it is a weight, give --input-format wcnf)"
        tokens.reject(tokens.decimal_marks, "'{}' is not a literal" + hint)
    spans = find_spans(tokens, weighted, options.allow_truncated, monitor)
    xor = _marked(tokens, spans, tokens.x_marks, "'x' stands inside a clause")
    counts = _counts(tokens, spans, xor, weighted)
    formula = _clauses(tokens, spans, xor | weighted, counts, options, monitor)
    if not tokens.header:
        _warn_headerless(tokens, spans, weighted, options.input_format, monitor)
    formula = _with_weights(formula, tokens, spans) if weighted else replace(formula, xor=xor)
    tokens.reject(spans.starts[counts[formula.weights[counts] < 0]], "a count cannot have the negative weight {}")
    formula = formula.with_limits(counts, np.array([_within_reach(limits) for limits in tokens.limits[: len(counts)]]))
    if tokens.header and tokens.header.not_all_equal:
        plain = np.flatnonzero(formula.is_or & (formula.widths > 0))
        formula = formula.with_limits(plain, np.column_stack([np.ones(len(plain), int), formula.widths[plain] - 1]))
    projection = tokens.comments.projection(formula.num_variables, name, monitor)
    lines = Lines.of(tokens.lines_of(spans.starts))
    formula = replace(formula, annotations=Annotations(lines, projection, tokens.comments.names(formula.num_variables)))
    if formula.limits is None and not options.maxsat and not (formula.weights < 0).any():
        return formula  # plain clauses are read without loading any stage of the compiler
    from sat2ising.compiler.simplify.pseudo_boolean import as_formula

    return as_formula(formula, options.maxsat, list(_weighted_counts(tokens, spans, formula, counts)))


def _within_reach(limits: CountBounds) -> tuple[int, int]:
    """Return a count's lower and upper limit, with a missing one filled in, and both clamped to fit in 64 bits."""
    least, most = limits.least or 0, _BEYOND if limits.most is None else limits.most
    return max(-1, min(least, _BEYOND)), max(-1, min(most, _BEYOND))


def _weighted_counts(tokens: Tokens, spans: Spans, formula: Formula, counts: Array) -> Iterator[tuple[int, Constraint]]:
    """Yield the clause index and the linear constraint of each counting constraint that has coefficients."""
    for clause, (least, most, coefficients) in zip(counts.tolist(), tokens.limits):
        if coefficients:
            literals = formula.literals[formula.offsets[clause] : formula.offsets[clause + 1]].tolist()
            if len(literals) != len(coefficients):
                tokens.reject(spans.starts[[clause]], "after 'w', every literal needs its coefficient, as in 2*-3")
            terms = tuple(Term(coefficient, (literal,)) for coefficient, literal in zip(coefficients, literals))
            yield clause, Constraint(terms, least, most)


def _is_weighted(tokens: Tokens, asked: str | None) -> bool:
    if tokens.header:
        if asked and tokens.header.weighted != (asked == "wcnf"):
            raise Sat2IsingError(f"{tokens.name}:{tokens.header.line}: the header contradicts --input-format {asked}")
        return tokens.header.weighted
    if asked:
        return asked == "wcnf"
    return len(tokens.h_marks) > 0 or names.is_weighted(tokens.name)


def _reject_other_formats(tokens: Tokens) -> None:
    """Raise if a file without a header fits a list of edges or of weighted clauses as well as it fits CNF."""
    if not len(tokens.lines) or len(tokens.x_marks) or len(tokens.count_marks):
        return
    values, ends = tokens.values, tokens.line_ends
    starts = np.append(0, ends[:-1])
    if (values[starts] < 0).any() or (ends - starts < 2).any():
        return
    is_closed = values[ends - 1] == 0
    if len(starts) > 1 and not is_closed[:-1].all() and (ends - starts <= 3).all() and (values[starts + 1] >= 0).all():
        raise Sat2IsingError(
            f"{tokens.place(0)}: there is no header, and the lines may be the edges of a graph or a QUBO: "
            "a graph needs the header 'NODES EDGES' and nodes from 1, a QUBO the line '# vartype=BINARY', "
            "and clauses --input-format cnf"
        )
    # In a few clauses, the first literals may all be positive by chance. They are then variables like the others.
    rest = np.abs(np.delete(values, starts))
    repeats = np.abs(values) == np.repeat(values[starts], ends - starts)
    is_odd = len(starts) > 3 or values[starts].max() > largest(rest) or repeats.sum() > len(starts)
    if is_odd and is_closed.all() and (ends - starts > 2).all() and (values == 0).sum() == len(starts):
        raise Sat2IsingError(
            f"{tokens.place(0)}: there is no header, and each line starts with a number that may be a weight or a "
            "literal; give --input-format wcnf or --input-format cnf"
        )


def _words_used(spans: Spans) -> int:
    """Return the position at which the last clause ends. Any later words are zeros, or a clause that was cut off."""
    return int(spans.ends[-1]) if spans.size else 0


def _marked(tokens: Tokens, spans: Spans, marks: Array, misplaced: str) -> Array:
    """Return a mask of the clauses whose first word is at one of the positions `marks`.

    Raise with the message `misplaced` if a mark stands inside a clause.
    """
    marks = marks[marks < _words_used(spans)]
    clauses, opens_clause = find(spans.starts, marks)
    tokens.reject(marks[~opens_clause], misplaced)
    mask = np.zeros(spans.size, bool)
    mask[clauses] = True
    return mask


def _counts(tokens: Tokens, spans: Spans, xor: Array, weighted: bool) -> Array:
    """Return the indices of the counting constraints: the clauses that have a bound. Raise for a malformed one."""
    marks = tokens.count_marks[tokens.count_marks < _words_used(spans)]
    clauses = np.searchsorted(spans.starts, marks, side="right") - 1
    if not len(marks):
        return clauses
    starts = spans.starts[clauses]
    line_starts = np.append(0, tokens.line_ends)[np.searchsorted(tokens.line_ends, marks, side="right")]
    tokens.reject(marks[starts < line_starts], "the clause before this count has no closing 0")
    tokens.reject(marks[starts > line_starts], "a 0 stands inside this count")
    tokens.reject(marks[~run_starts(clauses)], "a second bound on one count: give each its own line")
    tokens.reject(marks[xor[clauses]], "an XOR clause cannot have a bound")
    if weighted:
        tokens.reject(marks[starts == marks], "a count in WCNF starts with its weight, as in 'h 1 -2 3 >= 2'")
    return clauses


def _clauses(
    tokens: Tokens, spans: Spans, prefixed: Array, counts: Array, options: ReadOptions, monitor: Monitor
) -> Formula:
    """Return a formula that holds only the literals of each clause.

    `prefixed` is a mask of the clauses whose first word is a weight or a mark, and `counts` has the indices of the
    clauses with a bound. Those words are left out.
    """
    values = tokens.values[: _words_used(spans)]
    is_literal = values != 0
    is_literal[spans.starts[prefixed]] = False
    is_literal[tokens.count_marks[: len(counts)]] = False
    literals = values[is_literal]
    used = largest(literals)
    if used > options.max_variables:
        too_large = np.flatnonzero(is_literal & (np.abs(values) > options.max_variables))
        tokens.reject(too_large, "the literal {} is too large" + over_limit(options, "max_variables"))
    declared = tokens.header.variables if tokens.header else used
    if used > declared:
        place = tokens.place(int(np.argmax(is_literal & (np.abs(values) > declared))))
        monitor.warn(f"{place}: the header declares {declared} variables, but the clauses go up to {used}")
    widths = spans.ends - spans.starts - prefixed
    widths[counts] -= 1
    return Formula.plain(max(used, declared), literals, offsets_of(widths))


def _with_weights(formula: Formula, tokens: Tokens, spans: Spans) -> Formula:
    hard = _marked(tokens, spans, tokens.h_marks, "'h' stands inside a clause")
    weights, places = _weights(tokens, spans)
    if tokens.header and tokens.header.top is not None:
        hard |= weights >= math.ceil(Fraction(tokens.header.top) * 10**places)
    tokens.reject(
        spans.starts[~hard & (np.abs(weights) > HEAVIEST * 10**places)], "the weight {} is above 2^63 in size"
    )
    return formula.with_weights(weights, hard, places)


def _weights(tokens: Tokens, spans: Spans) -> tuple[Array, int]:
    """Return each clause's weight, which is its first word, as a whole multiple of 10^−places; and `places`.

    `places` is the largest number of decimal places that any weight has.
    """
    weights = exact(tokens.values[spans.starts])
    is_decimal = _marked(tokens, spans, tokens.decimal_marks, "'{}' is not a literal")
    if not is_decimal.any():
        return weights, 0
    words, numbers = np.unique(tokens.decimals[: is_decimal.sum()], return_inverse=True)
    values = [Fraction(word.decode()) for word in words.tolist()]
    too_fine = np.array([places_of(value) is None for value in values])
    tokens.reject(spans.starts[is_decimal][too_fine[numbers]], f"the weight {{}} has over {MOST_PLACES} decimal places")
    counts, places = in_last_place(values)
    weights = weights.astype(object) * 10**places
    weights[is_decimal] = np.array(counts, object)[numbers]
    return exact(weights), places


def _warn_headerless(tokens: Tokens, spans: Spans, weighted: bool, asked: str | None, monitor: Monitor) -> None:
    if weighted:
        if not spans.size:
            monitor.warn(f"{tokens.place(0)}: the file holds no clauses")
        return
    if not spans.size:
        raise Sat2IsingError(f"{tokens.place(0)}: no header and no clauses (the empty formula is 'p cnf 0 0')")
    could_be_weights = not asked and (tokens.values[spans.starts] > 0).all()
    hint = " (if its lines start with weights, give --input-format wcnf)" if could_be_weights else ""
    monitor.warn(f"{tokens.place(0)}: no 'p cnf' header; read as CNF with {spans.size} clauses{hint}")
