"""Write and read the model file: dimod's serializable JSON, with all that decoding needs under `info.sat2ising`."""

import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from sat2ising.core.decoder import Bounds, Decoder
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Certificate, Embedding, Ising, Placed, Votes
from sat2ising.core.model import Model
from sat2ising.core.options import CompileOptions, Options, names_of
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.strategy import strategy_for
from sat2ising.formats.migrations import migrated
from sat2ising.formats.models.formula_json import formula_from_json, formula_to_json, plain_label, vector_in
from sat2ising.formats.models.json_arrays import Chunks, parse_with_arrays, stream_json
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError, cause
from sat2ising.support.version import __version__

FORMAT_VERSION = 5  # the version that this release writes, and the newest that it reads

SAVE_THE_MODEL = "add `--save-model model.json` to the compile that wrote it, and use that file"
FOR_EXPORTS = f"`sat2ising compile` makes one from a formula or a QUBO. If this is an export, {SAVE_THE_MODEL}"

_ALWAYS_RECORDED = ("gadget", "optimize", "presolve", "hard_weight", "h_range", "j_range")
_SOLVER_KEYS = re.compile(r"\w+_range|default_\w+|max_\w+|problem_timing_data|num_qubits")
_MOST_QUBITS = 2**24
_LONG_LISTS = (
    *("variable_labels", "linear_biases", "quadratic_biases", "quadratic_head", "quadratic_tail"),
    *("literals", "widths", "weights", "hard", "xor", "limits", "readers", "lines"),
)


def bqm_json(form: Quadratic, labels: Array, vartype: str, info: dict[str, Any]) -> Chunks:
    yield from stream_json(
        {
            "type": "BinaryQuadraticModel",
            "version": {"bqm_schema": "3.0.0"},
            "use_bytes": False,
            "index_type": "int32",
            "bias_type": "float64",
            "num_variables": len(form),
            "num_interactions": len(form.couplers),
            "variable_type": vartype,
            "offset": float(form.offset),
            "variable_labels": labels,
            "linear_biases": form.linear,
            "quadratic_biases": form.couplers,
            "quadratic_head": form.head,
            "quadratic_tail": form.tail,
            "info": info,
        }
    )
    yield b"\n"


def labels_in_json(model: Model) -> Any:
    """Return the model's labels as dimod writes them. Those that JSON cannot hold become text."""
    return list(map(plain_label, model.labels)) if model.labels.dtype == object else model.labels


def write_model(model: Model) -> Chunks:
    info: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "scale": model.scale,
        "denominator": str(model.ising.denominator),
        "options": _options_json(model),
        # JSON readers round integers past 2**53, so those that may be larger are written as strings.
        "seed": model.seed if model.seed < 2**53 else str(model.seed),
        "bounds": asdict(model.decoder.bounds)
        | {"floor": str(model.decoder.bounds.floor), "ceiling": str(model.decoder.bounds.ceiling)},
        "checksum": model.checksum,
        "formula": formula_to_json(model.formula),
    }
    if len(model.decoder.undo):
        info["undo"] = formula_to_json(model.decoder.undo)
    if model.placed:
        info["embedding"] = model.placed.embedding
        info["placement_seal"] = _placement_seal(model)
    if model.placed and (solver := _solver_json(model.placed.properties, model.ising.labels)):
        info["solver"] = solver
    if model.placed and model.placed.further_copies:
        info["further_copies"] = model.placed.further_copies
    if model.placed and model.placed.votes is not None:
        info["votes"] = model.placed.votes
    if model.ising.field_spin is not None:
        info["field_spin"] = model.ising.field_spin
    if model.decoder.readers is not None:
        info["readers"] = model.decoder.readers
    if model.decoder.weighting:
        info["weighting"] = model.decoder.weighting
    if not model.ising.is_exact:
        info["exact"] = False
    if model.certified_gap is not None:
        info["certificate"] = {"gap": model.certified_gap, "seal": _seal(model.certified_gap, model.checksum)}
        if model.placed and model.placed.certificate and model.placed.certificate.proof is not None:
            info["certificate"]["proof"] = model.placed.certificate.proof
    return bqm_json(model.terms, labels_in_json(model), "SPIN", {"sat2ising": info})


