"""Models out, and the model file in. Each format is one file, and one row of the table."""
