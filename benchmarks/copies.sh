#!/bin/sh
# Copies of one formula on a chip, beside Ocean's parallel embedding.
. "$(dirname "$0")/common.sh"
table copies python "$HERE/compare_copies.py" "$DATA"
