#!/bin/sh
# Short runs beside the first release, and the time and memory of large ones.
. "$(dirname "$0")/common.sh"
mkdir "$WORK/first"
git -C "$HERE/.." archive ed73ccd sat2ising 2> /dev/null | tar -x -C "$WORK/first" 2> /dev/null || true
table startup python "$HERE/time_processes.py" startup "$DATA" "$WORK"
table large python "$HERE/time_processes.py" large "$DATA" "$WORK"
