"""Instances, plans and the errors that users see. Nothing is imported here, to spare NumPy."""
