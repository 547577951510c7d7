"""The `numpy` backend: each launch calls the kernel's twin in cpu_fallback/."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from gpusolve.backends.host import HostBackend
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.program import Program
from gpusolve.backends.signatures import Parameter, ParameterKind, Signature


class NumpyBackend(HostBackend):
    name = "numpy"
    description = f"NumPy {np.__version__}"

    def _prepare(self, program: Program) -> RowRunner:
        twins = {name: _find_twin(name, program.twins) for name in program.signatures}

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            values = (
                _twin_argument(parameter, value)
                for parameter, value in zip(signature.parameters, arguments, strict=True)
                if parameter.kind is not ParameterKind.SCRATCH
            )
            twins[signature.name](slice(rows.start, rows.stop), *values)

        return run


def _find_twin(name: str, modules: Sequence[str]) -> Callable[..., object]:
    for module in modules:
        twin: Callable[..., object] | None = getattr(import_module(module), name, None)
        if callable(twin):
            return twin
    raise TypeError(f"kernel {name} has no NumPy twin in {', '.join(modules)}")


def _twin_argument(parameter: Parameter, value: Any) -> object:
    if parameter.kind is ParameterKind.RECORD:
        return value.twin
    if parameter.kind is ParameterKind.ARRAY and parameter.const:
        value = value.view()
        value.flags.writeable = False
    return value
