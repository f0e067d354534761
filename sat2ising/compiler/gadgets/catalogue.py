"""The gadgets by name, and the meaning of `--gadget`."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from sat2ising.compiler.gadgets.bian import bian
from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.compiler.gadgets.clique import clique
from sat2ising.compiler.gadgets.compose import resized
from sat2ising.compiler.gadgets.file import read_gadget
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.gadgets.ternary import chancellor, nusslein, trevisan
from sat2ising.compiler.gadgets.tiebreak import tiebreak
from sat2ising.compiler.gadgets.tree import regular, tree
from sat2ising.support.errors import OptionError, Sat2IsingError, excerpt
from sat2ising.support.named_files import split_choice


@dataclass(frozen=True)
class GadgetFamily:
    """A construction that gives a gadget for each width of clause, and the source that it comes from."""

    wide: Callable[[int], Gadget]  # builds the gadget for three literals or more
    source: str

    def __call__(self, k: int) -> Gadget:
        return short(k) if k < 3 else self.wide(k)


CATALOGUE = {
    "nusslein": GadgetFamily(nusslein, "Nüßlein et al."),
    "chancellor": GadgetFamily(chancellor, "Chancellor et al."),
    "bian": GadgetFamily(bian, "Bian et al."),
    "trevisan": GadgetFamily(trevisan, "Trevisan et al., through Max2SAT"),
    "regular": GadgetFamily(regular, "Ansótegui and Levy"),
    "tree": GadgetFamily(tree, "Ansótegui and Levy"),
    "clique": GadgetFamily(clique, "Ansótegui and Levy"),
    "tiebreak": GadgetFamily(tiebreak, "regular, with its tie broken"),
}

# The gadget for a width, or None where `auto` chooses clause by clause.
Choice = Callable[[int], Gadget | None]


def family(name: str) -> Callable[[int], Gadget]:
    """Return the function from a width to a gadget, for a name in the catalogue or the path of a gadget's JSON file."""
    if name in CATALOGUE:
        return CATALOGUE[name]
    if not os.path.exists(name) and not name.endswith(".json"):
        raise OptionError(f"unknown gadget {excerpt(name)}: choose auto, {', '.join(CATALOGUE)}, or a JSON file")
    gadget, refutation = read_gadget(name)
    if refutation:
        raise Sat2IsingError(f"{name}: not a gadget: {refutation}")
    if isinstance(gadget, Cell):
        raise Sat2IsingError(f"{name}: this is a cell for a relation, and --gadget takes the gadget of a clause")
    # A gadget that is not strict overcharges its clause; scaled down, it is exact.
    gadget = Gadget(gadget.k, gadget.terms.times(Fraction(1) / gadget.penalty))

    def sized(k: int) -> Gadget:
        if k == gadget.k:
            return gadget
        if k < 3:
            return short(k)
        return resized(gadget, k) if gadget.k >= 3 else tree(k)

    return sized


def parse_choice(text: str) -> Choice:
    """Parse the value of `--gadget`, such as `3=chancellor,tree`, into a function from a width to its gadget."""
    families = {width: None if name == "auto" else family(name) for width, name in split_choice(text).items()}

    def choice(k: int) -> Gadget | None:
        chosen = families.get(k, families[None])
        if chosen:
            return chosen(k)
        return short(k) if k < 3 else None

    return choice
