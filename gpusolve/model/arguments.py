"""Checks of what a Python caller passes to a public function."""

from numbers import Integral
from os import PathLike, fspath
from pathlib import Path

from gpusolve.model.conforming import described
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route, Stop


def path_text(value: object) -> str | None:
    """None for what could not name a file."""
    text = fspath(value) if isinstance(value, PathLike) else value
    return text if isinstance(text, str) and text and "\0" not in text else None


def as_path(name: str, value: object) -> Path:
    if (text := path_text(value)) is None:
        raise InputError(f"{name} must be a path, not {value!r}")
    return Path(text)


def as_whole(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        whole = int(value)
        if least <= whole and (most is None or whole <= most):
            return whole
    allowed = f"of {least} or more" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")


def require_instance(given: object, function: str) -> None:
    if not isinstance(given, Instance):
        is_readable = isinstance(given, str | PathLike) or hasattr(given, "columns")
        fix = "; pass it to gpusolve.read first" if is_readable else ""
        raise InputError(f"{function} takes an Instance, not {described(given)}{fix}")


def require_plan(given: object, function: str) -> None:
    """Its ids and times are checked as it is driven."""
    if not isinstance(given, Plan):
        fix = "; pass it to gpusolve.read_plan first" if isinstance(given, str | PathLike) else ""
        raise InputError(f"{function} takes a Plan, not {described(given)}{fix}")
    _require_all(given.routes, Route, "routes")
    for number, route in enumerate(given.routes):
        _require_all(route.stops, Stop, f"routes[{number}].stops")


def _require_all(parts: object, kind: type, place: str) -> None:
    if not isinstance(parts, list | tuple):
        raise InputError(f"{place}: must be a list of {kind.__name__}s, not {described(parts)}")
    for index, part in enumerate(parts):
        if not isinstance(part, kind):
            raise InputError(f"{place}[{index}]: must be a {kind.__name__}, not {described(part)}")
