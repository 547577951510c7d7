"""Lays items on a vehicle's floor."""
