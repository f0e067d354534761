#!/bin/sh
# The native embedder beside route: the certified gap, its price in qubits and time, and success.
. "$(dirname "$0")/common.sh"
for name in certified weighted; do
  table $name python "$HERE/compare_native.py" $name "$DATA" "$WORK"
done
