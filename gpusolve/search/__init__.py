"""A problem on a backend: its kernels, and the state that every algorithm shares."""
