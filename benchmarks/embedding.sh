#!/bin/sh
# The router beside minorminer.
. "$(dirname "$0")/common.sh"
table pegasus python "$HERE/compare_embedders.py" pegasus "$DATA"
table chips python "$HERE/compare_embedders.py" chips "$DATA"
