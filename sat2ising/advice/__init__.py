"""Which options suit which case: the rules, and the hints, `explain` and `plan`, which use them."""
