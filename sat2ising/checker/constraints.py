"""Constraints in a normal form, so that two that are written alike compare equal.

An *atom* is an inequality or a parity. A *row* is what a file writes on one line: a clause, an XOR, or a sum with a
lower and an upper limit, which is two inequalities. A *constraint* is a set of atoms that must all hold.
"""

from collections import Counter
from collections.abc import Iterable, Set
from typing import Any, NamedTuple

from sat2ising.checker.refusal import literal, whole


class Inequality(NamedTuple):
    """A linear inequality: the coefficients (masses) of the true literals sum to at least `degree`.

    A clause is the inequality whose coefficients and degree are all 1.
    """

    terms: tuple[tuple[int, int], ...]  # (literal, mass), with positive masses and distinct variables, in order
    degree: int

    @classmethod
    def of(cls, terms: Iterable[tuple[int, int]], degree: int) -> "Inequality":
        """Return the normal form of any (literal, coefficient) pairs. A negated variable counts as 1 − x."""
        coefficients: Counter[int] = Counter()
        for one, coefficient in terms:
            coefficients[abs(one)] += coefficient if one > 0 else -coefficient
            degree -= coefficient if one < 0 else 0
        degree -= sum(coefficient for coefficient in coefficients.values() if coefficient < 0)
        return cls(tuple((v if c > 0 else -v, abs(c)) for v, c in sorted(coefficients.items()) if c), degree)

    @property
    def literals(self) -> list[int]:
        """Return the literals that can break the inequality by becoming false."""
        return [one for one, _ in self.terms]

    @property
    def total(self) -> int:
        return sum(mass for _, mass in self.terms)

    def negation(self) -> "Inequality":
        return Inequality(tuple((-one, mass) for one, mass in self.terms), self.total - self.degree + 1)

    def forced(self, true: Set[int]) -> list[int] | None:
        """Return the further literals that must be true if these are, or None if the inequality can no longer hold."""
        slack = sum([mass for one, mass in self.terms if -one not in true]) - self.degree
        if slack < 0:
            return None
        return [one for one, mass in self.terms if mass > slack and one not in true and -one not in true]


class Parity(NamedTuple):
    """A parity constraint: the number of true variables among `variables` is odd if `is_odd`, and otherwise even."""

    variables: frozenset[int]
    is_odd: bool

    @classmethod
    def of(cls, literals: Iterable[int]) -> "Parity":
        """Return the normal form of an XOR clause, which holds if an odd number of its literals do."""
        counts = Counter(literals)
        variables = {abs(one) for one in counts if (counts[one] + counts[-one]) % 2}
        return cls(frozenset(variables), sum(count for one, count in counts.items() if one < 0) % 2 == 0)

    @property
    def literals(self) -> list[int]:
        """Return the literals that can break the constraint by becoming false: both signs of each variable."""
        return [sign * variable for variable in self.variables for sign in (1, -1)]

    def negation(self) -> "Parity":
        return Parity(self.variables, not self.is_odd)

    def forced(self, true: Set[int]) -> list[int] | None:
        """Return the further literals that must be true if these are, or None if the parity can no longer hold."""
        unknown = [variable for variable in self.variables if variable not in true and -variable not in true]
        holds_so_far = (len(self.variables & true) % 2 == 1) == self.is_odd
        if len(unknown) == 1:
            return [-unknown[0] if holds_so_far else unknown[0]]
        return [] if unknown or holds_so_far else None


Atom = Inequality | Parity
Row = tuple[Atom, ...]  # one atom, or the lower and then the upper limit of one sum
Constraint = frozenset[Atom]

NEVER = Inequality((), 1)  # the empty clause
CONTRADICTION: Constraint = frozenset([NEVER])


def clause(literals: Iterable[int]) -> Inequality:
    return Inequality.of([(one, 1) for one in set(literals)], 1)


def sum_row(terms: list[tuple[int, int]], least: int | None, most: int | None) -> Row:
    """Return the row for a sum of (literal, coefficient) pairs. A missing limit becomes one that always holds."""
    reach = sum(abs(coefficient) for _, coefficient in terms)
    lower = Inequality.of(terms, -reach if least is None else least)
    return lower, Inequality.of([(one, -coefficient) for one, coefficient in terms], -reach if most is None else -most)


def read_row(written: Any) -> Row:
    """Return a row of the proof: a list of literals, or an object with the key `xor` or `sum`."""
    if isinstance(written, list):
        return (clause(map(literal, written)),)
    if "xor" in written:
        return (Parity.of(map(literal, written["xor"])),)
    terms = [(literal(one), whole(mass)) for one, mass in zip(written["sum"], written["masses"], strict=True)]
    return sum_row(terms, whole(written["least"]), whole(written["most"]))


def constraint_of(*rows: Row) -> Constraint:
    """Return the constraint that all these rows hold. It leaves out the atoms that always hold."""
    atoms = [atom for row in rows for atom in row]
    if any(atom.forced(frozenset()) is None for atom in atoms):
        return CONTRADICTION
    return frozenset(atom for atom in atoms if atom.negation().forced(frozenset()) is not None)


def literals_if_clause(constraint: Constraint) -> list[int] | None:
    """Return the literals of a constraint that is a single clause, and None for any other."""
    if len(constraint) != 1:
        return None
    (atom,) = constraint
    is_clause = isinstance(atom, Inequality) and atom.degree == 1 and atom.total == len(atom.terms)
    return atom.literals if is_clause else None


def described(atoms: Iterable[Atom]) -> str:
    """Return a short text that names some atoms in a message."""

    def one_atom(atom: Atom) -> str:
        if isinstance(atom, Parity):
            return f"the XOR of {' '.join(map(str, sorted(atom.variables)))} = {int(atom.is_odd)}"
        if literals_if_clause(frozenset([atom])) is not None:
            return f"the clause {' '.join(map(str, [*atom.literals, 0]))}"
        return " ".join(f"+{mass} {'~' * (one < 0)}x{abs(one)}" for one, mass in atom.terms) + f" >= {atom.degree}"

    text = " and ".join(sorted(map(one_atom, atoms)))
    return text if len(text) < 100 else text[:100] + "..."
