"""Read a QUBO, an Ising model or a graph to cut. Each is a Max2XOR problem, and becomes such a formula."""
