"""Optional packages, imported when they are first needed."""

from importlib import import_module
from types import ModuleType

from gpusolve.errors import BackendError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or raise `BackendError` with the command that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise BackendError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}); "
            f'run `pip install ".[{extra}]"` in your clone of gpusolve'
        ) from None
