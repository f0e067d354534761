"""Build the tasks of a run, by combining each file with each setting of the options.

An *axis* is an option with the list of values that it takes. A *setting* has one value from each axis.
"""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from sat2ising.core.options import ANNEALERS, EmbedOptions, Options, SampleOptions, flag, names_of
from sat2ising.formats.formulas.names import is_formula, is_model
from sat2ising.formats.migrations import resumed_points
from sat2ising.samplers.run import open_driver
from sat2ising.support.errors import ConflictError, OptionError, Sat2IsingError
from sat2ising.support.named_files import files_named_by

# Where an axis turns one of these off, the options that need it are left out.
_DEPENDENTS = {
    "target": [name for name in names_of(EmbedOptions) if name != "target"],
    "hybrid": ["max_calls"],
    "integer": ["round"],
}


@dataclass(frozen=True)
class Task:
    """One file to run with one setting of the options.

    `key` changes with the file's name and content, and with every option. So a task need not be run again if a row with
    its key exists.
    """

    path: str
    options: Options
    key: str
    digest: str  # a hash of the file's content
    is_paid: bool = False  # a task that costs money is never killed


def find_files(paths: Sequence[str]) -> list[str]:
    """Return the files that these paths give, each once.

    A folder gives the files in it, at any depth, whose names mark them as formulas or models. Any other path is taken
    as a file.
    """
    found = [file for path in paths for file in (_walk(path) if os.path.isdir(path) else [path])]
    if not found:
        raise Sat2IsingError(
            f"{paths[0]}: no .cnf, .wcnf, .opb, .lp, .mps, .bqm or other files of formulas in this folder"
        )
    return list({os.path.abspath(file): os.path.normpath(file) for file in found}.values())


def _walk(top: str) -> Iterator[str]:
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith(".") and (is_formula(name) or is_model(name) or name.endswith(".qubo.json")):
                yield os.path.join(folder, name)


def expand(base: Options, axes: Mapping[str, Sequence[Any]]) -> tuple[list[Options], list[str]]:
    """Return the options for every valid combination of the axes' values, and the reasons why others are left out."""
    settings = []
    refusals = []
    for values in product(*axes.values()):
        point = dict(zip(axes, values))
        for switch, dependents in _DEPENDENTS.items():
            if _is_off(point.get(switch)) and not all(map(_is_off, axes.get(switch, ()))):
                point = {name: value for name, value in point.items() if name not in dependents}
        if point.get("encoding", "gadgets") != "gadgets" and "gadgets" in axes["encoding"]:
            for name in filter(point.__contains__, ("gadget", "optimize", "degree")):
                if (value := point.pop(name)) != getattr(Options, name):
                    pair = f"--encoding {point['encoding']} with {flag(name)} {value}"
                    refusals.append(f"{pair}: a baseline has no gadgets, so it runs once, without that")
        try:
            settings.append(replace(base, **point))
        except ConflictError as error:
            refusals.append(str(error))
    if not settings:
        raise OptionError(refusals[0])
    return settings, list(dict.fromkeys(refusals))


def runnable(settings: Sequence[Options]) -> tuple[list[Options], list[str]]:
    """Return the settings whose sampler accepts their options, and the reasons why the others are left out.

    If all settings have the same sampler, they are returned unchecked.
    """
    verdicts: dict[str, ConflictError | None] = {}

    def refusal_of(options: Options) -> ConflictError | None:
        sampling = options.only(SampleOptions)
        if repr(sampling) not in verdicts:
            try:
                open_driver(sampling).close()
                verdicts[repr(sampling)] = None
            except ConflictError as error:
                verdicts[repr(sampling)] = error
        return verdicts[repr(sampling)]

    if len({options.sampler for options in settings}) < 2:
        return list(settings), []
    kept = [options for options in settings if not refusal_of(options)]
    refusals = [error for error in verdicts.values() if error]
    if not kept:
        raise refusals[0]
    return kept, list(dict.fromkeys(map(str, refusals)))


def _is_off(value: object) -> bool:
    return value in (None, False, "none")


def tasks_for(files: Sequence[str], settings: Sequence[Options], done: Mapping[str, Mapping[str, Any]]) -> list[Task]:
    """Return a task for each pair of a file and a setting. `done` holds the rows so far, by key."""

    @cache
    def digest(path: str) -> str:
        try:
            with open(path, "rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError:
            return "unreadable"

    def key_of(path: str, options: Options) -> str:
        # Only what differs from the defaults counts, so that a release with more options resumes an older run.
        digests = [digest(file) for file in (path, *files_named_by(vars(options)))]
        identity = [path, sorted(options.given().items()), digests]
        if options.optimize == "success" and (options.target or options.sampler in ANNEALERS):
            identity.append("recipe")  # before format version 5, the same options meant another model and anneal
        return "k" + hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]

    points = resumed_points(list(product(files, settings)), key_of, done)
    return list({key: Task(path, options, key, "d" + digest(path)[:16]) for path, options, key in points}.values())
