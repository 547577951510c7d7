"""The stages of on_gpu.py. Each is a function that yields the rows of its table."""
