"""Look up a gadget or a cell by its name or its file."""

import os

from sat2ising.compiler.gadgets.catalogue import CATALOGUE, family
from sat2ising.compiler.gadgets.file import read_gadget
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.library import library
from sat2ising.compiler.gadgets.relations import RELATIONS
from sat2ising.compiler.gadgets.tree import parse_shape, tree_of
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.limits import WIDEST_SHOWN


def is_name(text: str) -> bool:
    """Return True if the text is meant as the name of a gadget or a cell, even a misspelt one, rather than a path."""
    return text in CATALOGUE or text in RELATIONS or (text.isalpha() and not os.path.exists(text))


def named_gadget(name: str, k: int | None, shape: str | None, chip: str | None) -> Gadget:
    """Return a gadget from the catalogue, the library of cells, or a file.

    The width `k` defaults to that of the shape or the file, and otherwise to 3.
    """
    if cell := library(chip or "pegasus").get(name):
        if shape or k not in (None, cell.k):
            raise OptionError(f"{name} is a cell of {cell.k} literals, so it takes no other -k, and no --shape")
        return cell
    if chip:
        raise OptionError("--chip is for the cells of `gadget list --cells`")
    if shape is None:
        if k or name in CATALOGUE or not os.path.exists(name):
            return family(name)(k or 3)
        gadget, refutation = read_gadget(name)
        if refutation:
            raise Sat2IsingError(f"{name}: not a gadget: {refutation}")
        return gadget
    if name != "tree":
        raise OptionError("--shape applies only to the tree gadget")
    gadget = tree_of(parse_shape(shape))
    if k not in (None, gadget.k) or gadget.k > WIDEST_SHOWN:
        raise OptionError(f"the shape has {gadget.k} literals, but -k is {k or f'at most {WIDEST_SHOWN}'}")
    return gadget
