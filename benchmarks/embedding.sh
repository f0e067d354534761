#!/bin/sh
# The native embedder, with its certificate, beside route and minorminer.
. "$(dirname "$0")/common.sh"
table embedding python "$HERE/compare_embedders.py" "$DATA"
