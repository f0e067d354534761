"""`count_solved.py DATA`: runs `sat2ising solve` on each file, and `sat2ising verify` on its answer."""

import re
import subprocess
import sys
import time
from pathlib import Path

from support import QUICK, files, header, known_answers, number, row

DATA = Path(sys.argv[1])


def solve(path, options):
    """The answer if it is a verified solution, and the seconds."""
    start = time.perf_counter()
    answer = subprocess.run(["sat2ising", "solve", path, *options.split()], capture_output=True, text=True)
    seconds, reading = time.perf_counter() - start, ["--maxsat"] * ("--maxsat" in options)
    if answer.returncode not in (10, 30):
        return None, seconds
    subprocess.run(
        ["sat2ising", "verify", path, *reading], input=answer.stdout, text=True, capture_output=True, check=True
    )
    return answer.stdout, seconds


known = known_answers(DATA)
cases = [
    ("uf250", files(DATA, "uf250-1065"), "--timeout 10"),
    ("flat100", files(DATA, "flat100-239"), "--timeout 20"),
    ("ii8", [path for path in files(DATA, "ii") if "ii8" in path.name], "--timeout 20"),
    ("jnh, satisfiable", [path for path in files(DATA, "jnh") if known.get(path) == "SAT"], "--timeout 20"),
    ("uf50", files(DATA, "uf50-218"), "--target pegasus:16 --timeout 60"),
    ("uf50", files(DATA, "uf50-218"), "--sampler neal --timeout 10"),
    ("uf20", files(DATA, "uf20-91"), "--sampler neal --target pegasus:16 --timeout 20"),
]
header("Files", "Options", "Solved", "Slowest, seconds")
for name, paths, options in cases:
    if paths:
        answers, seconds = zip(*(solve(path, options) for path in paths))
        row(name, f"`{options}`", f"{sum(map(bool, answers))} of {len(paths)}", number(max(seconds)))
if paths := sorted(DATA.glob("wcnf/*"))[: 1 if QUICK else None]:
    answers, seconds = zip(*(solve(path, "--maxsat --timeout 4") for path in paths))
    costs = [re.findall(r"^o (\d+)", answer or "o 0", re.M)[-1] if answer else None for answer in answers]
    optimal = sum(known.get(path) == f"optimum {cost}" for path, cost in zip(paths, costs))
    unknown = sum(not known.get(path, "").startswith("optimum") for path in paths)
    solved = f"{optimal} of {len(paths)} at the known optimum ({unknown} have none)"
    row("MaxSAT", "`--maxsat --timeout 4`", solved, number(max(seconds)))
