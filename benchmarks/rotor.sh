#!/bin/sh
# The rotors beside the reads of real machines, and their speed beside dwave-samplers' own.
. "$(dirname "$0")/common.sh"
for name in embedded-runs spin-glasses real-circuit rotor-speed; do
  table $name python "$HERE/compare_rotor.py" $name "$DATA"
done
# The fit itself takes minutes, and changes no table. The quick run only shows that it works.
[ -z "${QUICK:-}" ] || python "$HERE/fit_rotor.py" "$DATA"
