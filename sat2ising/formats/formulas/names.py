"""Tell from a file's name what it holds. This module imports nothing heavy."""

import os
import re

_FORMULA = r"\.(?:w?cnf(?:\+|p|plus)?|dimacs|knf|nae|opb|wbo|pbo|lp|mps|cqm|bqm|coo|qubo|qbsolv|maxcut|gset|mc)"
_PACKED = r"\.(?:gz|bz2|xz)"


def is_formula(path: str) -> bool:
    return bool(re.search(f"{_FORMULA}(?:{_PACKED})?$", path, re.I))


def is_model(path: str) -> bool:
    return bool(re.search(rf"\.ising\.json(?:{_PACKED})?$", path, re.I))


def is_cnf(path: str) -> bool:
    return bool(re.search(rf"\.(?:cnf|dimacs)(?:{_PACKED})?$", path, re.I))


def is_weighted(path: str) -> bool:
    return bool(re.search(r"\.wcnf(?:\+|p|plus)?(\.\w+)?$", path, re.I))


def is_opb(path: str) -> bool:
    return bool(re.search(rf"\.(?:opb|wbo|pbo)(?:{_PACKED})?$", path, re.I))


def kind_of_program(path: str) -> str | None:
    """Return `lp`, `mps` or `cqm` if the name has that extension."""
    extension = re.search(rf"\.(lp|mps|cqm)(?:{_PACKED})?$", path, re.I)
    return extension[1].lower() if extension else None


def kind_of_quadratic(path: str) -> str | None:
    """Return `bqm`, `coo`, `qbsolv` or `maxcut` if the name has an extension of that format."""
    extension = re.search(rf"\.(bqm|coo|qubo|qbsolv|maxcut|gset|mc)(?:{_PACKED})?$", path, re.I)
    kind = extension[1].lower() if extension else None
    return {"qubo": "qbsolv", "gset": "maxcut", "mc": "maxcut"}.get(kind or "", kind)


def stem(path: str) -> str:
    """Return a file's name without its folder, and without the extensions of formulas, models and compression."""
    return re.sub(rf"(?:{_FORMULA}|{_PACKED}|\.ising|\.json)+$", "", os.path.basename(path), flags=re.I)
