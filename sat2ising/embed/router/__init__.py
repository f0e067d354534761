"""What the place-and-route embedders share: chains on a board, path searches, and the rising price of overlaps."""
