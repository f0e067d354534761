"""Choose the picture for what a file holds, or for a model."""

from typing import Any

import numpy as np

from sat2ising.answers.reads import Reads
from sat2ising.bench.reading import holds_rows
from sat2ising.bench.summary import groups_in
from sat2ising.compiler.gadgets.file import gadget_from_json
from sat2ising.core.model import Model
from sat2ising.core.options import Chip, RowOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.models.model_json import model_from_json
from sat2ising.formats.samples.sampleset import is_sampleset, recorded_sampler, sampleset_from_json
from sat2ising.machines.device import Device
from sat2ising.machines.targets import device_of, load_device
from sat2ising.pictures.comparison import draw_comparison
from sat2ising.pictures.embedding import draw_embedding
from sat2ising.pictures.energies import draw_bare_energies, draw_energies
from sat2ising.pictures.gadget import draw_gadget
from sat2ising.support.errors import Sat2IsingError, cause
from sat2ising.support.files import Input, display_name, parse_json, read_text
from sat2ising.support.monitor import Monitor


def draw_file(figure: Any, file: Input, rows: RowOptions, monitor: Monitor) -> Model | None:
    """Draw the `bench` rows, the gadget or the SampleSet in a file, and return None.

    If the file holds a model, return it without drawing, since its picture depends on what comes with it.
    """
    name, text = display_name(file), read_text(file)
    if holds_rows(text):
        draw_comparison(figure, groups_in(text, name, rows, monitor), rows)
        return None
    rows.reject()
    if not text.lstrip().startswith(b"{"):
        raise Sat2IsingError(
            f"{name}: not a gadget, a model, a SampleSet or rows; for a formula, `compile --target` comes first"
        )
    document = parse_json(text, name)
    if "constraints" in document:
        gadget, refutation = gadget_from_json(document, name)
        if refutation:
            raise Sat2IsingError(f"{name}: not a gadget: {refutation}")
        draw_gadget(figure, gadget)
    elif is_sampleset(document):
        draw_sampleset(figure, sampleset_from_json(document, name), name)
    else:
        return model_from_json(document, name)
    return None


def draw_sampleset(figure: Any, sampleset: Any, name: str) -> None:
    if not len(sampleset):
        raise Sat2IsingError(f"{name}: there are no samples")
    record = sampleset.record
    if not (np.isfinite(record.energy).all() and np.isfinite(record.num_occurrences).all()):
        raise Sat2IsingError(
            f"{name}: an energy or a count is no finite number; with its model, energies are recomputed"
        )
    if (record.num_occurrences <= 0).any():
        raise Sat2IsingError(f"{name}: num_occurrences must be positive")
    draw_bare_energies(figure, record.energy, record.num_occurrences, recorded_sampler(sampleset))


def draw_model(
    figure: Any, model: Model, samples: Samples | None, target: str | Chip | None, name: str, breaks: bool = False
) -> None:
    """Draw the energies of the samples or, without samples, the model's chains.

    With `breaks`, draw the chains, coloured by how often they break in the samples.
    """
    if samples and not breaks:
        return draw_energies(figure, model, samples)
    if breaks and model.embedding is None:
        raise Sat2IsingError(f"{name}: the model is not embedded, so it has no chains that could break")
    if model.embedding is None:
        raise Sat2IsingError(
            f"{name}: the model is not embedded: embed it first, or give SAMPLES to draw their energies"
        )
    try:
        device = load_device(target) if target else device_of(model)
    except (KeyError, TypeError, ValueError) as error:
        raise Sat2IsingError(f"{name}: the model's chip has no known layout ({cause(error)})") from None
    if not isinstance(device, Device):
        raise Sat2IsingError(f"{name}: there is nothing to draw on {device.name}, which has no layout")
    return draw_embedding(figure, model, device, Reads.of(model, samples) if samples else None)
