"""What all twins share, and those of the self-test."""
