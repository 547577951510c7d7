"""Passes changes between rows and plans."""
