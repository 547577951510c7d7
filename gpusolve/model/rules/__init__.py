"""A user's own rules: run once on symbols, and kept as lists of arithmetic steps."""
