"""Twins of the self-test's kernels."""
