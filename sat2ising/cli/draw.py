import sys
from typing import Any

import click

from sat2ising.cli.gadget import CHIP, CLAUSE_WIDTH
from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, PLOT, ROWS, with_options
from sat2ising.cli.running import input_path, running
from sat2ising.core.options import DecodeOptions, RowOptions, flag
from sat2ising.support.errors import OptionError


@click.command("draw", cls=Sectioned)
@click.argument("what", type=PATH, required=False)
@click.argument("samples", type=PATH, required=False)
@CLAUSE_WIDTH
@click.option(
    "--format",
    type=click.Choice(["svg", "png", "pdf"]),
    help="Write the picture in this format.  [default: by the extension of -o, or else svg]",
)
@click.option("--breaks", is_flag=True, help="Draw the chains, coloured by how often they break in SAMPLES.")
@CHIP
@with_options(
    "output",
    "shape",
    "target",
    "bit_order",
    "names",
    *ROWS,
    *PLOT,
    target="Show the missing qubits of the real chip that this properties file describes.",
)
def command(what: str | None, samples: str | None, k: int | None, shape: str | None, **given: Any) -> None:
    """Draw a gadget, an embedding, samples, or the rows of bench.

    WHAT is the name or the file of a gadget or a cell, an embedded model, a dimod SampleSet, or a file of rows from
    `bench`. If WHAT is a model and you also give SAMPLES, in any form that `decode` takes, the picture shows their
    energies. With --breaks, it shows the chains that break instead.

    \b
    Examples:
      sat2ising draw tree -k 7 -o tree.svg
      sat2ising draw embedded.json -o chip.png
      sat2ising draw model.json samples.json -o energies.svg
      sat2ising draw embedded.json samples.json --breaks -o breaks.png
      sat2ising draw rows.csv --over sweeps -o rows.pdf
    """
    path, output = input_path(what, "WHAT"), given["output"] or "-"
    for option in ("bit_order", "breaks"):
        if given[option] and not samples:
            raise OptionError(f"{flag(option)} needs SAMPLES")
    if given["output"] is None and sys.stdout.isatty():
        raise click.UsageError("Missing option '-o': name a .svg, .png or .pdf file.")
    with running([path, *([samples] if samples else [])], given) as (_, terminal):
        from sat2ising.compiler.gadgets.lookup import is_name, named_gadget
        from sat2ising.formats.samples.table import read_samples
        from sat2ising.formats.source import read_named_model, with_names
        from sat2ising.pictures.canvas import picture, picture_format
        from sat2ising.pictures.gadget import draw_gadget
        from sat2ising.pictures.subjects import draw_file, draw_model
        from sat2ising.support.files import display_name

        rows, name = RowOptions.among(given), display_name(path)
        with picture(output, picture_format(output, given["format"])) as figure:
            if samples:
                rows.reject()
                sampled = read_named_model(path, given["names"], terminal)
                reads = read_samples(samples, sampled, terminal, DecodeOptions(given["bit_order"]))
                draw_model(figure, sampled, reads, given["target"], name, given["breaks"])
            elif is_name(path) or k or shape:
                rows.reject()
                draw_gadget(figure, named_gadget(path, k, shape, given["chip"]))
            elif model := draw_file(figure, path, rows, terminal):
                model = with_names(model, name, terminal) if given["names"] else model
                draw_model(figure, model, None, given["target"], name)
