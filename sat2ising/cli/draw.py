import os
import sys
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.gadget import CHIP, WIDTH, named_gadget
from sat2ising.cli.options import PATH, ROWS, with_options
from sat2ising.cli.rows import groups_in, reject_row_options
from sat2ising.cli.running import input_path, running
from sat2ising.options import DecodeOptions
from sat2ising.support.errors import OptionError, Sat2IsingError, cause

if TYPE_CHECKING:
    from sat2ising.support.monitor import Monitor


@click.command("draw")
@click.argument("what", type=PATH, required=False)
@click.argument("samples", type=PATH, required=False)
@click.option("-k", type=WIDTH, help="Literals in the gadget's clause.  [default: 3]")
@click.option("--format", type=click.Choice(["svg", "png", "pdf"]), help="[default: by the extension of -o, else svg]")
@CHIP
@with_options("output", "shape", "target", "bit_order", *ROWS, "over")
def command(what: str | None, samples: str | None, k: int | None, shape: str | None, **given: Any) -> None:
    """Draw a gadget, an embedding, the energies of samples, or the rows of bench.

    WHAT is the name or file of a gadget or a cell, an embedded model, a SampleSet, or rows. A model followed by
    SAMPLES, in any form that `decode` takes, draws their energies.
    --target shows a real chip's missing qubits.

    \b
    Examples:
      sat2ising draw tree -k 7 -o tree.svg
      sat2ising draw embedded.json -o chip.png
      sat2ising draw model.json samples.json -o energies.svg
      sat2ising draw rows.csv --over sweeps -o rows.pdf
    """
    path, output = input_path(what, "WHAT"), given["output"] or "-"
    if given["bit_order"] and not samples:
        raise OptionError("--bit-order needs SAMPLES")
    if given["output"] is None and sys.stdout.isatty():
        raise click.UsageError("Missing option '-o': name a .svg, .png or .pdf file.")
    with running([path, *([samples] if samples else [])], given) as (_, terminal):
        from sat2ising.gadgets.catalogue import CATALOGUE
        from sat2ising.gadgets.relations import RELATIONS
        from sat2ising.pictures.canvas import picture, picture_format
        from sat2ising.pictures.gadget import draw_gadget

        is_name = path in CATALOGUE or path in RELATIONS or (path.isalpha() and not os.path.exists(path))
        with picture(output, picture_format(output, given["format"])) as figure:
            if not samples and (is_name or k or shape):
                reject_row_options(given)
                draw_gadget(figure, named_gadget(path, k, shape, given["chip"]))
            else:
                _draw_file(figure, path, samples, given, terminal)


def _draw_file(figure: Any, path: str, samples_path: str | None, given: dict[str, Any], monitor: "Monitor") -> None:
    from sat2ising.bench.reading import holds_rows
    from sat2ising.formats.models.model_json import model_from_json
    from sat2ising.formats.samples.sampleset import is_sampleset, own_info, sampleset_from_json
    from sat2ising.formats.samples.table import read_samples
    from sat2ising.gadgets.file import gadget_from_json
    from sat2ising.machines.device import Device
    from sat2ising.machines.targets import device_of, load_device
    from sat2ising.pictures.comparison import draw_comparison
    from sat2ising.pictures.embedding import draw_embedding
    from sat2ising.pictures.energies import draw_bare_energies, draw_energies
    from sat2ising.pictures.gadget import draw_gadget
    from sat2ising.support.files import display_name, parse_json, read_text

    name, text = display_name(path), read_text(path)
    if holds_rows(text) and not samples_path:
        return draw_comparison(figure, groups_in(text, name, given, monitor), given["over"])
    reject_row_options(given)
    if not text.lstrip().startswith(b"{"):
        raise Sat2IsingError(
            f"{name}: not a gadget, a model, a SampleSet or rows; for a formula, `compile --target` comes first"
        )
    document = parse_json(text, name)
    if "constraints" in document:
        gadget, refutation = gadget_from_json(document, name)
        if refutation:
            raise Sat2IsingError(f"{name}: not a gadget: {refutation}")
        return draw_gadget(figure, gadget)
    if is_sampleset(document):
        sampleset = sampleset_from_json(document, name)
        if not len(sampleset):
            raise Sat2IsingError(f"{name}: there are no samples")
        record = sampleset.record
        return draw_bare_energies(figure, record.energy, record.num_occurrences, own_info(sampleset).get("sampler"))
    model = model_from_json(document, name)
    if samples_path:
        return draw_energies(
            figure, model, read_samples(samples_path, model, monitor, DecodeOptions(given["bit_order"]))
        )
    if model.embedding is None:
        raise Sat2IsingError(
            f"{name}: the model is not embedded: embed it first, or give SAMPLES to draw their energies"
        )
    try:
        device = load_device(given["target"]) if given["target"] else device_of(model)
    except (KeyError, TypeError, ValueError) as error:
        raise Sat2IsingError(f"{name}: the model's chip has no known layout ({cause(error)})") from None
    if not isinstance(device, Device):
        raise Sat2IsingError(f"{name}: there is nothing to draw on {device.name}, which has no layout")
    return draw_embedding(figure, model, device)
