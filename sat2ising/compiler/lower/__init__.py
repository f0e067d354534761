"""Lower a cover to terms: which gadget each clause takes, how the terms are merged, and how far their sum is scaled."""
