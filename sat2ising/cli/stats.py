from typing import Any

import click

from sat2ising.cli.options import COMPILE, EMBED, PATH, READ, RUN, with_options
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.text import table
from sat2ising.options import ReadOptions


@click.command("stats")
@click.argument("file", type=PATH, required=False)
@click.argument("samples", type=PATH, required=False)
@with_options("output", "as_json", *COMPILE, *EMBED, *RUN, *READ)
def command(file: str | None, samples: str | None, **given: Any) -> None:
    """Print a model's size and gap, and the terms that limit it.

    FILE is a model, or a formula to compile. With SAMPLES, it adds their success and their broken chains.

    \b
    Examples:
      sat2ising stats formula.cnf --gadget chancellor
      sat2ising stats embedded.json samples.json --json
    """
    path = input_path(file)
    with running([path, *([samples] if samples else [])], given) as (options, terminal):
        from sat2ising.answers.figures import model_figures, precision_figures, sample_figures, theory_figures
        from sat2ising.answers.tally import Tally
        from sat2ising.formats.samples.table import read_samples
        from sat2ising.formats.source import read_source
        from sat2ising.pipeline import build
        from sat2ising.support.files import json_bytes, write

        model = build(read_source(path, options.only(ReadOptions), terminal), options, terminal)
        figures = model_figures(model) | precision_figures(model) | theory_figures(model)
        if samples:
            tally = Tally(model)
            tally.add(read_samples(samples, model, terminal))
            figures |= sample_figures(tally)
        shown = figures | {"certified_gap": model.certified_gap or "none"}
        text = table([(name.replace("_", " "), value) for name, value in shown.items()]).encode()
        emit([json_bytes(figures, indent=True) if given["as_json"] else text], given, terminal)
        if given["report"]:
            write(given["report"], [json_bytes(figures, indent=True)])
