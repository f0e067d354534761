#!/bin/sh
# Formulas larger than the machine: calls beside a control and dwave-hybrid, and whole runs.
. "$(dirname "$0")/common.sh"
for name in calls hybrid; do
  table $name python "$HERE/compare_hybrid.py" $name "$DATA" "$WORK"
done
