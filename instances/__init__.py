"""Random instances of each problem family, and the families' recipes applied to other files."""

from gpusolve.instances.families import FAMILIES, derive, generate

__all__ = ["FAMILIES", "derive", "generate"]
