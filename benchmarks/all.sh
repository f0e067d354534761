#!/bin/sh
# Every benchmark in turn, in about an hour. Run nothing else meanwhile: several measure time.
set -eu
for name in pipeline gadgets compile processes encodings counts noise embedding native rotor success copies machines chains samplers solve hybrid; do
  sh "$(dirname "$0")/$name.sh" "$@"
done
