"""An instance as the integer tables that kernels read, and plans as keys."""
