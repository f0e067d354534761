"""`study_table.py 3-SAT.json 5-SAT.json` puts the fits from `stats --json` side by side."""

import json
import sys
from pathlib import Path

from support import header, number, row

cells = {}
for path in sys.argv[1:]:
    for group in json.loads(Path(path).read_text()):
        traits = dict(word.split("=") for word in group["setting"].split())
        name = f"--gadget {traits['gadget']}" if traits["gadget"] != "auto" else f"--optimize {traits['optimize']}"
        ends = ["∞" if end == "inf" else number(end) for end in group["doubling"] or () if end is not None]
        fit = "{} ({} to {})".format(*ends) if len(ends) == 3 else "".join(ends) or "no fit"
        largest = group["median_anneal_time_to_solution"][0]  # the groups come by size
        cells.setdefault(f"`{name}`", {})[path] = fit, "∞" if largest == "inf" else number(largest * 1e6)
header("Setting", *(f"{k}-SAT: {what}" for k in (3, 5) for what in ("doubles over", "µs at the largest n")))
for name, own in cells.items():
    row(name, *(cell for path in sys.argv[1:] for cell in own[path]))
