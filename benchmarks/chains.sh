#!/bin/sh
# neal's success per read against the chain strength, on one of route's embeddings for each formula.
. "$(dirname "$0")/common.sh"
for formula in "$DATA"/satlib/uf20-91/*.cnf; do
  sat2ising compile "$formula" --quiet --target pegasus:16 --embedder route -o "$WORK/model.json"
  sat2ising bench "$formula" --quiet --jobs 2 --target pegasus:16 --embedder route --embedding "$WORK/model.json" -o "$WORK/rows.csv" \
    $(full '--chain-strength 1 --chain-strength 1.5 --chain-strength 2.5 --chain-strength 3' '') \
    --chain-strength 2 --chain-strength 4 --sampler neal --sweeps 1000 --reads "$(full 400 10)"
done
table chains python "$HERE/pivot.py" "$WORK/rows.csv" sampler chain_strength success success_mended broken_chains scale
