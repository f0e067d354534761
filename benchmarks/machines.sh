#!/bin/sh
# Spins and bits for machines of whole numbers, and embedding on a king's graph beside minorminer.
. "$(dirname "$0")/common.sh"
table bits python "$HERE/compare_machines.py" bits "$DATA"
table king python "$HERE/compare_machines.py" king "$DATA"
