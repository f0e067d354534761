#!/bin/sh
# Every benchmark in turn, in about two hours. Run nothing else meanwhile: several measure time.
set -eu
for name in pipeline gadgets success study rotor embedding copies proofs encodings noise counts samplers explain hybrid opb integers objectives compile processes; do
  sh "$(dirname "$0")/$name.sh" "$@"
done
