"""The router that both place-and-route embedders share: chains on a chip, path searches, and priced overlaps.

`board.py` defines the terms for its state, `search.py` those for its searches, and `schedule.py` runs the rounds.
"""
