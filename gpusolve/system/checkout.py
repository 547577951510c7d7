"""Lets a plain copy of the source run, where three subpackages lie beside `gpusolve/`."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_BESIDE = ("gpusolve.cpu_fallback", "gpusolve.instances", "gpusolve.kernels")


class _BesideFinder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_PACKAGE.parent)]) if name in _BESIDE else None


def find_folders_beside() -> None:
    if not (_PACKAGE / "kernels").is_dir():
        # First, or another copy's editable install would supply its own kernels.
        sys.meta_path.insert(0, _BesideFinder())
