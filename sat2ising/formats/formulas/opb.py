"""OPB and WBO, as the pseudo-Boolean competition defines them, and in the older spellings of real files."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sat2ising.core.formula import HEAVIEST, Formula
from sat2ising.core.problem import Constraint, Problem, Term
from sat2ising.formats.formulas import names
from sat2ising.formats.formulas.header import HEADER_LINE, parse_header
from sat2ising.formats.formulas.scanner import over_limit
from sat2ising.formats.text import LONGEST_LINE, respelled, whole_lines
from sat2ising.options import ReadOptions
from sat2ising.simplify.lowering import as_maxsat, lowered
from sat2ising.support.errors import Sat2IsingError, counted, excerpt
from sat2ising.support.monitor import Monitor

_MOST_DIGITS = 100
# No operator is part of a name, except within the brackets of an index.
_INDEX = r"[\[({](?:[\w.,'+\-#@$]|[\[({][\w.,'+\-#@$]*+[\])}])*+[\])}]"
_NAME = rf"[^\W\d²³](?:[^\W²³]|[.'#@$\u0300-\u036f]|{_INDEX})*+"
_NUMBER = r"\d++(?![\w.,/])"
_LITERAL = re.compile(rf"(~?)\s*({_NAME})")
_TERM = re.compile(
    rf"\s*([-+]?)\s*(?:({_NUMBER})\s*(?:\*\s*(?=~|{_NAME}))?)?((?:~?\s*{_NAME}(?:\s*\*?\s*~?\s*{_NAME})*+)?)"
)
_WEIGHT = re.compile(rf"\s*\[\s*\+?({_NUMBER})\s*\]")
_LABEL = re.compile(r"\s*+(?!\[)([^\s:<>=≥≤]++)\s*:")
_RELATION = re.compile(r"\s*(>=|<=|=|≥|≤)(?![<>=])")
_BOUND = re.compile(rf"\s*([-+]?)\s*({_NUMBER})")
_COMMENT = re.compile(rb"(^|;)[ \t]*\*.*", re.M)
_DECLARED = re.compile(rb"^[ \t]*\*.*#variable=[ \t]*(\d{1,30})(?:.*#constraint=[ \t]*(\d{1,30}))?", re.M)
_NUMBERED = re.compile(r"x[1-9][0-9]{0,17}")
_OBJECTIVES = ("min", "max", "minimize", "maximize", "minimise", "maximise")
_OPENING = re.compile(rb"\s*(?:\*|(?:%s|soft)\s*:)" % "|".join(_OBJECTIVES).encode(), re.I)
_FIRST_CONSTRAINT = re.compile(rb"\s*+(?!c\s)[^;]*=\s*[-+]?\s*\d+\s*;")
_MINUS_NAME = re.compile(rf"\s*-{_NAME}")
_HYPHEN = re.compile(r"-\w")
_NUMBERED_END = re.compile(r"\bx\d+$")
_NOT_A_NEGATION = "{} follows a number; write ~x to negate x, or - x to subtract it"


def is_opb(first: bytes, name: str) -> bool:
    """Going by a file's name and its first block. A DIMACS header settles it."""
    if not (names.is_opb(name) or _OPENING.match(first) or (b";" in first and _FIRST_CONSTRAINT.match(first))):
        return False
    return not any(parse_header(line[0]) for line in HEADER_LINE.finditer(first.replace(b"\r", b"\n")))


def read_opb(blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor) -> Formula:
    reader = _Reader(name, options, monitor)
    for text in whole_lines(blocks, name):
        reader.take(text)
    formula = lowered(reader.problem())
    return as_maxsat(formula) if options.maxsat else formula


