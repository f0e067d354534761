"""Print a table of docs/gadgets.md: `gadget_tables.py catalogue`, or `gadget_tables.py search|cells SECONDS`."""

import json
import subprocess
import sys
import time

from support import QUICK, header, number, row

FIGURES = ("α", "β", "ΔE")
SEARCHED = ("k", "Auxiliaries", *FIGURES, "Verdict", "Seconds")


def gadget(*arguments):
    return json.loads(subprocess.check_output(["sat2ising", "gadget", *map(str, arguments), "--json"]))


def figures(found):
    """Return α, β and ΔE, which are blank if the search found no gadget."""
    return [found.get(key, "") for key in ("alpha", "beta", "gap")]


def searched(k, aux, *options):
    """Run one search, and return its cells under the headings `SEARCHED`."""
    start = time.perf_counter()
    found = gadget("search", "-k", k, "--aux", aux, "--timeout", sys.argv[2], *options)
    seconds = number(time.perf_counter() - start)
    verdict = found["status"] + (", ΔE proved" if found["status"] == "best found" and found["gap_proved"] else "")
    return k, aux, *figures(found), verdict, seconds


if sys.argv[1] == "catalogue":
    header("k", "Gadget", "Auxiliaries", *FIGURES)
    for k in (3, 5):
        for entry in gadget("list", "-k", k):
            row(k, f"`{entry['name']}`", entry["aux"], *figures(entry))
elif sys.argv[1] == "search":
    header(*SEARCHED)
    sizes = [(k, aux) for k in (3, 4, 5, 6) for aux in (1, 2, 3)] + [(6, 4)]
    for k, aux in sizes[: 2 if QUICK else None]:
        row(*searched(k, aux))
else:
    header("Tile", *SEARCHED)
    for chip in ("chimera", "pegasus"):
        for k, aux in [(3, 1), (3, 2), (3, 3), (4, 2), (4, 3)][: 1 if QUICK else None]:
            row(chip.capitalize(), *searched(k, aux, "--graph", chip))
