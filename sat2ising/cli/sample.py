from typing import Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, RUN, SAMPLE, with_options
from sat2ising.cli.results import write_extras
from sat2ising.cli.running import emit, input_path, running


@click.command("sample", cls=Sectioned)
@click.argument("model", type=PATH, required=False)
@with_options("output", *SAMPLE, *RUN)
def command(model: str | None, **given: Any) -> None:
    """Sample a model, and write a dimod SampleSet as JSON.

    It samples as `solve` does, and writes the batch that holds the best answer.

    \b
    Example:
      sat2ising sample model.json --sampler neal --reads 200 -o samples.json
    """
    path = input_path(model, "MODEL")
    with running([path], given) as (options, terminal):
        from sat2ising.formats.samples.sampleset import to_sampleset
        from sat2ising.formats.source import read_model_file
        from sat2ising.pipeline import solve
        from sat2ising.support.files import json_bytes

        tally = solve(read_model_file(path), options, terminal, always_sample=True)
        if tally.best_samples is None:
            raise KeyboardInterrupt
        sampleset = to_sampleset(tally.best_samples, tally.model)
        emit([json_bytes(sampleset.to_serializable())], given, terminal)
        write_extras(tally.model, tally, given, terminal)
        terminal.show_note(
            f"{tally.best_samples.counts.sum()} reads, least energy {round(sampleset.first.energy, 9) + 0:g}"
        )
