"""Interprets the PTX that NVRTC makes of the kernels, and models its time on a GPU."""
