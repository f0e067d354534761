#!/bin/sh
# The recipe of --optimize success under two simulations, the qubits of circuits, and what one second of QPU time solves.
. "$(dirname "$0")/common.sh"
for name in recipe circuits one-second; do
  table $name python "$HERE/compare_success.py" $name "$DATA"
done
