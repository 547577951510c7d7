"""Stays, and ruin and recreate on a whole plan."""
