"""Measure how long `sat2ising check` takes, and how much a proof adds to a model's file.

Usage: time_proofs.py DATA WORK
"""

import json
import resource
import subprocess
import sys
from pathlib import Path

from support import QUICK, files, generate, header, number, row

import sat2ising

DATA, WORK = map(Path, sys.argv[1:])
SUCCESS = {"optimize": "success"}


def cases():
    small = files(DATA, "uf20-91")[0]
    if QUICK:
        yield "uf20", small, SUCCESS
        return
    yield "uf20, `--copies max`", small, SUCCESS | {"copies": "max"}
    for path in files(DATA, "uf150-645", 1):
        yield f"{path.stem}, one-way chains", path, SUCCESS | {"chains": "one-way"}
    yield "1370477 × 2741", generate("factoring", "--factors", 1370477, 2741).stdout, SUCCESS
    for pattern in ("satlib/ssa/ssa7552-158*", "satlib/bf/bf0432-007*", "wcnf/spot5*", "opb/*lseu*.opb"):
        for path in sorted(DATA.glob(pattern))[:1]:
            yield f"{path.stem}, presolved", path, SUCCESS | {"presolve": True}


def processor_seconds(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


header("Formula", "Qubits", "Steps", "Seconds to check", "File, kB", "Times the size without a proof")
for name, source, options in cases():
    try:
        model = sat2ising.compile(source, target="pegasus:16", embedder="native", **options)
    except sat2ising.Sat2IsingError:
        continue
    path = WORK / "proved.json"
    sat2ising.save(model, path)
    seconds = processor_seconds("sat2ising", "check", path, "--target", "pegasus:16")
    proof = model.placed.certificate.proof
    size, of_proof = path.stat().st_size, len(json.dumps(proof, separators=(",", ":")))
    steps = len(proof["steps"]) + len(proof.get("lowering", ()))
    row(name, len(model.labels), steps, number(seconds), number(size / 1000), number(size / (size - of_proof)))
