"""What the files of earlier releases need in order to be read as today's."""

from typing import Any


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
