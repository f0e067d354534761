from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, RUN, SAMPLE, with_options
from sat2ising.cli.results import write_extras
from sat2ising.cli.running import check_paths, emit, input_path, running
from sat2ising.cli.text import sampler_remarks
from sat2ising.core.options import Options, SampleOptions, flag
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    from sat2ising.answers.tally import Tally


@click.command("sample", cls=Sectioned)
@click.argument("model", type=PATH, required=False)
@with_options(
    "output",
    *SAMPLE,
    "all_solutions",
    "resume",
    *RUN,
    all_solutions="Look for varied solutions. With --timeout, keep looking until the time is up.",
    timeout="Sample until a solution is found, or for at most this many seconds.",
)
def command(model: str | None, **given: Any) -> None:
    """Sample a model, and write a dimod SampleSet as JSON.

    MODEL is a model file from `compile` or `embed`. The sampler runs as it does when `solve` is given that file. If it
    makes several batches of reads, the batch that holds the best answer is written.

    \b
    Examples:
      sat2ising sample model.json --sampler neal --reads 200 -o samples.json
      sat2ising sample --resume qpu-DATE-TIME-ID.problems.json -o samples.json
    """
    path = given["resume"] or input_path(model, "MODEL")
    with running([path], given) as (options, terminal):
        from sat2ising.formats.samples.sampleset import to_sampleset
        from sat2ising.formats.source import read_model_file
        from sat2ising.solving.automatic import Outcome
        from sat2ising.solving.pipeline import solve
        from sat2ising.support.files import json_bytes

        if given["resume"]:
            tally = _resumed(model, given, options, terminal)
        else:
            tally = solve(read_model_file(path), options, terminal, always_sample=True)
        if tally.best_samples is None:
            raise KeyboardInterrupt
        sampleset = to_sampleset(tally.best_samples, tally.model)
        emit([json_bytes(sampleset.to_serializable())], given, terminal)
        write_extras(tally.model, Outcome.of(tally), given, terminal)
        terminal.show_note(f"{tally.best_samples.amount}, least energy {round(sampleset.first.energy, 9) + 0:g}")
        for line in sampler_remarks(tally.best_samples.sampler, tally.model):
            terminal.show_note(line)


def _resumed(model_path: str | None, given: dict[str, Any], options: Options, monitor: Monitor) -> "Tally":
    from sat2ising.answers.tally import Tally
    from sat2ising.samplers.paid.resume import resumed, submitted_model_path

    for name in ("reads", "sweeps", "noise", "timeout"):
        if given[name]:
            raise OptionError(f"--resume submits nothing, so it takes no {flag(name)}")
    path = given["resume"]
    submitted = submitted_model_path(path) or model_path
    if submitted is None:
        raise Sat2IsingError(
            f"{path}: no such receipt with its .ising.json beside it: give the MODEL that was submitted"
        )
    check_paths([submitted, *([model_path] if model_path and model_path != submitted else [])], given)
    sampling = replace(options.only(SampleOptions), sampler=given["sampler"] or "qpu")
    model, samples = resumed(path, submitted, sampling, monitor)
    tally = Tally.of(model)
    tally.add(samples)
    return tally
