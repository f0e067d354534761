from typing import Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.running import emit, input_path, running
from sat2ising.core.options import DecodeOptions


@click.command("explain", cls=Sectioned)
@click.argument("model", type=PATH)
@click.argument("samples", type=PATH, required=False)
@with_options("output", "as_json", "bit_order", "names", "strict", "quiet", as_json="Print every figure, as JSON.")
def command(model: str, samples: str | None, **given: Any) -> None:
    """Say which constraints fail, which chains break, and what to try.

    MODEL is the model file that was sampled. SAMPLES may come from any sampler or machine, in any form that `decode`
    takes.

    \b
    Examples:
      sat2ising explain model.json samples.json
      sat2ising sample model.json --sampler rotor | sat2ising explain model.json --json
    """
    path = input_path(samples, "SAMPLES")
    with running([model, path], given) as (_, terminal):
        from sat2ising.advice.explain import explanation
        from sat2ising.advice.explain.text import explanation_text
        from sat2ising.answers.reads import Reads
        from sat2ising.formats.samples.table import read_samples
        from sat2ising.formats.source import read_named_model
        from sat2ising.support.files import json_bytes

        with terminal.stage("decode"):
            sampled = read_named_model(model, given["names"], terminal)
            read = read_samples(path, sampled, terminal, DecodeOptions(given["bit_order"]))
            found = explanation(Reads.of(sampled, read), None if model == "-" else model)
        text = json_bytes(found) if given["as_json"] else explanation_text(found, sampled.formula).encode()
        emit([text], given, terminal)
