from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.terminal import Terminal
from sat2ising.cli.text import table
from sat2ising.support.errors import OptionError, Sat2IsingError

if TYPE_CHECKING:
    from sat2ising.gadgets.gadget import Gadget

WIDEST_SHOWN = 256
WIDTH = click.IntRange(1, WIDEST_SHOWN)


@click.group("gadget")
def command() -> None:
    """Look up, check and search for gadgets.

    \b
    Example:
      sat2ising gadget list -k 4
    """


def named_gadget(name: str, k: int | None, shape: str | None) -> "Gadget":
    """A gadget from the catalogue or a file. Its width defaults to the shape's or the file's, else to 3."""
    from sat2ising.gadgets.catalogue import CATALOGUE, family
    from sat2ising.gadgets.file import read_gadget
    from sat2ising.gadgets.tree import parse_shape, tree_of

    if shape is None:
        sized = family(name)
        return sized(k or 3) if k or name in CATALOGUE else read_gadget(name)[0]
    if name != "tree":
        raise OptionError("--shape applies only to the tree gadget")
    gadget = tree_of(parse_shape(shape))
    if k not in (None, gadget.k) or gadget.k > WIDEST_SHOWN:
        raise OptionError(f"the shape has {gadget.k} literals, but -k is {k or f'at most {WIDEST_SHOWN}'}")
    return gadget


def _print(document: object, text: str, given: dict[str, Any], terminal: Terminal) -> None:
    from sat2ising.support.files import json_bytes

    emit([json_bytes(document) if given["as_json"] else text.encode()], given, terminal)


@command.command("list")
@click.option("-k", type=WIDTH, default=3, show_default=True, help="Literals in the clause.")
@with_options("output", "as_json")
def list_gadgets(k: int, **given: Any) -> None:
    """Compare the catalogue's gadgets for one width.

    \b
    Example:
      sat2ising gadget list -k 5
    """
    with running([], given) as (_, terminal):
        from sat2ising.gadgets.catalogue import CATALOGUE
        from sat2ising.gadgets.file import gadget_to_json

        entries = []
        for name, family in CATALOGUE.items():
            try:
                gadget = family(k)
            except Sat2IsingError as refusal:
                terminal.show_note(str(refusal))
                continue
            couplers = int((gadget.terms.merged().u > 0).sum())
            entries.append({"name": name, **gadget_to_json(gadget), "couplers": couplers, "source": family.source})
        columns = ("name", "aux", "couplers", "alpha", "beta", "gap", "strict", "source")
        _print(
            entries,
            table([columns, *([entry[column] for column in columns] for entry in entries)]),
            given,
            terminal,
        )


@command.command()
@click.argument("name")
@click.option("-k", type=WIDTH, help="Literals in the clause.  [default: 3]")
@with_options("shape", "output", "as_json")
def show(name: str, k: int | None, shape: str | None, **given: Any) -> None:
    """Print a gadget's constraints and its Hamiltonian.

    \b
    Examples:
      sat2ising gadget show clique -k 5
      sat2ising gadget show tree --shape '((1 2) (3 (4 5)))' --json
    """
    with running([], given | {"gadget": name}) as (_, terminal):
        from sat2ising.gadgets.file import gadget_to_json
        from sat2ising.gadgets.text import describe

        gadget = named_gadget(name, k, shape)
        _print(gadget_to_json(gadget), describe(gadget), given, terminal)


@command.command()
@click.argument("file", type=PATH, required=False)
@with_options("as_json")
def check(file: str | None, **given: Any) -> None:
    """Prove or refute a gadget by enumeration. Exits with 1 if it is refuted.

    \b
    Example:
      sat2ising gadget check mine.json
    """
    path = input_path(file)
    with running([path], given) as (_, terminal):
        from sat2ising.gadgets.file import gadget_to_json, read_gadget
        from sat2ising.gadgets.text import headline

        gadget, refutation = read_gadget(path)
        if refutation is None:
            _print({"valid": True, **gadget_to_json(gadget)}, f"proved: {headline(gadget)}\n", given, terminal)
            return
        document = {"valid": False, "reason": str(refutation), "assignment": refutation.assignment}
        _print(document, f"refuted: {refutation}\n", given, terminal)
        click.get_current_context().exit(1)


@command.command()
@click.option("-k", type=click.IntRange(min=1), required=True, help="Literals in the clause.")
@click.option("--aux", type=click.IntRange(min=0), required=True, help="Auxiliary variables.")
@click.option(
    "--graph",
    metavar="GRAPH",
    help="Allowed couplers: chimera or pegasus (one cell), edges as in 1-4,2-4,3-4, or a file of them.",
)
@with_options("output", "as_json", "timeout", "quiet")
def search(k: int, aux: int, graph: str | None, **given: Any) -> None:
    """Search for the gadget with the largest gap, then the least alpha, then the least beta.

    It says whether the result is proved optimal, the best found in time, or proved impossible.
    -o writes the gadget as JSON, for --gadget.

    \b
    Examples:
      sat2ising gadget search -k 4 --aux 2 -o mine.json
      sat2ising gadget search -k 3 --aux 3 --graph chimera --timeout 60
    """
    with running([graph] if graph else [], given) as (_, terminal):
        from sat2ising.gadgets.file import gadget_to_json
        from sat2ising.gadgets.search.branching import BEST_FOUND, NONE_FOUND, check_size, search
        from sat2ising.gadgets.search.layouts import parse_layouts
        from sat2ising.gadgets.text import describe
        from sat2ising.support.files import json_bytes, write

        check_size(k, aux)
        found = search(k, aux, parse_layouts(graph, k, aux) if graph else None, terminal)
        document: dict[str, Any] = {"status": found.status, "k": k, "aux": aux}
        text = found.status
        if found.status in (BEST_FOUND, NONE_FOUND):
            text += " in the time given"
        if found.gadget is None:
            where = " on this graph" if graph else ""
            text += f": no gadget for k = {k} with {aux} auxiliaries{where}\n"
        else:
            document |= {"gap_proved": found.gap_proved, **gadget_to_json(found.gadget)}
            if found.status == BEST_FOUND and found.gap_proved:
                text += " (ΔE is proved the largest)"
            text += f": {describe(found.gadget)}"
            if found.layout and found.layout.qubits:
                document["qubits"] = list(found.layout.qubits)
                text += f"\nQubits of the cell, in the order of the variables: {document['qubits']}\n"
        if given["output"] == "-":
            given["as_json"] = True
        elif given["output"] and found.gadget:
            write(given["output"], [json_bytes(document)])
        _print(document, text, given | {"output": None}, terminal)
