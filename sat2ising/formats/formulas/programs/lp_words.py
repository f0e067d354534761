"""Split an LP file into words, and tell the headings of its sections from variables of the same names.

A line break only ends a comment. Otherwise it is white space like any other, so the layout never changes the meaning.
"""

import re
from bisect import bisect_right
from collections import defaultdict

from sat2ising.formats.formulas.programs.numbers import INFINITY, NUMBER
from sat2ising.support.errors import Sat2IsingError, excerpt

MINIMIZE, MAXIMIZE, CONSTRAINTS, BOUNDS, BINARY, GENERAL, END = "min", "max", "st", "bounds", "bin", "gen", "end"

_INDEX = r"\[(?:[^\s\[\]]|\[[^\s\[\]]*+\])*+\]|\([^\s()]*+\)"
NAME = re.compile(rf"[^\s\d.,;/+\-*^<>=≤≥:\[\]](?:[^\s+\-*^<>=≤≥:\[\](]++|{_INDEX}|\()*+")

_HEADINGS = {
    MINIMIZE: r"minimi[sz]e|minimum|min",
    MAXIMIZE: r"maximi[sz]e|maximum|max",
    CONSTRAINTS: r"subject\s+to|such\s+that|s\.t\.|st\.?",
    "more_constraints": r"lazy\s+constraints(?:\s+[123](?=\s+[^\s:]+:))?|user\s+cuts",
    BOUNDS: r"bounds?",
    BINARY: r"binary|binaries|bin",
    "general_constraints": r"general\s+constraints?|gencons",
    GENERAL: r"generals?|gen|integers?",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos[12]?",
    "piecewise": r"pwlobj|pwl",
    "scenario": r"scenario",
    END: r"end",
}
_HEADING = re.compile("|".join(f"(?P<{section}>{one})" for section, one in _HEADINGS.items()), re.I)
_KEYWORD = rf"(?i:(?=[bceglmpsui])(?:{'|'.join(_HEADINGS.values())}))(?![^\s:+\-*^<>=≤≥\]])"
# The name of each group is a letter, the word's *kind*: K keyword, L label, n number, i infinity, v variable,
# A arrow, s sign and R relation. Any other word is one character, which is its kind. A heading later gets the kind H.
_WORD = re.compile(
    rf"(?P<K>{_KEYWORD})|(?P<L>(?:(?<!\S)[^\s:<>=]++|{NAME.pattern})\s*+:)|(?P<n>{NUMBER})"
    rf"|(?P<i>{INFINITY}(?![^\s+\-<>=≤≥]))|(?P<v>{NAME.pattern})|(?P<A><?->)|(?P<s>[-+])"
    r"|(?P<R>[<>=]=?(?![<>])|=[<>]|[≤≥])|(?P<other>\S)"
)
_IS_NOT_ODD = re.compile(rf"{NAME.pattern}|[-+]?{NUMBER}|[\W\d]+|.*[:<>=].*|[-+].*")
_ONLY_BOUNDS = re.compile(r"(?:vv|vRs{0,2}[ni]|s{0,2}[ni]Rv(?:Rs{0,2}[ni])?)*+(?=K|$)")


