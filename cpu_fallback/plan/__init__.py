"""One row's plan, and its score."""
