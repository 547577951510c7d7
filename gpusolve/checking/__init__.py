"""Price and judge plans in float64, sharing no code with the search."""

from gpusolve.checking.proofs import obstacles
from gpusolve.checking.simulation import simulate
from gpusolve.checking.verdict import check

__all__ = ["check", "obstacles", "simulate"]
