"""Read the LP format of CPLEX and Gurobi. Its grammar is matched against the string of the words' kinds."""

import re
from fractions import Fraction
from itertools import pairwise

from sat2ising.core.annotations import Origin
from sat2ising.core.program import (
    CONTINUOUS,
    INTEGER,
    Condition,
    Monomial,
    Number,
    Program,
    ProgramRow,
    Variable,
    limits_of,
)
from sat2ising.formats.formulas.programs.lp_words import (
    BINARY,
    BOUNDS,
    CONSTRAINTS,
    END,
    GENERAL,
    MAXIMIZE,
    MINIMIZE,
    NAME,
    LpWords,
)
from sat2ising.formats.formulas.programs.numbers import exactly, plainest
from sat2ising.formats.formulas.programs.text import NEGATIVE_UPPER_BOUND
from sat2ising.support.errors import Sat2IsingError, excerpt
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import shortened


def _sum_of(term: str) -> str:
    return rf"(?:s{{0,2}}(?:{term})(?:s{{1,2}}(?:{term}))*+)?"


_PRODUCTS = r"\[" + _sum_of(r"n?v(?:\*v|\^n)") + r"\]"
_SUM = _sum_of(f"nv|n|v|{_PRODUCTS}")
_LIMIT = r"s{0,2}[ni]"
_OBJECTIVE = re.compile("L?(?P<sum>" + _sum_of(f"nv|n|v|{_PRODUCTS}/n") + ")")
# A constraint may open with the condition of an indicator, and then with the first limit of a range.
_CONSTRAINT = re.compile(rf"L?(?P<condition>vRnA)?(?:(?P<first>{_LIMIT})R)?(?P<sum>{_SUM})R(?P<limit>{_LIMIT})")
_START_OF_CONSTRAINT = re.compile(rf"L?(?:vRnA)?(?:{_LIMIT}R(?=[^LH]*R))?{_SUM}(?P<relation>R)?")
_BOUND = re.compile(rf"(?:(?P<first>{_LIMIT})R)?(?P<name>v)(?:R(?P<limit>{_LIMIT}))?")

_RELATIONS = {"<": "<=", "=<": "<=", "≤": "<=", ">": ">=", "=>": ">=", "≥": ">=", "==": "="}
_TURNED = {"<=": ">=", ">=": "<=", "=": "="}
_NOT_READ = {
    "general_constraints": "a general constraint",
    "semi": "a semi-continuous variable",
    "sos": "a special ordered set",
    "piecewise": "a piecewise-linear function",
    "scenario": "part of a scenario",
}
_ADVICE = {
    "[": "products stand in brackets, as in [ 2 x * y + z ^ 2 ], which '/ 2' must follow in the objective",
    "*": "a coefficient takes no '*', and a product of variables stands in brackets, as in [ 2 x * y ]",
    "^": "a square stands in brackets, as in [ x ^ 2 ]",
    ",": "the decimal mark is a point",
    ";": "an LP file has no semicolons",
    "#": "a comment starts with a backslash",
}
_BETWEEN_TERMS = "a '+' or '-' must stand between two terms, and a name has no space in it"
_ONLY_A_NUMBER = "only a number may follow the relation"
# The marks of comments in other languages, and the headings of other formats.
_IS_NO_NAME = re.compile(r"[#%!(\"'].*|continuous|reals?|free|ints?|sec|sin", re.I)
_IS_PLAIN_WORD = re.compile(r"[^\W\d_]{3,}[.,]?")


def read_lp(text: str, name: str, monitor: Monitor) -> Program:
    """Return the program in an LP file.

    A file without its `End` is always refused, since its last sections say which variables are integers.
    """
    words = LpWords(text, name)
    if not words.kinds:
        raise Sat2IsingError(f"{name}: there is no constraint and no objective")
    if words.kinds[0] != "H":
        raise words.error(0, f"an LP file starts with Minimize or Maximize, and not with {words.rest_of_line(0)}")
    reader = _LpReader(words, monitor)
    for heading, end in pairwise([*words.sections, len(words.kinds)]):
        reader.add_section(heading, end)
    if END not in words.sections.values():
        raise words.error(len(words.kinds), "the file has no End, so it may have been cut off")
    return reader.program()


