#!/bin/sh
# Formulas larger than the machine: calls beside a control and dwave-hybrid, the work of a call, and whole runs.
. "$(dirname "$0")/common.sh"
for name in calls overhead hybrid; do
  table $name python "$HERE/compare_hybrid.py" $name "$DATA" "$WORK"
done