class _Reader:
    def __init__(self, name: str, options: ReadOptions, monitor: Monitor) -> None:
        self.name = name
        self.options = options
        self.monitor = monitor
        self.text = ""  # of the statement at hand
        self.line = 1  # where that text starts
        self.declared: tuple[int, int | None] | None = None  # variables, and constraints
        self.header_line = 1
        self.numbers: dict[str, int] = {}
        self.literals = 0
        self.constraints: list[Constraint] = []
        self.objective: tuple[Term, ...] | None = None
        self.maximizes = False
        self.is_soft = False
        self.top: int | None = None

    def line_at(self, position: int) -> int:
        """Of the first word from here, or else of the last one."""
        rest = self.text[position:].lstrip()
        return self.line + self.text.count("\n", 0, len(self.text) - len(rest) if rest else len(self.text.rstrip()))

    def error(self, position: int, problem: str) -> Sat2IsingError:
        word = self.text[position:].split(maxsplit=1)
        found = excerpt(word[0]) if word else "';'"
        return Sat2IsingError(f"{self.name}:{self.line_at(position)}: {problem.replace('{}', found)}")

    def take(self, block: bytes) -> None:
        if not (self.declared or self.constraints) and (header := _DECLARED.search(block)):
            self._declare(header, self.line + block.count(b"\n", 0, header.start()))
        text = _COMMENT.sub(rb"\1", respelled(block)).decode(errors="replace")
        *statements, rest = (self.text + text).split(";")
        for self.text in statements:
            if self.text.strip():
                self._statement()
            self.line += self.text.count("\n")
        self.text = rest
        if len(rest) > LONGEST_LINE:
            raise self.error(0, f"the statement that starts here has no ';' within {LONGEST_LINE} bytes")

    def _declare(self, header: re.Match[bytes], line: int) -> None:
        self.declared = int(header[1]), int(header[2]) if header[2] else None
        self.header_line = line
        for count, kind, limit in zip(self.declared, ("variables", "constraints"), ("max_variables", "max_literals")):
            if count and count > getattr(self.options, limit):
                raise Sat2IsingError(
                    f"{self.name}:{line}: the header declares {count} {kind}{over_limit(self.options, limit)}"
                )

    def _statement(self) -> None:
        label = _LABEL.match(self.text)
        start = label.end() if label else 0
        keyword = label[1].lower() if label else None
        if keyword == "soft":
            self._soft_line(start)
        elif keyword in _OBJECTIVES:
            self._objective(start, keyword.startswith("max"))
        else:
            self._constraint(start)

    def _number(self, found: re.Match[str], group: int) -> int:
        if len(found[group]) > _MOST_DIGITS:
            raise self.error(found.start(group), f"the number {{}} has more than {_MOST_DIGITS} digits")
        return int(found[group])

    def _signed(self, found: re.Match[str]) -> int:
        size = self._number(found, 2) if found[2] else 1
        return -size if found[1] == "-" else size

    def _end(self, position: int, problem: str) -> None:
        if self.text[position:].strip():
            raise self.error(position, problem)

    def _soft_line(self, start: int) -> None:
        if self.is_soft or self.objective is not None:
            raise self.error(0, "'soft:' must come once, before any soft constraint, and not with an objective")
        self.is_soft = True
        if top := _BOUND.match(self.text, start):
            self.top = self._signed(top)
        self._end(top.end() if top else start, "{} is not a top cost, as in 'soft: 10 ;'")

    def _objective(self, start: int, maximizes: bool) -> None:
        if self.objective is not None or self.is_soft:
            raise self.error(0, "a second objective" if not self.is_soft else "WBO has no objective beside its weights")
        terms, end = self._terms(start, takes_constants=True)
        self._end(end, "{} is not a term of the objective; is a ';' missing before it?")
        if any(abs(term.coefficient) > HEAVIEST for term in terms):
            raise self.error(0, "a coefficient of the objective is above 2^63 in size")
        self.maximizes = maximizes
        self.objective = tuple(Term(-size if maximizes else size, literals) for size, literals in terms)

    def _constraint(self, start: int) -> None:
        weight = None
        if found := _WEIGHT.match(self.text, start):
            weight = self._number(found, 1)
            if self.objective is not None or weight > HEAVIEST:
                raise self.error(
                    start,
                    "the weight {} is above 2^63"
                    if weight > HEAVIEST
                    else "{} is a weight of WBO, which has no objective",
                )
            self.is_soft = True
            label = _LABEL.match(self.text, found.end())
            start = (label or found).end()
        elif self.text[start:].lstrip().startswith("["):
            raise self.error(start, "{} is not a weight, which is a whole number from 0, as in '[2]'")
        terms, end = self._terms(start, takes_constants=False)
        relation = _RELATION.match(self.text, end)
        if not relation:
            raise self.error(
                end, "expected a term with a whole coefficient, as in '+2 x1', or >=, <= or =, and found {}"
            )
        bound = _BOUND.match(self.text, relation.end())
        if not bound:
            raise self.error(relation.end(), "expected a whole number after the relation, and found {}")
        self._end(bound.end(), "{} follows the bound; is a ';' missing before it?")
        limit = self._signed(bound)
        least = None if relation[1] in ("<=", "≤") else limit
        most = None if relation[1] in (">=", "≥") else limit
        self.constraints.append(Constraint(terms, least, most, weight, f"line {self.line_at(0)}"))
        self._count(0, 0)

    def _terms(self, position: int, takes_constants: bool) -> tuple[tuple[Term, ...], int]:
        """And where they end. A constant needs its sign, or it may be what is left of a term."""
        terms: list[Term] = []
        while (found := _TERM.match(self.text, position)) and (
            found[3] or (takes_constants and found[2] and (found[1] or not terms))
        ):
            self._reject_doubt(found, terms[-1] if terms else None)
            literals = []
            for negation, name in _LITERAL.findall(found[3]):
                number = self.numbers.setdefault(name, len(self.numbers) + 1)
                literals.append(-number if negation else number)
            self._count(len(literals), position)
            terms.append(Term(self._signed(found), tuple(literals)))
            position = found.end()
        if found and found[2] and _MINUS_NAME.match(self.text, found.end()):
            raise self.error(found.end(), _NOT_A_NEGATION)
        return tuple(terms), position

    def _reject_doubt(self, term: re.Match[str], before: Term | None) -> None:
        """The older spellings leave so much out that a slip, or a stray word, may still read as terms."""
        start, sign, number, product = term.start(), term[1], term[2], term[3]
        if before and not before.literals:
            if not sign:
                raise self.error(start, "{} follows a number, and needs a sign")
            if _MINUS_NAME.match(self.text, start):
                raise self.error(start, _NOT_A_NEGATION)
        if number and product and "*" not in product:
            return
        names = [name for _, name in _LITERAL.findall(product)]
        has_hyphen = before and before.literals and _HYPHEN.match(self.text, start)
        if has_hyphen and not (number and product) and not _NUMBERED_END.search(self.text, max(start - 20, 0), start):
            raise self.error(start, "{} may be part of a name, which takes no '-'; a term needs a space before it")
        if 0 < product.count("*") < len(names) - 1:
            raise self.error(start, "the term at {} is a product only in part; a comment's '*' must start its line")
        if not (sign or number) and (names[0].lower() in _OBJECTIVES or (names[1:] and "*" not in product)):
            raise self.error(start, "{} is no term; 'min' and a label need a ':', and a comment starts with '*'")

    def _count(self, literals: int, position: int) -> None:
        self.literals += literals
        if max(self.literals, len(self.constraints)) > self.options.max_literals:
            raise self.error(position, f"too many literals{over_limit(self.options, 'max_literals')}")
        if len(self.numbers) > self.options.max_variables:
            raise self.error(position, f"too many variables{over_limit(self.options, 'max_variables')}")

    def problem(self) -> Problem:
        self._check_whole()
        is_weighted = self.is_soft or self.objective is not None
        base = replace(Formula.from_clauses([]), num_variables=len(self.numbers), weighted=is_weighted)
        problem = Problem(
            base, tuple(self.constraints), self.objective or (), self.top, self.maximizes, True, tuple(self.numbers)
        )
        declared = self.declared[0] if self.declared else 0
        if self.declared and len(self.numbers) > declared:
            self.monitor.warn(
                f"{self.name}:{self.header_line}: the header declares {counted(declared, 'variable')}, "
                f"but there are {len(self.numbers)}"
            )
        if not all(map(_NUMBERED.fullmatch, self.numbers)):
            return problem
        # The competition's names: x7 is variable 7, and those that are only declared get a value too.
        numbers = [0, *(int(name[1:]) for name in self.numbers)]
        size = max(declared, len(self.numbers))
        return problem if max(numbers) > size else _renumbered(problem, numbers, size)

    def _check_whole(self) -> None:
        found, declared = len(self.constraints), self.declared[1] if self.declared else None
        self.text = self.text.rstrip().removesuffix("\x1a")
        counts = f"the header declares {counted(declared or 0, 'constraint')}, and the file has {found}"
        is_open = bool(self.text.strip())
        if is_open or found < (declared or 0):
            problem = "the statement that starts with {} has no closing ';'" if is_open else counts
            if not self.options.allow_truncated:
                raise self.error(0, f"{problem}; the file may have been cut off (--allow-truncated reads it anyway)")
            self.monitor.warn(str(self.error(0, problem + (", and was dropped" if is_open else ""))))
        elif declared is not None and found > declared:
            self.monitor.warn(f"{self.name}:{self.header_line}: {counts}")
        if not (found or self.declared or self.objective is not None or self.is_soft):
            raise self.error(0, "there is no constraint and no objective")


def _renumbered(problem: Problem, numbers: list[int], size: int) -> Problem:
    def renamed(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple(
            Term(coefficient, tuple(numbers[one] if one > 0 else -numbers[-one] for one in literals))
            for coefficient, literals in terms
        )

    constraints = tuple(row._replace(terms=renamed(row.terms)) for row in problem.constraints)
    base = replace(problem.base, num_variables=size)
    return replace(problem, base=base, constraints=constraints, objective=renamed(problem.objective), names=None)
