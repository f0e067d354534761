"""What the files of earlier releases need in order to be read as today's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sat2ising.core.options import Options


def migrated(info: dict[str, Any]) -> dict[str, Any]:
    """Return the `info.sat2ising` of a model file with the keys that version 5 added."""
    if info["format_version"] >= 5:
        return info
    options = dict(info["options"])
    is_for_success = options["optimize"] == "success"
    if is_for_success:
        options.setdefault("tie_break", "full")
    is_native = options.get("embedder") == "native" or "certificate" in info
    options["recipe"] = None if not is_native else "plain" if is_for_success else "gap"
    if is_native and options.get("tie_break") == "partial" and "weights" not in info["formula"]:
        options["recipe"] = "trees"
    return info | {"options": options}


def resumed_points(
    points: Sequence[tuple[str, Options]], key_of: Callable[[str, Options], str], done: Mapping[str, Mapping[str, Any]]
) -> Iterator[tuple[str, Options, str]]:
    """Yield each file and setting of a sweep with its key. One that 0.1.0 began goes on with its embedder, `route`.

    That was its default, which is therefore no part of the keys of the rows that are `done`.
    """

    def is_old(path: str, options: Options) -> bool:
        return done.get(key_of(path, replace(options, embedder="auto")), {}).get("embedder") == "route"

    keeps_route = any(one.target and one.embedder == "auto" and is_old(path, one) for path, one in points)
    for path, one in points:
        key = key_of(path, replace(one, embedder="auto") if one.embedder == "route" and is_old(path, one) else one)
        is_open = keeps_route and one.target and (one.embedder, one.chains) == ("auto", "auto")
        yield path, replace(one, embedder="route") if is_open else one, key