class LpWords:
    """The words of an LP file, without its comments. `kinds` has a letter for each of the `texts`."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        text = re.sub(r"\\.*", "", text)
        self.line_ends = [match.start() for match in re.finditer("\n", text)]
        self.text = text
        matches = list(_WORD.finditer(_with_odd_names_masked(text)))
        self.starts = [match.start() for match in matches]
        self.texts = [text[match.start() : match.end()] for match in matches]
        self.kinds = "".join(
            match.lastgroup if len(match.lastgroup or "") == 1 else _kind_of(match[0])  # type: ignore[misc]
            for match in matches
        )
        self.sections: dict[int, str] = {}  # the section that each heading opens, by the heading's position
        self._settle_keywords()

    def line(self, position: int) -> int:
        return bisect_right(self.line_ends, self.starts[min(position, len(self.starts) - 1)]) + 1

    def rest_of_line(self, position: int) -> str:
        """Return the text from a word to the end of its line, quoted for a message."""
        start = self.starts[position]
        return excerpt(self.text[start : start + 200].partition("\n")[0])

    def error(self, position: int, problem: str) -> Sat2IsingError:
        return Sat2IsingError(f"{self.name}:{self.line(position)}: {problem}")

    def clash(self, position: int) -> Sat2IsingError:
        word = excerpt(self.texts[position])
        return self.error(position, f"{word} may be the variable of that name, or a heading; rename the variable")

    def is_keyword(self, position: int) -> bool:
        return bool(_HEADING.fullmatch(self.texts[position]))

    def is_written_like_a_heading(self, position: int) -> bool:
        """Return True if a word has its capitals where one of the file's headings has them."""
        return _case_of(self.texts[position]) in {_case_of(self.texts[heading]) for heading in self.sections}

    def _settle_keywords(self) -> None:
        """Make each keyword a heading, a label or a variable. A spelling that is once a variable is always one."""
        places = [match.start() for match in re.finditer("K", self.kinds)]
        sections = {at: str(match.lastgroup) for at in places if (match := _HEADING.fullmatch(self.texts[at]))}
        kinds = list(self.kinds)
        bare = defaultdict(list)
        for at in places:
            if self.kinds[at + 1 : at + 2] != ":":
                bare[self.texts[at]].append(at)
            else:
                kinds[at : at + 2] = "HC" if self._is_heading_with_colon(at, sections) else "CL"
                self.texts[at + 1] = self.texts[at] + ":"
        last_opening = max((at for at in places if sections[at] == CONSTRAINTS), default=0)
        for word, own in bare.items():
            is_variable = bool(NAME.fullmatch(word)) and any(
                self._is_in_a_sum(at, sections[at], may_be_early=at < max(last_opening, own[-1])) for at in own if at
            )
            for at in own:
                is_last_end = sections[at] == END and at == len(kinds) - 1
                kinds[at] = "v" if is_variable and at and not is_last_end else "H"
        kept = [at for at, kind in enumerate(kinds) if kind != "C"]
        self.kinds = "".join(kinds).replace("C", "")
        self.sections = {match.start(): sections[kept[match.start()]] for match in re.finditer("H", self.kinds)}
        self.starts, self.texts = [self.starts[at] for at in kept], [self.texts[at] for at in kept]

    def _is_in_a_sum(self, at: int, section: str, may_be_early: bool) -> bool:
        """Return True if the words around a keyword show it to be a variable.

        A sum may end in a constant, and may be empty, so a heading can stand where a variable could. It is taken for
        the variable if it `may_be_early`: if the same word, or the heading of the constraints, is still to come.
        """
        before, after = self.kinds[max(at - 4, 0) : at], self.kinds[at + 1 : at + 2]
        if before[-1] in "s*[R" or (after and after in "R*^"):
            return True
        if after == "s" and section not in (CONSTRAINTS, "more_constraints", BOUNDS):
            return True
        is_after_limit = re.search("Rs*n$", before)
        return may_be_early and not is_after_limit and (at == 1 or before[-1] in "nL:")

    def _is_heading_with_colon(self, at: int, sections: dict[int, str]) -> bool:
        """Return True if a keyword before a colon is a heading, and False if it is the label of a sum."""
        rest = at + 2
        if at == 0 or not NAME.fullmatch(self.texts[at]):
            return True
        if sections[at] == CONSTRAINTS:
            return at > 1 and "R" not in self.kinds[:at]
        if sections[at] != BOUNDS:
            return sections[at] not in (MINIMIZE, MAXIMIZE) and bool(re.match("v*(K|$)", self.kinds[rest:])) and at > 1
        bounds = _ONLY_BOUNDS.match(self.kinds, rest)
        if bounds is None or self.kinds[at - 1] == "K" or list(sections.values()).count(BOUNDS) > 1:
            return False
        # As a constraint, `x >= -3` would leave x its lower bound of 0.
        if "-" in self.texts[rest : bounds.end()] and self.kinds[1:2] != ":":
            problem = "may be a heading, or a constraint's label; leave out the colon, or rename the constraint"
            raise self.error(at, f"{excerpt(self.texts[at] + ':')} {problem}")
        return True


def _kind_of(character: str) -> str:
    return character if character.isascii() and not character.isalnum() else "?"


def _case_of(word: str) -> tuple[bool, bool]:
    return word[:1].isupper(), word[1:2].isupper()


def _with_odd_names_masked(text: str) -> str:
    """Return the text with letters in place of names such as `job-1` or `2nd`, so that each matches as one word.

    Gurobi writes such names as they are. They are known by being declared binary or general.
    """
    names: set[str] = set()
    is_list = False
    for word in text.split():
        if len(word) < 16 and (heading := _HEADING.fullmatch(word.rstrip(":"))):
            is_list = heading.lastgroup in (BINARY, GENERAL)
        elif is_list and word[0] in "+-<>=":  # the keyword was a variable in a sum
            is_list = False
        elif is_list and not _IS_NOT_ODD.fullmatch(word):
            names.add(word)
    return re.sub(r"\S+", lambda word: "x" * len(word[0]) if word[0] in names else word[0], text) if names else text
