"""`time_processes.py startup|large DATA WORK`. WORK/first holds the first release, if git could give it."""

import os
import subprocess
import sys
import time
from pathlib import Path

from support import QUICK, files, header, number, row, write_large

DATA, WORK = Path(sys.argv[2]).resolve(), Path(sys.argv[3])


def measured(*arguments, first_release=False):
    """(seconds, peak MB, standard output)"""
    environment = os.environ | ({"PYTHONPATH": str(WORK / "first")} if first_release else {})
    command = [sys.executable, "-m", "sat2ising", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=WORK, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    output = process.stdout.read().decode()
    peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak / 1e6, output


def startup():
    header("Command", "Seconds", "First release", "Ratio")
    cases = [(f"`solve` {path.stem}", ["solve", path], 10) for path in files(DATA, "uf100-430", 1)]
    embed = "--target pegasus:16 --embedder route"
    cases += [
        (f"`compile {embed}` {path.stem}", ["compile", path, *embed.split()], 10) for path in files(DATA, "uf20-91", 1)
    ]
    for path in DATA.glob("satlib/ssa/ssa7552-038.cnf"):
        cases.append((f"Refusing {path.stem} on `pegasus:16`", ["compile", path, "--target", "pegasus:16"], 1))
    compares = (WORK / "first" / "sat2ising").exists() and not QUICK
    for name, arguments, runs in cases:
        ours, theirs = [], []
        for _ in range(1 if QUICK else runs):
            ours.append(measured(*arguments)[0])
            theirs += [measured(*arguments, first_release=True)[0]] if compares else []
        before = [number(min(theirs)), f"{min(ours) / min(theirs):.2f}"] if compares else ["", ""]
        row(name, number(min(ours)), *before)


def large():
    header("Command", "Clauses", "Seconds", "Peak MB")
    for clauses in [3000] if QUICK else [10**6, 10**7]:
        write_large(WORK / "f.cnf", clauses)
        for arguments in (["compile", "f.cnf", "-o", "m.json"], ["stats", "m.json"]):
            row(f"`{arguments[0]}`", clauses, *map(number, measured(*arguments)[:2]))
        if clauses <= 10**6:
            limit = 1 if QUICK else 20
            seconds, peak, answer = measured("solve", "f.cnf", "--timeout", limit)
            outcome = answer.splitlines()[0][2:]
            row(f"`solve --timeout {limit}`: {outcome}", clauses, number(seconds), number(peak))


{"startup": startup, "large": large}[sys.argv[1]]()
