#!/bin/sh
# What `solve` answers within a time limit, whole process.
. "$(dirname "$0")/common.sh"
table solve python "$HERE/count_solved.py" "$DATA"
