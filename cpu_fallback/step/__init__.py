"""Ruin and recreate on a whole plan."""
