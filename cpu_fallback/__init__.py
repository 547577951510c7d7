"""The NumPy twin of every kernel: the readable definition of what the kernels must compute."""
