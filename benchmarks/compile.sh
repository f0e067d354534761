#!/bin/sh
# Time the whole process that compiles random 3-SAT from a file to a model, and compare it with satqubolib.
. "$(dirname "$0")/common.sh"

measure() { python "$HERE/measure.py" "$@"; }
rows() {
  echo '| Command | Formula | Seconds | Peak MB |'
  echo '|---|---|---|---|'
  for clauses in $(full 1000000 3000); do
    sat2ising generate random -n $((clauses * 100 / 426)) --clauses $clauses -o "$WORK/random.cnf"
    for gadget in tree auto; do
      figures=$(measure "$(full 2 1)" sat2ising compile "$WORK/random.cnf" --gadget $gadget -o "$WORK/model.json")
      echo "| \`compile --gadget $gadget\` | Random 3-SAT | $figures |"
    done
    figures=$(measure "$(full 2 1)" python "$HERE/peers.py" "$WORK/random.cnf")
    echo "| satqubolib | Random 3-SAT | $figures |"
    sat2ising generate factoring -n "$(full 486 12)" --seed 1 -o "$WORK/multiplier.cnf"
    python "$HERE/gate_multiplier.py" "$(full 224 6)" > "$WORK/gates.cnf"
    for case in "random:Random 3-SAT" "multiplier:A multiplier of adders" "gates:A multiplier of two-input gates"; do
      for options in "--optimize success" --presolve; do
        # shellcheck disable=SC2086
        figures=$(measure 1 sat2ising compile "$WORK/${case%%:*}.cnf" $options -o "$WORK/model.json")
        echo "| \`compile $options\` | ${case#*:} | $figures |"
      done
    done
    sat2ising compile "$WORK/random.cnf" --save-model "$WORK/model.json" -o "$WORK/model.coo" -q
    for job in "model.json --format max2xor" "model.coo"; do
      # shellcheck disable=SC2086
      echo "| \`compile $job\` | Random 3-SAT | $(measure 1 sat2ising compile "$WORK"/$job -o "$WORK/out") |"
    done
  done
}
table compile rows
