"""The work that the commands `compile` and `embed` share: read the input, build the model, and write it."""

import sys
from typing import Any

from sat2ising.cli.results import write_extras
from sat2ising.cli.running import running
from sat2ising.cli.text import summary
from sat2ising.core.options import ReadOptions, SampleOptions
from sat2ising.formats.formulas.names import stem
from sat2ising.formats.models.table import FORMATS, check_parameters, choose_format, save_model
from sat2ising.support.errors import OptionError, printable
from sat2ising.support.monitor import Silent


def build_and_write(path: str, given: dict[str, Any], formula_allowed: bool) -> None:
    if given["save_embedding"] and not given["target"]:
        raise OptionError("--save-embedding needs --target")
    named_here = given["output"] is None and sys.stdout.isatty()
    if named_here:
        name = "stdin" if path == "-" else stem(path)
        stage = "" if formula_allowed else ".embedded"
        given = given | {"output": name + stage + choose_format(given["format"], "").extension}
    with running([path], given) as (options, terminal):
        from sat2ising.formats.source import formula_of, read_model_file, read_source
        from sat2ising.solving.pipeline import build

        sampling = options.only(SampleOptions)
        check_parameters(choose_format(given["format"], given["output"] or ""), sampling)
        source = read_source(path, options.only(ReadOptions), terminal) if formula_allowed else read_model_file(path)
        source = formula_of(source, options.maxsat) if given.get("recompile") else source
        model = build(source, options, terminal)
        if given["save_embedding"] and model.embedding is None:
            raise OptionError(f"--save-embedding is for chains, and {given['target']} needs none")
        save_model(model, given["output"] or "-", given["format"], terminal, sampling)
        if given["save_model"]:
            save_model(model, given["save_model"], "json", Silent())
        write_extras(model, None, given, terminal)
        for line in summary(model, in_spins=choose_format(given["format"], given["output"] or "") is FORMATS["pauli"]):
            terminal.show_note(line)
        if named_here:
            terminal.say(f"wrote {printable(given['output'])}")
