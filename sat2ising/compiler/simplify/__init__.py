"""The simplification of a formula: normal forms, presolve, and the penalties of hard clauses."""
