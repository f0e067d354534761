"""`time_processes.py startup|large DATA WORK`"""

import os
import subprocess
import sys
import time
from pathlib import Path

from support import QUICK, files, header, number, row, write_large

DATA, WORK = Path(sys.argv[2]).resolve(), Path(sys.argv[3])


def measured(*arguments, cache=None):
    """(seconds, peak MB, standard output)"""
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "sat2ising", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=WORK, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    output = process.stdout.read().decode()
    peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak / 1e6, output


def startup():
    header("Command", "First run", "Later")
    (path,) = files(DATA, "uf20-91", 1)
    chip = "--target pegasus:16"
    for count, command in enumerate(["solve", f"solve {chip}", f"solve {chip} --embedder route", f"plan {chip}"]):
        if not (QUICK and count):
            seconds = [measured(*command.split(), path, cache=WORK / f"cache{count}")[0] for _ in range(3)]
            row(f"`{command}`", number(seconds[0]), number(min(seconds[1:])))


def large():
    header("Command", "Clauses", "Seconds", "Peak MB")
    for clauses in [3000] if QUICK else [10**6, 10**7]:
        write_large(WORK / "f.cnf", clauses)
        if clauses > 10**6:
            row("`compile`", clauses, *map(number, measured("compile", "f.cnf", "-o", "m.json")[:2]))
        else:
            limit = 1 if QUICK else 20
            seconds, peak, answer = measured("solve", "f.cnf", "--timeout", limit)
            outcome = answer.splitlines()[0][2:]
            row(f"`solve --timeout {limit}`: {outcome}", clauses, number(seconds), number(peak))


{"startup": startup, "large": large}[sys.argv[1]]()
