#!/bin/sh
# Pseudo-Boolean files beside dimod's cqm_to_bqm, and by --hybrid.
. "$(dirname "$0")/common.sh"
table opb python "$HERE/compare_opb.py" "$DATA"