class _LpReader:
    def __init__(self, words: LpWords, monitor: Monitor) -> None:
        self.words, self.kinds, self.texts = words, words.kinds, words.texts
        self.monitor = monitor
        self.positions: dict[str, int] = {}
        self.first_words: list[int] = []  # for each variable, the word that first names it
        self.objective: list[Monomial] = []
        self.rows: list[ProgramRow] = []
        self.lower: dict[int, Number | None] = {}
        self.upper: dict[int, Number | None] = {}
        self.declarations: list[tuple[str, int]] = []  # each word under Binary or General, with its section
        self.exponents: list[int] = []  # the coefficients that are written with an exponent

    def add_section(self, heading: int, end: int) -> None:
        section, start = self.words.sections[heading], heading + 1
        if section in (MINIMIZE, MAXIMIZE):
            self._add_objective(start, end)
        elif section in (CONSTRAINTS, "more_constraints"):
            while start < end:
                start = self._add_constraint(start, end)
        elif section == BOUNDS:
            while start < end:
                start = self._add_bound(start, end)
        elif section in (BINARY, GENERAL):
            if other := re.search("[^v]", self.kinds[start:end]):
                raise self._unexpected(start, start + other.start(), "this section lists only names")
            self.declarations += [(section, at) for at in range(start, end)]
        elif section == END and start < len(self.kinds):
            raise self.words.error(start, f"{self.words.rest_of_line(start)} stands after End")
        elif start < end:
            problem = f"is {_NOT_READ[section]}, which is not read; write it as constraints"
            raise self.words.error(start, f"{self.words.rest_of_line(start)} {problem}")

    def _add_objective(self, start: int, end: int) -> None:
        if start > 1:
            raise self.words.error(start - 1, "an LP file has one objective, which comes first")
        if "".join(self.texts[start : start + 3]).lower() == "multi-objectives":
            raise self.words.error(start, "several objectives are not read; add them up with weights")
        match = _OBJECTIVE.match(self.kinds, start, end)
        assert match
        if self.texts[match.end() - 1].endswith(";") or self.texts[match.end() : match.end() + 1] == [";"]:
            problem = "this looks like lp_solve's format or OPB, and not like the LP format of CPLEX and Gurobi"
            raise self.words.error(match.end(), f"{problem}; give it as MPS, or use --input-format opb if it is OPB")
        if match.end() < end:
            is_constraint = self.kinds[match.end()] in "LR"
            advice = "constraints come after the heading Subject To" if is_constraint else _BETWEEN_TERMS
            raise self._unexpected(start, match.end(), advice)
        self.objective = self._terms(*match.span("sum"), of_products=Fraction(1, 2))

    def _add_constraint(self, start: int, end: int) -> int:
        """Add the constraint that starts at this word, and return the position of the word after it."""
        match = _CONSTRAINT.match(self.kinds, start, end)
        if match is None:
            raise self._no_constraint(start, end)
        body = start + (self.kinds[start] == "L")
        condition = self._condition(body) if match["condition"] else None
        relation = self._relation(match.end("sum"))
        least, most = limits_of(relation, self._limit(*match.span("limit"), relation))
        if match["first"]:
            if self._relation(match.end("first")) != relation or relation == "=":
                raise self.words.error(start, "the two relations of a range must both be '<=', or both be '>='")
            first = self._limit(*match.span("first"), _TURNED[relation])
            least, most = (first, most) if relation == "<=" else (least, first)
        label = self.texts[start][:-1].strip() if body > start else None
        text = shortened(" ".join(_RELATIONS.get(word, word) for word in self.texts[body : match.end()]))
        origin = Origin(len(self.rows) + 1, self.words.line(start), label, text)
        self.rows.append(ProgramRow(self._terms(*match.span("sum")), least, most, origin, condition))
        return match.end()

    def _condition(self, start: int) -> Condition:
        _, relation, number, arrow = self.texts[start : start + 4]
        if relation not in ("=", "==") or exactly(number) not in (0, 1):
            raise self.words.error(start, f"the condition before '{arrow}' must say that a variable is 0 or 1")
        return Condition(self._variable(start), exactly(number) == 1, arrow == "<->")

    def _add_bound(self, start: int, end: int) -> int:
        """Add the bounds of the variable that is named next, and return the position of the word after them."""
        match = _BOUND.match(self.kinds, start, end)
        is_free = match and match[0] == "v" and start + 1 < end and self.texts[start + 1].lower() == "free"
        if match is None or (match[0] == "v" and not is_free):
            raise self._unexpected(start, start, "a bound is written as in 0 <= x <= 5")
        at = match.start("name")
        position = self._variable(at)
        if is_free:
            self.lower[position] = self.upper[position] = None
            return start + 2
        sides = [("first", _TURNED[self._relation(at - 1)])] if match["first"] else []
        sides += [("limit", self._relation(at + 1))] if match["limit"] else []
        if len(sides) == 2 and {relation for _, relation in sides} != {"<=", ">="}:
            raise self.words.error(start, "the two relations of a range must both be '<=', or both be '>='")
        for group, relation in sides:
            limit = self._limit(*match.span(group), relation)
            if relation != "<=":
                self.lower[position] = limit
            if relation != ">=":
                self.upper[position] = limit
        return match.end()

    def _variable(self, at: int) -> int:
        position = self.positions.setdefault(self.texts[at], len(self.positions))
        if position == len(self.first_words):
            self.first_words.append(at)
        return position

    def _relation(self, at: int) -> str:
        return _RELATIONS.get(self.texts[at], self.texts[at])

    def _limit(self, start: int, end: int, relation: str) -> Number | None:
        """Return the signed number in these words, which limits a sum by this relation, or None if it is infinite."""
        sign = -1 if self.texts[start:end].count("-") % 2 else 1
        if self.kinds[end - 1] == "n":
            return sign * exactly(self.texts[end - 1])
        if relation != ("<=" if sign > 0 else ">="):
            raise self.words.error(start, "no sum can meet this infinite limit")
        return None

    def _terms(self, start: int, end: int, of_products: Number = 1) -> list[Monomial]:
        """Return the terms of a sum that fits the grammar. What stands in brackets is multiplied by `of_products`."""
        terms: list[Monomial] = []
        outer: Number = 1
        size: Number = 1
        for at in range(start, end):
            kind, text, before = self.kinds[at], self.texts[at], self.kinds[at - 1]
            if kind == "s":
                size = -size if text == "-" else size
            elif kind == "v" and before == "*":
                terms[-1] = terms[-1][0], (*terms[-1][1], self._variable(at))
            elif kind == "v":
                terms.append((size, (self._variable(at),)))
                size = outer
            elif kind == "n" and before in "^/":
                if exactly(text) != 2:
                    raise self.words.error(at, f"only 2 may follow '{before}', and not {excerpt(text)}")
                terms[-1:] = [(last, factors * 2) for last, factors in terms[-1:]] if before == "^" else terms[-1:]
            elif kind == "n":
                size = plainest(size * exactly(text))
                if "e" in text or "E" in text:
                    self.exponents.append(at)
                if self.kinds[at + 1 : at + 2] != "v":
                    terms.append((size, ()))
                    size = outer
            elif kind in "[]":
                size = outer = size * of_products if kind == "[" else 1
        return [term for term in terms if term[0]]

    def program(self) -> Program:
        self._reject_stray_words()
        declared: dict[str, set[int]] = {BINARY: set(), GENERAL: set()}
        for section, at in self.declarations:
            declared[section].add(self._variable(at))
        self._reject_doubtful_exponents()
        variables = []
        for name, position in self.positions.items():
            kind, first = INTEGER if position in declared[GENERAL] else CONTINUOUS, self.first_words[position]
            one = Variable(name, kind, self.lower.get(position, 0), self.upper.get(position), self.words.line(first))
            if (one.most or 0) < 0 and position not in self.lower:
                raise self.words.error(first, f"the variable {excerpt(name)} {NEGATIVE_UPPER_BOUND}")
            variables.append(one)
        binaries = [variables[position] for position in sorted(declared[BINARY])]
        if wide := [one for one in binaries if (one.most or 0) >= 2 or (one.least or 0) <= -1]:
            self.monitor.warn(
                f"{self.words.name}:{wide[0].line}: {excerpt(str(wide[0].name))} is declared binary, but has bounds "
                "beyond 0 and 1. It is read as binary, though programs disagree on that; if the bounds are meant, "
                "declare it under General"
            )
        variables = [one.as_binary() if at in declared[BINARY] else one for at, one in enumerate(variables)]
        return Program(self.words.name, variables, self.objective, self.words.sections[0] == MAXIMIZE, self.rows)

    def _reject_stray_words(self) -> None:
        """Raise for a word under Binary or General that may be a heading or a remark, as well as a variable."""
        words = self.words
        unused = {at for _, at in self.declarations if self.texts[at] not in self.positions}
        plain = {at for at in unused if _IS_PLAIN_WORD.fullmatch(self.texts[at])}
        for _, at in self.declarations:
            word, is_before_name = self.texts[at], self.kinds[at + 1] == "v"
            if words.is_keyword(at) and not re.match("min|max|end", word, re.I):
                is_repeated = sum(self.texts[other] == word for _, other in self.declarations) > 1
                if is_repeated or words.is_written_like_a_heading(at):
                    raise words.clash(at)
            is_heading = at in plain and is_before_name and words.is_written_like_a_heading(at)
            if (at in unused and _IS_NO_NAME.fullmatch(word)) or is_heading or {at, at + 1} <= plain:
                raise words.error(
                    at,
                    f"{excerpt(word)} may be a remark or an unknown heading, or else a variable that is not used. "
                    "Start a comment with a backslash, and give such a variable a cost of 0 in the objective",
                )
        for at in sorted(plain)[:1]:
            self.monitor.warn(f"{words.name}:{words.line(at)}: the variable {excerpt(self.texts[at])} is not used")

    def _reject_doubtful_exponents(self) -> None:
        """Raise for a coefficient such as `2e1` if `e1` is a variable, unless a space and a variable follow it."""
        text, starts = self.words.text, self.words.starts
        for at in self.exponents:
            number = self.texts[at]
            cut = number.lower().index("e")
            name = NAME.match(text, starts[at] + cut)
            is_apart = self.kinds[at + 1] == "v" and starts[at + 1] > starts[at] + len(number)
            if name and name[0] in self.positions and not is_apart:
                readings = f"may be one number, or {number[:cut]} times the variable {excerpt(name[0])}"
                raise self.words.error(at, f"{excerpt(number)} {readings}; put a space after the coefficient")

    def _no_constraint(self, start: int, end: int) -> Sat2IsingError:
        match = _START_OF_CONSTRAINT.match(self.kinds, start, end)
        assert match
        if self.rows and self.kinds[start] != "L" and self.words.line(start) == self.words.line(start - 1):
            return self._unexpected(start, start, _ONLY_A_NUMBER, may_pass_sign=False)
        if match.end() < end and self.kinds[match.end()] != "L":
            return self._unexpected(start, match.end(), _ONLY_A_NUMBER if match["relation"] else _BETWEEN_TERMS)
        text = " ".join(self.texts[start + (self.kinds[start] == "L") : match.end()])
        return self.words.error(start, f"the constraint {excerpt(text)} does not end in a relation and a number")

    def _unexpected(self, start: int, at: int, advice: str, may_pass_sign: bool = True) -> Sat2IsingError:
        """Return the error for a statement that starts at `start`, and stops making sense at the word `at`."""
        for earlier in (at, at - 1):
            if earlier >= start and self.kinds[earlier] == "v" and self.words.is_keyword(earlier):
                return self.words.clash(earlier)
        if may_pass_sign and self.kinds[at] == "s" and at + 1 < len(self.kinds):
            at += 1
        advice = _ADVICE.get(self.texts[at][0], advice)
        return self.words.error(at, f"{self.words.rest_of_line(at)} cannot be read here: {advice}")
