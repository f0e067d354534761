#!/bin/sh
# The scaling study of docs/study.md, on random 3-SAT and 5-SAT. PUBLISH=1 also draws that page's pictures.
. "$(dirname "$0")/common.sh"

# study K RATIO SIZE...
study() {
  k=$1 ratio=$2
  shift 2
  mkdir "$WORK/$k"
  for n in "$@"; do
    for seed in $(full "1 2 3 4 5 6 7" 1); do
      sat2ising generate random -k "$k" -n "$n" --ratio "$ratio" --satisfiable --seed "$seed" -o "$WORK/$k/$n-$seed.cnf"
    done
  done
  rm -f "$RESULTS/$k-sat.csv"
  sat2ising bench "$WORK/$k" --gadget auto --gadget tree --gadget clique --gadget chancellor --gadget nusslein \
    --optimize gap --optimize success --target pegasus:16 --sampler rotor --anneal tuned \
    --param annealing_time="$(full 10 1)" --successes 10 --reads "$(full 768 32)" --jobs 2 -o "$RESULTS/$k-sat.csv" -q
  sat2ising draw "$RESULTS/$k-sat.csv" --panel anneal-time --plain -o "$RESULTS/$k-sat.svg"
  sat2ising stats "$RESULTS/$k-sat.csv" --json > "$WORK/$k.json"
  [ -z "${PUBLISH:-}" ] || cp "$RESULTS/$k-sat.svg" "$HERE/../docs/pictures/"
}

study 3 4.26 $(full "10 15 20 25 30" "6 8")
study 5 $(full "10 8 11 14 17" "2 6 8")
table study python "$HERE/study_table.py" "$WORK/3.json" "$WORK/5.json"
