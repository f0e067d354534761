"""The search for the best gadget of a given size."""
