"""`gadget_tables.py catalogue`, or `gadget_tables.py search|cells SECONDS`"""

import json
import subprocess
import sys
import time

from support import QUICK, header, number, row


def gadget(*arguments):
    return json.loads(subprocess.check_output(["sat2ising", "gadget", *map(str, arguments), "--json"]))


def figures(found):
    return "({alpha}, {beta}), ΔE {gap}".format(**found)


def searched(k, aux, *options):
    start = time.perf_counter()
    found = gadget("search", "-k", k, "--aux", aux, "--timeout", sys.argv[2], *options)
    seconds = number(time.perf_counter() - start)
    if "gap" not in found:
        return f"{found['status']}; {seconds} s"
    proof = found["status"] + (", ΔE proved" if found["status"] == "best found" and found["gap_proved"] else "")
    return f"{figures(found)}; {proof}; {seconds} s"


if sys.argv[1] == "catalogue":
    widths = (3, 4, 5, 8)
    header("Gadget", *(f"k = {k}" for k in widths))
    for entries in zip(*(gadget("list", "-k", k) for k in widths)):
        row(f"`{entries[0]['name']}`", *(f"{figures(entry)}, {entry['aux']} aux" for entry in entries))
elif sys.argv[1] == "search":
    counts = (1, 2) if QUICK else (1, 2, 3)
    header("k", *(f"{aux} aux" for aux in counts))
    for k in (3,) if QUICK else (3, 4, 5, 6):
        row(k, *(searched(k, aux) for aux in counts))
    if not QUICK:
        print(f"\nWith 4 auxiliaries, k = 6 gives {searched(6, 4)}.")
else:
    header("k, aux", "Chimera cell", "Pegasus cell")
    for k, aux in [(3, 1), (3, 2), (3, 3), (4, 2), (4, 3)][: 1 if QUICK else None]:
        row(f"{k}, {aux}", *(searched(k, aux, "--graph", cell) for cell in ("chimera", "pegasus")))
