"""The tasks of a run."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from sat2ising.formats.formulas.names import is_formula, is_model
from sat2ising.options import Options
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.named_files import files_named_by


@dataclass(frozen=True)
class Task:
    """`key` changes with the file's name and content, and with every option: its row need not be run again."""

    path: str
    options: Options
    key: str
    is_paid: bool = False  # then it is never killed


def find_files(paths: Sequence[str]) -> list[str]:
    """Files as given; from folders, at any depth, those whose names mark them as formulas or models."""
    found = [file for path in paths for file in (_walk(path) if os.path.isdir(path) else [path])]
    if not found:
        raise Sat2IsingError(f"{paths[0]}: no .cnf, .wcnf, .knf, .nae or .dimacs files in this folder")
    return list({os.path.abspath(file): os.path.normpath(file) for file in found}.values())


def _walk(top: str) -> Iterator[str]:
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith(".") and (is_formula(name) or is_model(name)):
                yield os.path.join(folder, name)


def expand(base: Options, axes: Mapping[str, Sequence[Any]]) -> list[Options]:
    """Every combination of the axes' values. A baseline, `--optimize size` and a named gadget exclude each other."""
    points = [dict(zip(axes, values)) for values in product(*axes.values())]
    sensible = [point for point in points if sum(map(_is_chosen, point.items())) <= 1]
    return [replace(base, **point) for point in sensible or points]


def _is_chosen(setting: tuple[str, Any]) -> bool:
    name, value = setting
    return name in ("encoding", "gadget", "optimize") and value != getattr(Options, name)


def tasks_for(files: Sequence[str], settings: Sequence[Options], done: Mapping[str, Mapping[str, Any]]) -> list[Task]:
    """`done` holds the rows so far, by key."""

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
        return "k" + hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]

    tasks = {}
    for path, options in product(files, settings):
        key = key_of(path, options)
        if options.embedder == "route":  # the first release's default, and so no part of its keys
            earlier = key_of(path, replace(options, embedder=Options.embedder))
            if done.get(earlier, {}).get("embedder") == "route":
                key = earlier
        tasks[key] = Task(path, options, key)
    return list(tasks.values())
