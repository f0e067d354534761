#!/bin/sh
# Compare the native embedder, which certifies a gap, with the route embedder and minorminer.
. "$(dirname "$0")/common.sh"
table embedding python "$HERE/compare_embedders.py" "$DATA"
table graphs python "$HERE/compare_graphs.py"
