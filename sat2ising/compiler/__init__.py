"""From a formula to Ising terms: simplify it, cover it with gadgets, and lower those."""
