"""Instance files, recognised by their content."""

from gpusolve.formats.reading import read

__all__ = ["read"]
