#!/bin/sh
# Run the stages as a shell pipeline, and draw the pictures of the manual.
. "$(dirname "$0")/common.sh"
formula="$HERE/../cnf_samples/random20.cnf"

sat2ising compile "$formula" | sat2ising embed --target pegasus:16 -o "$WORK/model.json"
sat2ising sample "$WORK/model.json" | sat2ising decode "$WORK/model.json" | sat2ising verify "$formula"

sat2ising generate factoring -n 12 --seed 1 | sat2ising compile --optimize success --target pegasus:16 -o "$WORK/product.json"
sat2ising draw "$WORK/product.json" -o "$RESULTS/embedding.png"
sat2ising draw tree -k 7 -o "$RESULTS/tree.png"
[ -z "${PUBLISH:-}" ] || cp "$RESULTS/embedding.png" "$RESULTS/tree.png" "$HERE/../docs/pictures/"
