"""Read the assignments that a solver printed, in the conventions of the SAT competition and the MaxSAT Evaluation."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np

from sat2ising.core.annotations import Names
from sat2ising.core.formula import Formula
from sat2ising.core.integers import Integer, bits_of
from sat2ising.core.problem import TILDES, Problem
from sat2ising.support.arrays import Array, run_starts
from sat2ising.support.decimals import DECIMAL, decimal_in
from sat2ising.support.errors import Sat2IsingError, excerpt, printable
from sat2ising.support.files import as_utf8, display_name, read_blocks
from sat2ising.support.text import QUOTED, decoded, respelled_outside_quotes, whole_lines

_WORD = re.compile(rf"(?:{QUOTED}|\S)+".encode())  # a quoted name may hold spaces


@dataclass(frozen=True)
class Claim:
    """An assignment, as literals sorted by variable, with the cost that the solver announced."""

    literals: Array
    cost: Decimal | None
    values: dict[int, Fraction] | None = None  # by position, for the variables of a program that was rewritten


@dataclass
class _Passage:
    """A run of value lines in a solver's output that no `o` line or `c solution` heading interrupts.

    Each of the `lines` is a pair of its place (`file:line`, for messages) and its words.
    """

    cost: Decimal | None = None
    lines: list[tuple[str, list[bytes]]] = field(default_factory=list)


def read_claims(path: str, formula: Formula) -> list[Claim]:
    """Return every assignment in a solver's output: `v` lines of literals or of bits, or MiniSat's bare literals."""
    name = display_name(path)
    text = respelled_outside_quotes(b"".join(whole_lines(as_utf8(read_blocks(path)), name))).rstrip(b"\x1a\n")
    claims = []
    names = formula.as_written.annotations.names
    has_quotes = bool(names or (formula.problem and formula.problem.quotes_names))
    for passage in _passages(text, name, formula.weighted, _WORD.findall if has_quotes else bytes.split):
        if formula.problem and formula.problem.is_opb:
            claims.append(_from_names(passage, formula.problem))
            continue
        if names:
            passage = _in_numbers(passage, names)
        read = _from_bits if _is_bits(passage, formula) else _from_literals
        claims += [Claim(literals, passage.cost) for literals in read(passage, formula.own_variables)]
    if not claims:
        status = re.search(rb"^[ \t]*[sS][ \t].*", text, re.M)
        says = f" (it says {excerpt(status[0])})" if status else ""
        raise Sat2IsingError(f"{name}: no 'v' line, so there is no assignment to check{says}")
    return claims


def _passages(text: bytes, name: str, has_costs: bool, words_of: Callable[[bytes], list[bytes]]) -> list[_Passage]:
    """Split a solver's output into passages of values, and give each the cost from its `o` line.

    Lines of bare literals count as values only if the output has no `v` line at all.
    """
    lines = [(number, words_of(line)) for number, line in enumerate(text.split(b"\n"), 1) if line.strip()]
    bare = not any(words[0] in (b"v", b"V") for _, words in lines)
    passages = [_Passage()]
    for number, words in lines:
        if words[0] == b"o" and words[1:] and re.fullmatch(rb"[-+]?(\d+(\.\d+)?|%s)" % DECIMAL, words[1]):
            passages.append(_Passage(Decimal(words[1].decode())))
        elif words[0] == b"o" and has_costs:
            raise Sat2IsingError(f"{name}:{number}: {excerpt(b' '.join(words))} states no cost")
        elif words[:2] == [b"c", b"solution"]:
            passages.append(_Passage(passages[-1].cost))
        elif words[0] in (b"v", b"V"):
            passages[-1].lines.append((f"{name}:{number}", words[1:]))
        elif bare and re.fullmatch(rb"[-+]?\d+", words[0]):
            passages[-1].lines.append((f"{name}:{number}", words))
    if passages[0].lines and not passages[-1].lines:  # each `o` line follows its assignment
        for passage, following in pairwise(passages):
            passage.cost = following.cost
    filled = [passage for passage in passages if passage.lines]
    if filled:
        filled[-1].cost = passages[-1].cost
    return filled


def _in_numbers(passage: _Passage, names: Names) -> _Passage:
    """Return the passage with each variable name from the DIMACS comments replaced by its literal."""
    literals = {word.encode(): literal for word, literal in zip(names.words, names.literals)}
    literals |= {b"-" + word: -literal for word, literal in literals.items()}
    if not any(word in literals for _, words in passage.lines for word in words):
        return passage
    # With its sign, a literal such as 1 or 10 cannot be taken for bits.
    spelt = {word: b"%+d" % literal for word, literal in literals.items()}
    return _Passage(
        passage.cost, [(place, [spelt.get(word, word) for word in words]) for place, words in passage.lines]
    )


def _is_bits(passage: _Passage, formula: Formula) -> bool:
    """Return True if the passage gives its values as bits rather than as literals.

    Words made of 0 and 1 are bits, unless they can also be read as distinct variables with at most a closing 0, as in
    `1 10 0`.
    """
    words = [word for _, line in passage.lines for word in line]
    if not words or any(word.strip(b"01") for word in words):
        return False
    variables = words[:-1] if words[-1] == b"0" else words
    could_be_literals = len(set(variables)) == len(variables) and all(
        word.startswith(b"1") and len(word) <= 10 and int(word) <= formula.own_variables for word in variables
    )
    if not could_be_literals:
        return True
    # With two variables, `v 1 0` could be either. In MaxSAT it is bits, as answers there give every variable a value.
    return sum(map(len, words)) == formula.own_variables and (formula.weighted or len(words) == 1)


def _from_bits(passage: _Passage, variables: int) -> Iterator[Array]:
    """Yield the literals of each assignment that is written as bits.

    An assignment may contain spaces and span several lines, but it must end where a line ends.
    """
    bits = b""
    for _, words in passage.lines:
        bits += b"".join(words)
        if len(bits) == variables:
            numbers = np.arange(1, variables + 1)
            yield np.where(np.frombuffer(bits, np.uint8) == ord("1"), numbers, -numbers)
            bits = b""
    if bits:
        raise Sat2IsingError(f"{passage.lines[-1][0]}: {len(bits)} bits for a formula of {variables} variables")


def _from_literals(passage: _Passage, variables: int) -> Iterator[Array]:
    """Yield each assignment that is written as literals. A 0 closes an assignment, and the last may lack its 0."""
    pending: list[int] = []
    for place, words in passage.lines:
        for word in words:
            if literal := _literal(word, variables, place):
                pending.append(literal)
            else:
                yield _assignment(pending, place)
                pending = []
    if pending or not any(words for _, words in passage.lines):
        yield _assignment(pending, passage.lines[-1][0])


def _from_names(passage: _Passage, problem: Problem) -> Claim:
    """Return what a passage claims, in words such as `name`, `-name` or `name=value`. Any name may stand in quotes."""
    words = {word: at for at, (_, word, _) in enumerate(problem.answer_columns if problem.names is not None else ())}
    values: dict[int, Fraction] = {}
    literals = []
    for place, line in passage.lines:
        for word in line:
            position, number = _column_and_value(decoded(word), words, problem)
            if position is None:
                raise Sat2IsingError(f"{place}: {excerpt(word)} names no variable of the problem")
            if number is None:
                raise Sat2IsingError(f"{place}: {excerpt(word)} needs its value, as name=value")
            value, is_binary = Fraction(number), not words or problem.answer_columns[position][2]
            if values.setdefault(position, value) != value and (problem.rewriting or not is_binary):
                raise Sat2IsingError(f"{place}: the variable {problem.answer_columns[position][1]} has two values")
            if not problem.rewriting:
                literals += _literals_of(problem.columns[position], value, problem.false, f"{place}: {excerpt(word)}")
    if problem.rewriting:
        return Claim(_nearest_literals(problem, values), passage.cost, values)
    return Claim(_assignment(literals, passage.lines[-1][0], problem.word_of), passage.cost)


def _column_and_value(word: str, words: dict[str, int], problem: Problem) -> tuple[int | None, Decimal | None]:
    """Return the position of the variable that a word names, or None if it names none, and the value that it gives.

    The value is None if the word names a variable that is not binary without `=value`.
    """
    readings = [(word, Decimal(1))]
    if word[0] in "-" + TILDES:
        readings.append((word[1:], Decimal(0)))
    name, equals, number = word.rpartition("=")
    if equals and (value := decimal_in(number)) is not None:
        readings.append((name, value))
    for name, value in readings:
        name = printable(name)
        for spelling in (name, name[1:-1] if re.fullmatch(QUOTED, name) else f'"{name}"'):
            if spelling in words:
                is_bare = not problem.answer_columns[words[spelling]][2] and name != printable(word.rpartition("=")[0])
                return words[spelling], None if is_bare else value
            if problem.names is None and re.fullmatch(r"x[1-9][0-9]{0,17}", spelling):
                return int(spelling[1:]) - 1 if int(spelling[1:]) <= problem.base.num_variables else None, value
    return None, Decimal(0)


def _bits(column: int | Integer, value: int) -> list[int]:
    """Return the literals that give a binary or an integer variable this value, or else the nearest that it has."""
    if isinstance(column, int):
        return [column if value > 0 else -column]
    bits = bits_of(np.array([min(value, column.most) - column.least], object), column.masses)[0].tolist()
    return [variable if bit else -variable for variable, bit in zip(column.variables, bits)]


def _literals_of(column: int | Integer, value: Fraction, false: int, subject: str) -> list[int]:
    """Return the literals that give a variable this value. Raise if it cannot have it."""
    literals = _bits(column, int(value))
    if isinstance(column, int):
        if value not in (false, 1):
            raise Sat2IsingError(f"{subject} is impossible, since the variable is {'-1 or 1' if false else 'binary'}")
    elif column.least + sum(mass for mass, literal in zip(column.masses, literals) if literal > 0) != value:
        allowed = "-1 or 1" if column.masses == (2,) else f"a whole number from {column.least} to {column.most}"
        raise Sat2IsingError(f"{subject} is impossible, since the variable must be {allowed}")
    return literals


def _nearest_literals(problem: Problem, values: dict[int, Fraction]) -> Array:
    """Return the assignment of the compiled problem that comes nearest to these values of a rewritten program."""
    assert problem.rewriting
    steps, variables = problem.rewriting.steps, problem.rewriting.program.variables
    whole = {variables[position].name: round(value / steps.get(position, 1)) for position, value in values.items()}
    names = (problem.name_of(one) if isinstance(one, int) else one.name for one in problem.columns)
    bits = [_bits(column, whole[name]) for column, name in zip(problem.columns, names) if name in whole]
    return np.array([literal for own in bits for literal in own], np.int64)


def _literal(word: bytes, variables: int, place: str) -> int:
    if not re.fullmatch(rb"[-+]?\d{1,18}", word):
        raise Sat2IsingError(f"{place}: {excerpt(word)} is not a literal")
    if abs(int(word)) > variables:
        raise Sat2IsingError(f"{place}: the literal {int(word)} is beyond the formula's {variables} variables")
    return int(word)


def _assignment(literals: list[int], place: str, name_of: Callable[[int], str] = str) -> Array:
    """Return the distinct literals, sorted by variable. Raise if a variable occurs with both signs."""
    distinct = np.unique(np.array(literals, np.int64))
    distinct = distinct[np.argsort(np.abs(distinct))]
    twice = ~run_starts(np.abs(distinct))
    if twice.any():
        raise Sat2IsingError(
            f"{place}: variable {name_of(int(abs(distinct[twice][0])))} is given as both true and false"
        )
    return distinct
