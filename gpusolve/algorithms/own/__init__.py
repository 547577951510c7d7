"""A user's own algorithm: a Python generator that works on arrays of real keys."""
