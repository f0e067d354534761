import math
import os
from functools import partial
from importlib import import_module
from typing import Any

import click

from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.running import check_paths
from sat2ising.cli.terminal import Terminal
from sat2ising.core.options import ReadOptions
from sat2ising.generate.table import FAMILIES
from sat2ising.support.errors import OptionError
from sat2ising.support.version import __version__

_OPENING = "sat2ising generate"
_SPELLINGS = {"size": "-n", "k": "-k"}
_IN_COMMENT = ("size", "k", "clauses", "ratio", "factors", "cnf", "satisfiable", "seed")
_SUMMARIES = "\n".join(f"  {name:<10} {family.summary}" for name, family in FAMILIES.items())
_HELP = f"""Generate a formula from a family of benchmarks.

The same options and seed always give the same formula.

\b
FAMILY is one of:
{_SUMMARIES}

\b
Examples:
  sat2ising generate random -n 100 --seed 1 -o random.cnf
  sat2ising generate xorsat -n 64 --solution planted.txt | sat2ising solve
"""


@click.command("generate", help=_HELP)
@click.argument("family", type=click.Choice(list(FAMILIES)), metavar="FAMILY")
@click.option(
    "-n",
    "size",
    type=click.IntRange(1, ReadOptions.max_variables),
    metavar="SIZE",
    help="Set the number of variables, or of bits for factoring.",
)
@click.option("-k", type=click.IntRange(min=1), metavar="K", help="Put K literals in each clause.  [default: 3]")
@click.option("--clauses", "-m", type=click.IntRange(min=0), metavar="N", help="Make N clauses.")
@click.option(
    "--ratio", type=float, metavar="R", help="Make R clauses for each variable.  [default: near the threshold]"
)
@click.option(
    "--factors",
    type=click.IntRange(min=2),
    nargs=2,
    metavar="P Q",
    help="For factoring, use the product of these two numbers instead of a size.",
)
@click.option("--cnf", is_flag=True, default=None, help="Write xorsat or nae as plain clauses, which any solver reads.")
@click.option(
    "--satisfiable", is_flag=True, default=None, help="Draw formulas until a complete solver finds one satisfiable."
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Fix every random choice with this seed.  [default: 0]",
)
@click.option(
    "--solution", type=PATH, metavar="FILE", help="Write the planted solution to this file, as a solver's answer."
)
@with_options("output")
def command(family: str, **given: Any) -> None:
    from sat2ising.answers.result import SATISFIABLE, Result
    from sat2ising.compiler.simplify.counts.spelling import as_clauses
    from sat2ising.compiler.simplify.xors import without_xors
    from sat2ising.formats.answers.write import write_answer
    from sat2ising.formats.formulas.write import write_dimacs
    from sat2ising.generate.recipe import FormulaRecipe
    from sat2ising.support.files import write

    given = {name: value for name, value in given.items() if value is not None}
    _check_options(family, given)
    output = given.get("output", "-")
    comments = [_command_line(family, given), f"by sat2ising {__version__}"]
    if "factors" in given:
        given["size"] = math.prod(given["factors"]).bit_length()
    with Terminal() as terminal:
        check_paths([], given, replaces_formula=_is_generated(output))
        recipe = FormulaRecipe(**{name: given[name] for name in FormulaRecipe.__annotations__ if name in given})
        generate = import_module(f"sat2ising.generate.{FAMILIES[family].module}").generate
        if "satisfiable" in given:
            generate = partial(
                import_module("sat2ising.generate.satisfiable").first_satisfiable, generate, monitor=terminal
            )
        formula, solution, note = generate(recipe)
        if "cnf" in given:
            formula = without_xors(as_clauses(formula))
        write(output, write_dimacs(formula, [*comments, note] if note else comments))
        if "solution" in given:
            true_variables = (solution.nonzero()[0] + 1,)
            result = Result(SATISFIABLE, formula.num_variables, False, 0, true_variables=true_variables)
            write(given["solution"], write_answer(result))


def _spelt(name: str) -> str:
    return _SPELLINGS.get(name, f"--{name}")


def _check_options(family: str, given: dict[str, Any]) -> None:
    for name in given:
        if name not in ("size", "seed", "output", "satisfiable", *FAMILIES[family].options):
            takers = ", ".join(other for other in FAMILIES if name in FAMILIES[other].options)
            raise OptionError(f"{_spelt(name)} is not for {family}, only for {takers}")
    for one, other in (("clauses", "ratio"), ("size", "factors")):
        if one in given and other in given:
            raise OptionError(f"give {_spelt(one)} or {_spelt(other)}, not both")
    if "size" not in given and "factors" not in given:
        raise OptionError("give the size with -n")
    if not 0 <= given.get("ratio", 0) < math.inf:
        raise OptionError(f"--ratio must be a number from 0 up, not {given['ratio']}")
    if given.get("solution") == given.get("output", "-") == "-":
        raise OptionError("the formula and its solution cannot both go to standard output")


def _command_line(family: str, given: dict[str, Any]) -> str:
    words = [_OPENING, family]
    for name in filter(given.__contains__, _IN_COMMENT):
        value = given[name]
        words.append(_spelt(name))
        if value is not True:
            words += map(str, value if isinstance(value, tuple) else [value])
    return " ".join(words)


def _is_generated(path: str) -> bool:
    """Return True if the file starts with the `generate` command that made it, so that replacing it loses nothing."""
    from sat2ising.support.files import read_blocks

    return os.path.isfile(path) and next(read_blocks(path), b"").startswith(f"c {_OPENING} ".encode())
