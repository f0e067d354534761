from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.terminal import Terminal
from sat2ising.cli.text import table
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.limits import WIDEST_SHOWN

if TYPE_CHECKING:
    from sat2ising.compiler.gadgets.gadget import Gadget

CLAUSE_WIDTH = click.option(
    "-k", type=click.IntRange(1, WIDEST_SHOWN), help="Take the gadget for a clause of this many literals.  [default: 3]"
)
CHIP = click.option(
    "--chip",
    type=click.Choice(["pegasus", "zephyr", "complete"]),
    help="Use the cells for this kind of chip.  [default: pegasus]",
)


@click.group("gadget")
def command() -> None:
    """Look up, check and search for gadgets and cells.

    A gadget is a small Ising model that stands for one clause. A cell stands for a whole relation, such as a gate or an
    adder.

    \b
    Example:
      sat2ising gadget list -k 4
    """


def _print(document: object, text: str, given: dict[str, Any], terminal: Terminal) -> None:
    from sat2ising.support.files import json_bytes

    emit([json_bytes(document) if given["as_json"] else text.encode()], given, terminal)


@command.command("list")
@CLAUSE_WIDTH
@click.option(
    "--cells",
    is_flag=True,
    help="List only the cells. By default they follow the gadgets, unless you give -k or --json.",
)
@CHIP
@with_options("output", "as_json")
def list_gadgets(k: int | None, cells: bool, chip: str | None, **given: Any) -> None:
    """List the gadgets for one width of clause, and the cells.

    \b
    Examples:
      sat2ising gadget list -k 5
      sat2ising gadget list --cells --chip complete
    """
    with running([], given) as (_, terminal):
        from sat2ising.compiler.gadgets.catalogue import CATALOGUE
        from sat2ising.compiler.gadgets.library import library

        of_cells = [
            _entry(name, cell, meaning=cell.relation.meaning)
            for name, cell in library(chip or "pegasus").items()
            if k in (None, cell.k)
        ]
        cells_text = _table(of_cells, "name", "k", "aux", "couplers", "gap", "meaning")
        if cells or chip:
            return _print(of_cells, cells_text, given, terminal)
        entries = []
        for name, family in CATALOGUE.items():
            try:
                entries.append(_entry(name, family(k or 3), source=family.source))
            except Sat2IsingError as refusal:
                terminal.show_note(str(refusal))
        text = _table(entries, "name", "aux", "couplers", "alpha", "beta", "gap", "strict", "source")
        return _print(entries, text if k else f"{text}\nCells, on Pegasus:\n{cells_text}", given, terminal)


def _entry(name: str, gadget: "Gadget", **more: str) -> dict[str, Any]:
    from sat2ising.compiler.gadgets.file import gadget_to_json

    return {"name": name, **gadget_to_json(gadget), "couplers": int((gadget.terms.merged().u > 0).sum()), **more}


def _table(entries: list[dict[str, Any]], *columns: str) -> str:
    return table([columns, *([entry[column] for column in columns] for entry in entries)])


@command.command()
@click.argument("name")
@CLAUSE_WIDTH
@CHIP
@with_options("shape", "output", "as_json")
def show(name: str, k: int | None, chip: str | None, shape: str | None, **given: Any) -> None:
    """Print the constraints and the Hamiltonian of a gadget or a cell.

    NAME is a name from `gadget list`, or a JSON file.

    \b
    Examples:
      sat2ising gadget show clique -k 5
      sat2ising gadget show full-adder
      sat2ising gadget show tree --shape "((1 2) (3 (4 5)))" --json
    """
    with running([], given | {"gadget": name}) as (_, terminal):
        from sat2ising.compiler.gadgets.file import gadget_to_json
        from sat2ising.compiler.gadgets.lookup import named_gadget
        from sat2ising.compiler.gadgets.text import describe

        gadget = named_gadget(name, k, shape, chip)
        _print(gadget_to_json(gadget), describe(gadget), given, terminal)


