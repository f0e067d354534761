"""A D-Wave machine. Tested against Ocean's mock only."""
