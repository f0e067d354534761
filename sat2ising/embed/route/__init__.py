"""`--embedder route`: a minor embedding of any model, in the fewest qubits."""
