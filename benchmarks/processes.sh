#!/bin/sh
# Whole processes: the first run and a later one, and the time and memory of large ones.
. "$(dirname "$0")/common.sh"
table startup python "$HERE/time_processes.py" startup "$DATA" "$WORK"
table large python "$HERE/time_processes.py" large "$DATA" "$WORK"
