"""Prices and times routes."""
