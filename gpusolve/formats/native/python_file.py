"""A user's Python file. It is run, so only a user's own word may name one."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from gpusolve.model.errors import InputError

_MODULE = "gpusolve_users_file"


@contextmanager
def run_python(text: str, file: str, folder: Path | None) -> Iterator[dict[str, Any]]:
    """The names that it defines. What it prints goes to standard error, and within the block it
    can import its neighbours in `folder`."""
    module = ModuleType(_MODULE)
    # Its functions run later too, and must not print into the output of --json.
    vars(module).update(__file__=file, print=_print_to_stderr)
    with redirect_stdout(sys.stderr), _importing(module, folder):
        try:
            exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            is_alone = folder is None and isinstance(error, ModuleNotFoundError)
            hint = "; a sweep sends only this file to its workers, so install what it imports"
            raise InputError(explained(error, file) + hint * is_alone) from None
        yield vars(module)


def explained(error: BaseException, file: str) -> str:
    """One message, at the last line of `file` that led to the error."""
    if isinstance(error, SyntaxError) and error.filename == file:
        return f"{file}, line {error.lineno or 1}: this is not valid Python: {error.msg}"
    if isinstance(error, InputError) and str(error).startswith(f"{file}, line "):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f", line {each.lineno}" for each in frames if each.filename == file]
    return f"{file}{''.join(lines[-1:])}: {type(error).__name__}: {error}"


def typed(text: str) -> bool | int | float | str:
    """An argument from the command line: a number, true or false, or else the text."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _print_to_stderr(*values: object, **options: Any) -> None:
    print(*values, **{"file": sys.stderr, **options})


@contextmanager
def _importing(module: ModuleType, folder: Path | None) -> Iterator[None]:
    """As for a script, the file's neighbours can be imported. A dataclass looks up its module."""
    sys.modules[_MODULE] = module
    if folder:
        sys.path.append(str(folder))
    try:
        yield
    finally:
        sys.modules.pop(_MODULE, None)
        with suppress(ValueError):
            sys.path.remove(str(folder))
