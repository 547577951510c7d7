"""Operators that see only keys and scores."""
