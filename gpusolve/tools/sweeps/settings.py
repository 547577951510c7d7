"""The options of one run, kept flat: an algorithm's own parameter has the key `set.NAME`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from gpusolve.model.conforming import conform, shown
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.model.quantities import Number
from gpusolve.solving.options import Options

Value = bool | int | float | str
Settings = dict[str, Value]

_PARAMETER = "set."
_KINDS: dict[str, Any] = {
    "algorithm": str,
    "preset": str,
    "backend": str,
    "time_limit": Number,
    "generations": int,
    "population": int,
    "improve_steps": int,
    "threads": int,
    "distance": str,
}
_ELSEWHERE = {
    "seed": "write `seeds = [1, 2, 3]` above the first [table]",
    "seeds": "move it above the first [table]",
    "instances": "move it above the first [table]",
    "best_known": "move it above the first [table]",
    "device": "choose GPUs with --devices",
    "checkpoint": "a sweep resumes by itself, so remove it",
    "start_from": "a plan fits only one instance, so use `gpusolve solve`",
}


def flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A table's entries, with those of its `set` table lifted into it."""
    for key, value in table.items():
        if key == "set" and isinstance(value, Mapping):
            yield from ((f"{_PARAMETER}{name}", item) for name, item in value.items())
        else:
            yield str(key), value


def parse_setting(key: str, value: Any, table: str) -> Settings:
    """One entry of a table. `set` may hold several parameters, also as "KEY=VALUE"."""
    place = f"{table}.{key}"
    if key == "set":
        pairs = value.items() if isinstance(value, Mapping) else _assignments(value, place)
        return {f"{_PARAMETER}{name}": _scalar(item, f"{place}.{name}") for name, item in pairs}
    if key.startswith(_PARAMETER):
        return {key: _scalar(value, place)}
    if key in _ELSEWHERE:
        raise InputError(f"{place}: does not belong here; {_ELSEWHERE[key]}")
    if key not in _KINDS:
        raise InputError(
            f"{table}: unknown option {key!r}; {suggestion(key, _KINDS)} "
            "(an algorithm's own parameter is written set.NAME)"
        )
    if isinstance(value, list) and table == "solve":
        raise InputError(f"{place}: takes one value; to try several, move it to [grid]")
    return {key: _plain(conform(value, _KINDS[key], place))}


def solve_arguments(settings: Settings) -> dict[str, Any]:
    """The keyword arguments of `solve`. The distance rule is not one: it belongs to `read`."""
    arguments: dict[str, Any] = {"parameters": {}}
    for key, value in settings.items():
        if key.startswith(_PARAMETER):
            arguments["parameters"][key.removeprefix(_PARAMETER)] = value
        elif key != "distance":
            arguments[key] = value
    return arguments


def validate(settings: Settings, seed: int) -> None:
    rule = settings.get("distance")
    if rule is not None and rule not in DISTANCE_RULES:
        fix = suggestion(str(rule), DISTANCE_RULES)
        raise InputError(f"distance: there is no rule {rule!r}; {fix}")
    Options(**solve_arguments(settings), seed=seed)


def time_limit(settings: Settings) -> float | None:
    """The seconds after which a run is stopped, or None if the clock does not stop it."""
    return Options(**solve_arguments(settings)).seconds


def command_line(settings: Settings) -> list[str]:
    """The same settings as options of `gpusolve solve`."""
    words = []
    for key, value in settings.items():
        if key.startswith(_PARAMETER):
            words += ["--set", f"{key.removeprefix(_PARAMETER)}={spelt(value)}"]
        else:
            words += [f"--{key.replace('_', '-')}", spelt(value)]
    return words


def solve_table(settings: Settings) -> str:
    """The same settings as the [solve] table of a sweep file."""
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    return "".join(["[solve]\n", *lines])


def label(settings: Settings) -> str:
    pairs = (f"{key.removeprefix(_PARAMETER)}={spelt(value)}" for key, value in settings.items())
    return ", ".join(pairs) or "default"


def spelt(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _assignments(value: Any, place: str) -> Iterator[tuple[str, str]]:
    for text in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"{place}: {shown(text)} names no parameter; write set.NAME = VALUE")
        name, _, item = text.partition("=")
        yield name.strip(), item.strip()


def _scalar(value: Any, place: str) -> Value:
    return value if isinstance(value, bool | str) else _plain(conform(value, Number, place))


def _plain(value: Value) -> Value:
    """10.0 is 10, so that both spellings name the same run."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
