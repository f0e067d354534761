#!/bin/sh
# --optimize success beside --optimize gap: on random 3-SAT under three stand-ins, on circuits, and on other families.
. "$(dirname "$0")/common.sh"
for name in anneals circuits families cover; do
  table $name python "$HERE/compare_success.py" $name "$DATA" "$WORK"
done
