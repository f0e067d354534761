#!/bin/sh
# The rotors beside a real Advantage's reads, and their speed beside dwave-samplers' own.
. "$(dirname "$0")/common.sh"
for name in real rotor-speed; do
  table $name python "$HERE/compare_rotor.py" $name "$DATA"
done