@command.command()
@click.argument("file", type=PATH, required=False)
@with_options("as_json")
def check(file: str | None, **given: Any) -> None:
    """Prove or refute a gadget by enumeration.

    FILE holds the gadget as JSON. The exit code is 1 if the gadget is refuted.

    \b
    Example:
      sat2ising gadget check mine.json
    """
    path = input_path(file)
    with running([path], given) as (_, terminal):
        from sat2ising.compiler.gadgets.file import gadget_to_json, read_gadget
        from sat2ising.compiler.gadgets.text import headline

        gadget, refutation = read_gadget(path)
        if refutation is None:
            _print({"valid": True, **gadget_to_json(gadget)}, f"proved: {headline(gadget)}\n", given, terminal)
            return
        document = {"valid": False, "reason": str(refutation), "assignment": refutation.assignment}
        _print(document, f"refuted: {refutation}\n", given, terminal)
        click.get_current_context().exit(1)


@command.command()
@click.option("-k", type=click.IntRange(min=1), help="Search for a clause, or a truth table, of this many literals.")
@click.option(
    "--relation",
    metavar="NAME|TABLE",
    help="Search for a cell instead of the gadget of a clause. "
    "Give a relation from `gadget list --cells`, or a truth table such as 0x96.",
)
@click.option("--aux", type=click.IntRange(min=0), required=True, help="Use this many auxiliary variables.")
@click.option(
    "--graph",
    metavar="GRAPH",
    help="Use only the couplers of this graph. "
    "Give chimera, pegasus or zephyr for one tile of that chip, edges such as 1-4,2-4,3-4, or a file of edges.",
)
@with_options(
    "output",
    "as_json",
    "timeout",
    "quiet",
    timeout="Stop this many seconds after the start, and give the best gadget so far.",
)
def search(k: int | None, relation: str | None, aux: int, graph: str | None, **given: Any) -> None:
    """Search for the gadget with the largest gap.

    Among gadgets with the same gap, the search prefers the least alpha, and then the least beta. It says whether its
    result is proved optimal, is only the best found in the time given, or whether no such gadget exists. With -o, it
    writes the gadget as JSON, which --gadget can read.

    \b
    Examples:
      sat2ising gadget search -k 4 --aux 2 -o mine.json
      sat2ising gadget search -k 3 --aux 3 --graph chimera --timeout 60
      sat2ising gadget search --relation full-adder --aux 1 --graph pegasus
    """
    with running([graph] if graph else [], given) as (_, terminal):
        from sat2ising.compiler.gadgets.file import gadget_to_json
        from sat2ising.compiler.gadgets.relations import relation_of
        from sat2ising.compiler.gadgets.search.branching import BEST_FOUND, NONE_FOUND, check_size, search
        from sat2ising.compiler.gadgets.search.layouts import parse_layouts
        from sat2ising.compiler.gadgets.text import describe
        from sat2ising.support.files import json_bytes, write

        wanted = relation_of(relation, k) if relation else None
        k = wanted.size if wanted else k
        if k is None:
            raise click.UsageError("Missing option '-k'.")
        check_size(k, aux)
        layouts = parse_layouts(graph, k, aux, wanted.classes if wanted else None) if graph else None
        found = search(k, aux, layouts, terminal, wanted)
        document: dict[str, Any] = {"status": found.status, "k": k, "aux": aux}
        text = found.status
        if found.status in (BEST_FOUND, NONE_FOUND):
            text += " in the time given"
        if found.gadget is None:
            where = " on this graph" if graph else ""
            what = f"cell for {wanted.name}" if wanted else f"gadget for k = {k}"
            text += f": no {what} with {aux} auxiliaries{where}\n"
        else:
            document |= {"gap_proved": found.gap_proved, **gadget_to_json(found.gadget)}
            if found.status == BEST_FOUND and found.gap_proved:
                text += " (ΔE is proved the largest)"
            text += f": {describe(found.gadget)}"
            if found.layout and found.layout.qubits:
                document["qubits"] = list(found.layout.qubits)
                text += f"\nQubits of the tile, in the order of the variables: {document['qubits']}\n"
        if given["output"] == "-":
            given["as_json"] = True
        elif given["output"] and found.gadget:
            write(given["output"], [json_bytes(document)])
        _print(document, text, given | {"output": None}, terminal)
