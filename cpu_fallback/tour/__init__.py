"""Reorders one long route."""
