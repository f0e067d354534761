from typing import TYPE_CHECKING, Any

import click

from sat2ising.cli.help import Sectioned
from sat2ising.cli.options import COMPILE, EMBED, PATH, READ, ROWS, RUN, TIMEOUT_FOR_EMBEDDING, with_options
from sat2ising.cli.rows import summary_text
from sat2ising.cli.running import emit, input_path, running
from sat2ising.cli.text import table
from sat2ising.core.options import DecodeOptions, Options, ReadOptions, RowOptions
from sat2ising.support.errors import OptionError
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    from sat2ising.solving.pipeline import Source

# For a QUBO, the table renames one figure and leaves out these others.
_FOR_TERMS, _FOR_CLAUSES = {"clauses": "terms"}, ("literals", "widest_clause", "gap", "certified_gap")


@click.command("stats", cls=Sectioned)
@click.argument("file", type=PATH, required=False)
@click.argument("samples", type=PATH, required=False)
@with_options("output", "as_json", "bit_order", *COMPILE, *EMBED, *ROWS, *RUN, *READ, timeout=TIMEOUT_FOR_EMBEDDING)
def command(file: str | None, samples: str | None, **given: Any) -> None:
    """Print a model's size and gap, or summarise the rows of bench.

    FILE is a model, a formula to compile, or a file of rows from `bench`. If you also give SAMPLES of the model, stats
    adds their success rate and how often their chains broke.

    \b
    Examples:
      sat2ising stats formula.cnf --gadget chancellor
      sat2ising stats embedded.json samples.json --json
      sat2ising stats rows.csv --by folder
    """
    path = input_path(file)
    if given["bit_order"] and not samples:
        raise OptionError("--bit-order needs SAMPLES")
    with running([path, *([samples] if samples else [])], given) as (options, terminal):
        from sat2ising.bench.reading import holds_rows
        from sat2ising.bench.summary import groups_in, summary_json
        from sat2ising.formats.source import formula_of, opened, parse_source
        from sat2ising.support.files import display_name, json_bytes, write

        name = display_name(path)
        first, blocks = opened(path, options.max_bytes)
        figures: Any
        if holds_rows(first):
            if samples or options.given().keys() - {"strict", "max_bytes"}:
                raise OptionError(f"{name} holds rows of bench, so stats takes no second file and no options of a run")
            groups = groups_in(b"".join(blocks), name, RowOptions.among(given), terminal)
            figures = summary_json(groups)
            text = summary_text(groups)
        else:
            RowOptions.among(given).reject()
            source = parse_source(first, blocks, name, options.only(ReadOptions), terminal)
            figures = _model_figures(source, samples, DecodeOptions(given["bit_order"]), options, terminal)
            shown = figures | {"certified_gap": figures["certified_gap"] or "none"}
            if "degree" in figures:  # the JSON keeps the quadratic model's figures too
                names = list(figures)
                quadratic = names[names.index("spins") : names.index("degree")]
                shown = {name: value for name, value in figures.items() if name not in quadratic}
            if formula_of(source, maxsat=False).is_quadratic:
                shown = {_FOR_TERMS.get(name, name): value for name, value in shown.items() if name not in _FOR_CLAUSES}
            text = table([(name.replace("_", " "), value) for name, value in shown.items()])
        emit([json_bytes(figures, indent=True) if given["as_json"] else text.encode()], given, terminal)
        if given["report"]:
            write(given["report"], [json_bytes(figures, indent=True)])


def _model_figures(
    source: "Source", samples: str | None, how: DecodeOptions, options: Options, monitor: Monitor
) -> dict[str, Any]:
    from sat2ising.formats.samples.table import read_samples
    from sat2ising.solving.pipeline import build
    from sat2ising.solving.report import model_report

    model = build(source, options, monitor)
    return model_report(model, read_samples(samples, model, monitor, how) if samples else None, monitor)
