"""From a formula to a simpler one: normalize, presolve, and weigh the hard clauses."""
