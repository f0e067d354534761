from typing import Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import PATH, with_options
from sat2ising.cli.results import finish_with_answer
from sat2ising.cli.running import input_path, running
from sat2ising.core.options import DecodeOptions


@click.command("decode", cls=Sectioned)
@click.argument("model", type=PATH)
@click.argument("samples", type=PATH, required=False)
@with_options(
    "output",
    "bit_order",
    "names",
    "all_solutions",
    "strict",
    "report",
    "quiet",
    all_solutions="Print each distinct solution among the samples.",
)
def command(model: str, samples: str | None, **given: Any) -> None:
    """Turn samples from any sampler into a verified answer.

    MODEL is the model file that was sampled. SAMPLES may be a dimod SampleSet as JSON, a CSV or .npy file, lines of
    -1/+1 or 0/1, D-Wave's raw rows, counts of bit strings, or the output of qbsolv, MQLib, Gurobi, SCIP or CPLEX. The
    exit codes are those of `solve`.

    \b
    Example:
      sat2ising decode model.json samples.csv
    """
    path = input_path(samples, "SAMPLES")
    with running([model, path], given) as (_, terminal):
        from sat2ising.formats.samples.table import read_samples
        from sat2ising.formats.source import read_named_model
        from sat2ising.samplers.given import tally_of
        from sat2ising.solving.automatic import Outcome

        with terminal.stage("decode"):
            sampled = read_named_model(model, given["names"], terminal)
            reads = read_samples(path, sampled, terminal, DecodeOptions(given["bit_order"]))
            tally = tally_of(sampled, reads, terminal)
        finish_with_answer(Outcome.of(tally), given, terminal)
