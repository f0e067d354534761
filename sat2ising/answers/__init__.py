"""From spin states to a verified answer, and the figures of a run."""
