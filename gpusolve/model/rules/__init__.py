"""A user's own rules: traced on symbols for the kernels, and run on numbers or arrays."""
