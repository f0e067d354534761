"""The two entry points to the checker: for a newly embedded model, and for a file. Both pass it the file's JSON."""

import os
import re
from typing import TYPE_CHECKING, Any

from sat2ising.checker.gap import proved_gap
from sat2ising.checker.refusal import NotProved, checking, require
from sat2ising.checker.same_formula import check_same_formula
from sat2ising.checker.terms import exactly
from sat2ising.core.options import CompileOptions, Options, as_arguments, names_of
from sat2ising.support.files import parse_json
from sat2ising.support.monitor import Monitor
from sat2ising.support.shell import command_line

if TYPE_CHECKING:
    from sat2ising.core.formula import Formula
    from sat2ising.core.model import Model
    from sat2ising.machines.device import Complete, Device

NEWEST_FORMAT = 5  # the newest version of the model file that the checker understands
_NAMED_CHIP = re.compile(r"(chimera|pegasus|zephyr|king):[0-9]+")


def certified(model: "Model", chip: "Device", monitor: Monitor) -> "Model":
    """Return a model with a certificate in place of its unchecked proof, or with neither if the checker refuses it."""
    from sat2ising.checker.chip import check_fit
    from sat2ising.core.ising import Certificate
    from sat2ising.formats.models.proof_json import proof_to_json

    assert model.placed and model.placed.proof
    proof, model = proof_to_json(model.placed.proof, model.formula), model.with_ising(proof=None)
    document = document_of(model)
    document["info"]["sat2ising"]["certificate"] = {"proof": proof}
    try:
        gap = proved_gap(document).gap
        check_fit(document, chip)
    except NotProved as reason:
        monitor.show_note(f"the checker gives no certificate: {reason}")
        return model
    return model.with_ising(certificate=Certificate(gap, model.checksum, proof))


def document_of(model: "Model") -> Any:
    """Return the JSON of a model's file, as any other program would read it."""
    from sat2ising.formats.models.model_json import write_model

    return parse_json(b"".join(write_model(model)), "the model")


def check_document(
    document: Any, name: str, formula: "tuple[Formula, str] | None", options: Options, monitor: Monitor
) -> dict[str, Any]:
    """Check the proof in a model file's JSON, and return what `check --json` prints.

    `formula` is None, or the formula that the model must be of, paired with its name for messages.
    """
    target = _target_of(options)
    verdict: dict[str, Any] = {"proved": False, "gap": None, "trusted": [], "claimed_gap": None, "rounding": None}
    try:
        info = _info_of(document, name)
        with checking("the certificate"):
            claimed = exactly(info["certificate"]["gap"])
            require(claimed > 0, "its gap is not above 0")
        verdict["claimed_gap"] = float(claimed)
        gap, rounding = proved_gap(document)
        verdict |= {"gap": gap, "rounding": rounding, "trusted": _trusted(info)}
        require(claimed <= gap, f"the file claims a gap of {float(claimed):.15g}, and its proof gives only {gap:.12g}")
        if formula:
            check_same_formula(document, _as_in_model(formula[0], info, monitor), formula[1])
        if target:
            from sat2ising.checker.chip import check_fit

            check_fit(document, _with_ranges(target, options, info))
    except NotProved as reason:
        return verdict | {"reason": str(reason)}
    return verdict | {"proved": True, "reason": None}


def _trusted(info: Any) -> list[str]:
    """Return the steps that are taken on trust: they come before the proof, which knows only binary variables."""
    with checking("the integer variables"):
        rows = [row for *_, masses, row, _ in info["formula"].get("problem", {}).get("integers", ()) if masses]
    steps = {
        "the derived bounds and substituted variables": "rewriting" in info["formula"].get("problem", {}),
        "the encoding of the integer variables as bits": None in rows,
        "the bits that measure how far soft constraints are missed": any(row is not None for row in rows),
    }
    return [step for step, is_taken in steps.items() if is_taken]


def _info_of(document: Any, name: str) -> Any:
    """Return the `info.sat2ising` of a model file that has a proof. Otherwise raise `NotProved`, with the reason."""
    info = document.get("info") if isinstance(document, dict) else None
    info = info.get("sat2ising") if isinstance(info, dict) and "linear_biases" in document else None
    if not isinstance(info, dict):
        raise NotProved("it is not a model file of sat2ising, which `compile` writes")
    with checking("the model"):
        require(info["format_version"] <= NEWEST_FORMAT, "it is of a later release than this one; upgrade sat2ising")
        has_proof = "proof" in info.get("certificate", ())
        is_quadratic = "vartype" in info["formula"].get("problem", ())
        target = str(info["options"]["target"]) if "embedding" in info else None
    if has_proof:
        return info
    if is_quadratic:
        raise NotProved("the model has no certified gap, which is for formulas: a QUBO or a graph gets none")
    if target is None:
        raise NotProved(
            "the model is not embedded, and only a model on a chip has a certified gap: compile with --target"
        )
    if info.get("weighting") == "light":
        raise NotProved("the model has no certified gap, which --hard-weight light gives up")
    if "certificate" not in info:
        raise NotProved("the model has no certified gap, which only --embedder native gives")
    model = name if os.path.exists(name) else "MODEL.json"
    is_at_hand = _NAMED_CHIP.fullmatch(target) or os.path.exists(target)
    output = re.sub(r"(\.ising)?(\.json)?(\.gz)?$", "", os.path.basename(model), count=1) + ".proved.json"
    recorded = {key: info["options"][key] for key in names_of(CompileOptions) if info["options"].get(key)}
    recorded = {key: value for key, value in recorded.items() if value != getattr(CompileOptions, key)}
    recorded |= {"chains": "one-way"} if "votes" in info else {}
    recorded |= {"target": target if is_at_hand else "CHIP.json", "embedding": model}
    words = ["compile", model, "--recompile", *as_arguments(recorded), "-o", output]
    chip = "" if is_at_hand else f", with the properties of {target} as CHIP.json"
    raise NotProved(
        f"releases before 0.4.0 wrote no proofs. To get a proved model on the same chains{chip}, run: "
        + command_line(["sat2ising", *words])
    )


def _as_in_model(formula: "Formula", info: Any, monitor: Monitor) -> Any:
    """Return a formula in the layout of a model file, and with every constraint soft if the model's has weights."""
    from sat2ising.formats.models.formula_json import formula_to_json
    from sat2ising.formats.models.json_arrays import stream_json

    if "weights" in info["formula"] and not formula.weighted:
        from sat2ising.compiler.simplify.pseudo_boolean import as_maxsat

        monitor.show_note("the model has weights and the formula has none, so the formula is read as with --maxsat")
        formula = as_maxsat(formula)
    return parse_json(b"".join(stream_json(formula_to_json(formula))), "the formula")


def _target_of(options: Options) -> "Device | Complete | None":
    from sat2ising.machines.targets import load_device

    return load_device(options.target) if options.target else None


def _with_ranges(target: "Device | Complete", options: Options, info: Any) -> "Device | Complete":
    """Return the chip with the user's ranges. A chip without ranges of its own takes those that the model records."""
    from sat2ising.machines.device import Device

    if not isinstance(target, Device):
        return target
    with checking("the model"):
        recorded = {} if target.has_own_ranges else info["options"]
        h_range, j_range = (getattr(options, key) or recorded.get(key) for key in ("h_range", "j_range"))
        return target.with_ranges(*(one and (float(one[0]), float(one[1])) for one in (h_range, j_range)))
