"""Finds a user's algorithm: a function that is given, or one that FILE.py:NAME names."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gpusolve.formats.native.python_file import run_python
from gpusolve.formats.text import read_text
from gpusolve.model.errors import InputError, suggestion

Function = Callable[..., Iterator[object]]


@dataclass(frozen=True, eq=False)
class OwnAlgorithm:
    """`digest` is that of its file's text, if it was named by one."""

    name: str
    function: Function
    digest: str | None = None

    @property
    def code(self) -> Any:
        """That of the user's function, beneath any decorators, or None."""
        function = inspect.unwrap(_beneath_partials(self.function))
        return getattr(function, "__code__", None) or getattr(function.__call__, "__code__", None)


def names_a_file(algorithm: object) -> bool:
    return isinstance(algorithm, str) and (".py:" in algorithm or algorithm.endswith(".py"))


def file_and_name(algorithm: str) -> tuple[str, str]:
    file, _, name = algorithm.rpartition(":")
    if not (file.endswith(".py") and name.isidentifier()):
        raise InputError(f"algorithm {algorithm!r} must name its function, as in FILE.py:NAME")
    return file, name


def own_algorithm(algorithm: object) -> OwnAlgorithm | None:
    """None for anything else, such as a built-in method's name. A file is run."""
    if isinstance(algorithm, OwnAlgorithm):
        return algorithm
    if callable(algorithm):
        inner = _beneath_partials(algorithm)
        return OwnAlgorithm(getattr(inner, "__name__", type(inner).__name__), algorithm)
    if not names_a_file(algorithm):
        return None
    path = Path(file_and_name(str(algorithm))[0]).expanduser()
    return from_text_once(read_text(path), str(algorithm), path.absolute().parent)


def from_text(text: str, algorithm: str, folder: Path | None = None) -> OwnAlgorithm:
    """`algorithm` is FILE.py:NAME. The file can import its neighbours in `folder`."""
    file, name = file_and_name(algorithm)
    with run_python(text, file, folder) as names:
        if not callable(function := names.get(name)):
            known = (key for key, each in names.items() if inspect.isgeneratorfunction(each))
            raise InputError(f"{file}: it has no function {name!r}; {suggestion(name, known)}")
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]
    return OwnAlgorithm(f"{Path(file).name}:{name}", function, digest)


# For validating options, which happens several times before a run.
from_text_once = lru_cache(maxsize=32)(from_text)


def _beneath_partials(function: Any) -> Any:
    return _beneath_partials(function.func) if isinstance(function, partial) else function
