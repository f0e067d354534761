#!/bin/sh
# Counting constraints beside PySAT's encodings of them.
. "$(dirname "$0")/common.sh"
table counts python "$HERE/compare_counts.py"
