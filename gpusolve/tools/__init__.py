"""What is built on `solve` and `check`."""
