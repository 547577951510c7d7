"""The operators of the papers' own methods."""
