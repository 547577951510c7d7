"""Optional packages, imported when they are first needed."""

from contextlib import suppress
from importlib import import_module
from types import ModuleType

from gpusolve.model.errors import BackendError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or raise `BackendError` with the command that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise BackendError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}); "
            f"{install_advice(extra)}"
        ) from None


def install_advice(extra: str) -> str:
    """The command for a clone, and one for those who installed a wheel or from a git URL."""
    from importlib import metadata  # It is slow to import, and needed only on failure.

    advice = f'run `pip install ".[{extra}]"` in your clone of gpusolve'
    with suppress(metadata.PackageNotFoundError):
        lines = (line.partition(";") for line in metadata.requires("gpusolve") or ())
        if packages := [f'"{name.strip()}"' for name, _, when in lines if f'"{extra}"' in when]:
            return f"{advice}, or `pip install {' '.join(packages)}` anywhere"
    return advice
