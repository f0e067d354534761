"""The embedder of `--embedder route`, which finds a minor embedding of any model and minimises its qubits."""
