"""Proven optima for small instances, on HiGHS."""

from gpusolve.exact.solver import solve_exact

__all__ = ["solve_exact"]
