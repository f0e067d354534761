#!/bin/sh
# Size, gap and neal's success by family, beside satqubolib and dimod's make_quadratic.
. "$(dirname "$0")/common.sh"
table sizes python "$HERE/compare_encodings.py" sizes "$DATA"
table success python "$HERE/compare_encodings.py" success "$DATA"