def _solver_json(properties: Mapping[str, Any], labels: Array) -> dict[str, Any]:
    """Return a solver's timing and limits. Of the ranges of the offsets, only those of the model's qubits are kept."""
    document = {name: value for name, value in properties.items() if _SOLVER_KEYS.fullmatch(name)}
    with suppress(KeyError, TypeError, IndexError):
        ranges = properties["anneal_offset_ranges"]
        document |= {"num_qubits": len(ranges), "anneal_offset_ranges": [ranges[qubit] for qubit in labels.tolist()]}
    return document


def _solver_from_json(document: dict[str, Any], labels: Array) -> dict[str, Any]:
    if "anneal_offset_ranges" not in document:
        return dict(document)
    if not 0 <= document["num_qubits"] <= _MOST_QUBITS:
        raise ValueError("its solver has too many qubits")
    ranges = np.zeros((document["num_qubits"], 2))
    ranges[labels] = np.reshape(document["anneal_offset_ranges"], (-1, 2))
    return document | {"anneal_offset_ranges": ranges.tolist()}


def _seal(gap: float, checksum: str) -> str:
    """Return the seal of a certificate: a CRC-32 that ties its gap to the model's checksum.

    The model's checksum cannot cover the certificate itself, or the first release would refuse the file.
    """
    return f"{zlib.crc32(repr([gap, checksum]).encode()):08x}"


def _placement_seal(model: Model) -> str:
    """Return a CRC-32 that ties the scale before embedding and the chain strength to the model's checksum.

    Only the embedder knew these two figures, and reports repeat them from the file.
    """
    placement = model.placed
    figures = [float(placement.logical_scale), float(placement.chain_strength or 0)] if placement else []
    return f"{zlib.crc32(repr([figures, model.checksum]).encode()):08x}"


def _options_json(model: Model) -> dict[str, Any]:
    document = {
        name: value
        for name, value in asdict(model.options).items()
        if value != getattr(CompileOptions, name) or name in _ALWAYS_RECORDED
    }
    if placement := model.placed:
        document |= {
            "target": placement.target,
            "embedding_seed": str(placement.seed),
            "topology": {"type": placement.family, "shape": list(placement.shape)},
            "embedder": placement.embedder,
            "chain_strength": placement.chain_strength,
            "logical_scale": placement.logical_scale,
            "recipe": placement.recipe,
        }
    return document


def read_document(blocks: Iterator[bytes], name: str) -> Any:
    text = bytearray()
    for block in blocks:
        text += block
    return parse_with_arrays(text, _LONG_LISTS, name)


def model_from_json(document: Any, name: str) -> Model:
    if isinstance(document, dict) and document.get("type") == "SampleSet":
        raise Sat2IsingError(f"{name}: this file holds samples, but a model is expected here")
    try:
        info = document["info"]["sat2ising"]
    except (KeyError, TypeError):
        raise Sat2IsingError(f"{name}: not a sat2ising model: it has no info.sat2ising. {FOR_EXPORTS}") from None
    try:
        version = info["format_version"]
        if type(version) is int and version > FORMAT_VERSION:
            raise Sat2IsingError(
                f"{name}: the model has format version {version}, and sat2ising {__version__} reads up to "
                f"{FORMAT_VERSION}; upgrade sat2ising"
            )
        if version not in range(1, FORMAT_VERSION + 1) or document["variable_type"] != "SPIN":
            raise ValueError("its format_version or variable_type is wrong")
        model = _model(document, migrated(info))
        if model.checksum != info["checksum"]:
            raise ValueError("its content does not match its checksum")
        if "placement_seal" in info and info["placement_seal"] != _placement_seal(model):  # 0.3.0 wrote none
            raise ValueError("its logical_scale or chain_strength does not match its placement_seal")
        if "certificate" in info:
            gap = float(info["certificate"]["gap"])
            if info["certificate"]["seal"] != _seal(gap, model.checksum):
                raise ValueError("its certificate is not for its content")
            model = model.with_ising(certificate=Certificate(gap, model.checksum, info["certificate"].get("proof")))
    except KeyError as error:
        raise Sat2IsingError(f"{name}: the model is damaged: it has no {error}") from None
    except (ValueError, TypeError, IndexError, ArithmeticError, AttributeError) as error:
        raise Sat2IsingError(f"{name}: the model is damaged: {cause(error)}") from None
    return model


