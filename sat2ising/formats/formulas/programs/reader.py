"""Read an LP, MPS or CQM file, or a CQM in Python, as a formula."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sat2ising.compiler.simplify.pseudo_boolean import as_maxsat, lowered
from sat2ising.core.formula import Formula
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import needs_quotes
from sat2ising.core.program import UNBOUNDED, Program, Rewriting, Variable
from sat2ising.formats.formulas.programs.bounds import with_bounds
from sat2ising.formats.formulas.programs.continuous import without_continuous
from sat2ising.formats.formulas.programs.cqm import program_of_cqm, read_cqm
from sat2ising.formats.formulas.programs.expansion import problem_of
from sat2ising.formats.formulas.programs.lp import read_lp
from sat2ising.formats.formulas.programs.mps import read_mps
from sat2ising.formats.formulas.programs.numbers import with_simple_fractions
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import decoded, respelled, whole_lines


def read_program(kind: str, blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor) -> Formula:
    """Return the formula of a file of this kind: `lp`, `mps` or `cqm`."""
    if kind == "cqm":
        program = read_cqm(b"".join(blocks), name, options.max_bytes)
    else:
        text = decoded(respelled(b"".join(whole_lines(blocks, name))).replace(b"\x1a", b""))
        program = (read_lp if kind == "lp" else read_mps)(text, name, monitor)
    return _formula_of(program, options, monitor, may_quote=kind != "cqm")


def formula_of_cqm(cqm: Any, options: ReadOptions, monitor: Monitor) -> Formula:
    """Return the formula of dimod's ConstrainedQuadraticModel."""
    return _formula_of(program_of_cqm(cqm), options, monitor, may_quote=False)


def _formula_of(written: Program, options: ReadOptions, monitor: Monitor, may_quote: bool) -> Formula:
    written = replace(written, variables=[_without_huge_bounds(one) for one in written.variables])
    written = with_simple_fractions(written, monitor)
    rewriting = Rewriting(written, {}, [])
    program = with_bounds(without_continuous(rewriting, options), rewriting)
    problem = problem_of(program, options, is_weighted=written.is_weighted)
    if program is not written:
        problem = replace(problem, rewriting=rewriting)
    names = [str(one.name) for one in program.variables]
    if may_quote and not any('"' in name for name in names):
        problem = replace(problem, quotes_names=any(map(needs_quotes, names)))
    if integers := [one for one in problem.integers if one.masses and one.row is None]:
        bits = counted(sum(len(one.masses) for one in integers), "binary variable")
        monitor.show_note(f"{program.at()}{bits} in all encode {counted(len(integers), 'integer variable')}")
    formula = lowered(problem)
    if options.maxsat and formula.weighted:
        monitor.show_note(f"{program.at()}--maxsat has no effect where there is an objective")
    return as_maxsat(formula) if options.maxsat else formula


def _without_huge_bounds(variable: Variable) -> Variable:
    """Return the variable without a bound such as 1e30, which stands for infinity."""
    has_least, has_most = (variable.least or 0) > -UNBOUNDED, (variable.most or 0) < UNBOUNDED
    return variable._replace(least=variable.least if has_least else None, most=variable.most if has_most else None)