def _model(document: dict[str, Any], info: dict[str, Any]) -> Model:
    terms = Quadratic(
        vector_in(document, "linear_biases", float),
        vector_in(document, "quadratic_head", np.int32),
        vector_in(document, "quadratic_tail", np.int32),
        vector_in(document, "quadratic_biases", float),
        float(document["offset"]),
    )
    recorded = [name for name in names_of(CompileOptions) if name in info["options"] or name in _ALWAYS_RECORDED]
    options = Options(**{name: info["options"][name] for name in recorded}, seed=int(info["seed"]))
    bounds = info["bounds"]
    formula = formula_from_json(info["formula"])
    has_names = formula.is_quadratic and "embedding" not in info
    labels = np.arange(1, len(terms) + 1) if has_names else vector_in(document, "variable_labels", np.int64)
    scale, denominator = float(info["scale"]), int(info["denominator"])
    ising = Ising(labels, terms, scale, denominator, info.get("field_spin"), info.get("exact", True))
    decoder = Decoder(
        formula,
        formula_from_json(info["undo"]) if "undo" in info else Formula.from_clauses([]),
        Bounds(int(bounds["floor"]), int(bounds["ceiling"]), bounds["refuted"]),
        info.get("weighting"),
        vector_in(info, "readers", np.int64) if "readers" in info else None,
    )
    strategy = strategy_for(options.only(CompileOptions), is_quadratic=formula.is_quadratic)
    return Model(_placed(ising, info) if "embedding" in info else ising, decoder, strategy, int(info["seed"]))


def _placed(ising: Ising, info: dict[str, Any]) -> Placed:
    recorded = info["options"]
    return Placed(
        **vars(ising),
        embedding=embedding_from_json(info["embedding"]),
        target=str(recorded["target"]),
        logical_scale=float(recorded["logical_scale"]),
        family=recorded["topology"]["type"],
        shape=tuple(recorded["topology"]["shape"]),
        embedder=recorded["embedder"],
        seed=int(recorded["embedding_seed"]),
        chain_strength=recorded["chain_strength"],
        recipe=recorded["recipe"],
        votes=votes_from_json(info.get("votes")),
        further_copies=tuple(map(embedding_from_json, info.get("further_copies", ()))),
        properties=_solver_from_json(info.get("solver", {}), ising.labels),
    )


def votes_from_json(document: Any) -> Votes | None:
    if document is None:
        return None
    return {int(qubit): (float(if_true), float(if_false)) for qubit, (if_true, if_false) in document.items()}


def embedding_from_json(document: Any) -> Embedding:
    """Return an embedding that is given in minorminer's form, a mapping from spin labels to lists of qubits.

    The labels may be integers, or the strings that JSON makes of them. Raise ValueError for anything else.
    """
    if not isinstance(document, Mapping) or not all(
        str(label).isdecimal() and _is_chain(chain) for label, chain in document.items()
    ):
        raise ValueError('an embedding maps spin labels to lists of qubits, as in {"1": [30, 31]}')
    return {int(label): [int(qubit) for qubit in chain] for label, chain in document.items()}


def _is_chain(chain: object) -> bool:
    return isinstance(chain, list | tuple | set | frozenset | np.ndarray) and all(
        (type(qubit) is int or isinstance(qubit, np.integer)) and 0 <= qubit < 2**31 for qubit in chain
    )
