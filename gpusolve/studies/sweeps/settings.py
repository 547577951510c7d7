"""The options of one run, kept flat: an algorithm's own parameter has the key `set.NAME`."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from gpusolve.algorithms.own.source import OwnAlgorithm, names_a_file
from gpusolve.model.conforming import conform, shown
from gpusolve.model.errors import InputError, suggestion
from gpusolve.model.quantities import Number
from gpusolve.solving.options import Options
from gpusolve.studies.sweeps.reading import READING_KINDS, RULE, as_text

Value = bool | int | float | str | dict[str, int | float | str]
Settings = dict[str, Value]

LABEL = "label"
_PARAMETER = "set."
_KINDS: dict[str, Any] = {
    "algorithm": str,
    "preset": str,
    "backend": str,
    "time_limit": Number,
    "seconds_per_customer": Number,
    "generations": int,
    "steps": int,
    "target": Number,
    "fewest_vehicles": bool,
    "population": int,
    "improve_steps": int,
    "threads": int,
    LABEL: str,
    **READING_KINDS,
}
_ELSEWHERE = {
    "seed": "write `seeds = [1, 2, 3]` above the first [table]",
    "seeds": "move it above the first [table]",
    "instances": "move it above the first [table]",
    "claims": "move it above the first [table]",
    "best_known": "move it above the first [table]",
    "customers": "move it to [generate]",
    "column": 'write columns = {HEADING = "FIELD"}',
    "rule": 'write rules = "FILE.py", or rule.NAME = VALUE for an argument of its function',
    "device": "choose GPUs with --devices",
    "checkpoint": "a sweep resumes by itself, so remove it",
    "start_from": "a plan fits only one instance, so use `gpusolve solve`",
}


def flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A table's entries, with those of its tables `set` and `rule` lifted into it."""
    for key, value in table.items():
        if key in ("set", "rule") and isinstance(value, Mapping):
            yield from ((f"{key}.{name}", item) for name, item in value.items())
        else:
            yield str(key), value


def takes_a_table(key: str) -> bool:
    return key in ("set", "capacity", "columns") or key.startswith((_PARAMETER, RULE))


def parse_setting(key: str, value: Any, table: str) -> Settings:
    """One entry of a table. `set` may hold several parameters, also as "KEY=VALUE"."""
    place = f"{table}.{key}"
    if key == "set":
        pairs = value.items() if isinstance(value, Mapping) else _assignments(value, place)
        return {f"{_PARAMETER}{name}": _scalar(item, f"{place}.{name}") for name, item in pairs}
    if key.startswith((_PARAMETER, RULE)):
        return {key: _scalar(value, place)}
    if key == "algorithm" and callable(value):
        raise InputError(
            f"{place}: a function cannot travel to the workers; save it in a file, and name it as "
            '"FILE.py:NAME"'
        )
    if key in _ELSEWHERE:
        raise InputError(f"{place}: does not belong here; {_ELSEWHERE[key]}")
    if key not in _KINDS:
        raise InputError(
            f"{table}: unknown option {key!r}; {suggestion(key, _KINDS)} "
            "(an algorithm's own parameter is written set.NAME)"
        )
    value = as_text(key, value, place)
    if isinstance(value, list) and table == "solve":
        raise InputError(f"{place}: takes one value; to try several, move it to [grid]")
    if key == "steps":
        value = _plain(value)  # TOML's 1e6 is a float.
    if key == LABEL and isinstance(value, str) and not value.strip():
        raise InputError(f"{place}: is empty; give a name, or leave it out")
    return {key: _plain(conform(value, _KINDS[key], place))}


def solve_arguments(settings: Settings) -> dict[str, Any]:
    """The keyword arguments of `solve`. The other settings belong to `read`."""
    arguments: dict[str, Any] = {"parameters": {}}
    for key, value in settings.items():
        if key.startswith(_PARAMETER):
            arguments["parameters"][key.removeprefix(_PARAMETER)] = value
        elif key not in READING_KINDS and key != LABEL and not key.startswith(RULE):
            arguments[key] = value
    return arguments


def validate(settings: Settings, seed: int, own: OwnAlgorithm | None = None) -> None:
    """`own` is the algorithm that the settings name, if it is in a file."""
    arguments: dict[str, Any] = solve_arguments(settings) | ({"algorithm": own} if own else {})
    Options(**arguments, seed=seed).refuse_idle_parameters()


def options_of(settings: Settings) -> Options:
    """Less a user's algorithm: settings may come from a stored folder, which must run no code."""
    arguments = solve_arguments(settings)
    if names_a_file(settings.get("algorithm")):
        del arguments["algorithm"], arguments["parameters"]
    return Options(**arguments)


def idle_settings(settings: Settings, population: int | None = None) -> list[str]:
    """The keys of the parameters that have no effect, in a run of that population if known."""
    try:
        options = options_of(settings | ({"population": population} if population else {}))
    except InputError:  # Another version ran it, or `validate` is about to refuse it.
        return []
    return [f"{_PARAMETER}{name}" for name in options.idle_parameters()]


def without(settings: Settings, keys: Collection[str]) -> Settings:
    return {key: value for key, value in settings.items() if key not in keys}


def time_limit(settings: Settings) -> float | None:
    """The seconds within which the clock stops a run on any instance, or None."""
    return options_of(settings).seconds_for(None)


def command_line(settings: Settings) -> list[str]:
    """The same settings as options of `gpusolve solve`."""
    words = []
    for key, value in without(settings, [LABEL]).items():
        if key.startswith(_PARAMETER):
            words += ["--set", f"{key.removeprefix(_PARAMETER)}={spelt(value)}"]
        elif key.startswith(RULE):
            words += ["--rule", f"{key.removeprefix(RULE)}={spelt(value)}"]
        elif key == "fewest_vehicles":
            words += ["--fewest-vehicles"] if value else []
        elif key == "columns" and isinstance(value, dict):
            for heading, field in value.items():
                words += ["--column", f"{heading}={field}"]
        else:
            words += [f"--{key.replace('_', '-')}", spelt(value)]
    return words


def solve_table(settings: Settings) -> str:
    """The same settings as the [solve] table of a sweep file."""
    lines = (f"{key} = {_toml(value)}\n" for key, value in settings.items())
    return "".join(["[solve]\n", *lines])


def label(settings: Settings) -> str:
    pairs = (f"{label_of_key(key)}={spelt(value)}" for key, value in settings.items())
    return ", ".join(pairs) or "default"


def labels(variants: Sequence[Settings], common: Value | None = None) -> list[str]:
    """What tables and figures call each variant: its `label`, or else the `common` one, with
    whatever tells it from others of that label. With neither, its settings."""
    alike: dict[Value | None, list[Settings]] = defaultdict(list)
    for variant in variants:
        alike[variant.get(LABEL, common)].append(variant)
    shared = {
        name: {key for key, value in first.items() if all(each.get(key) == value for each in rest)}
        for name, (first, *rest) in alike.items()
    }

    def called(variant: Settings) -> str:
        if (name := variant.get(LABEL, common)) is None:
            return label(variant)
        own = without(variant, {LABEL, *shared[name]})
        return f"{name} ({label(own)})" if own else str(name)

    return list(map(called, variants))


def label_of_key(key: str) -> str:
    return key.removeprefix(_PARAMETER)


def spelt(value: Value) -> str:
    if isinstance(value, dict):
        return ",".join(f"{name}={item}" for name, item in value.items())
    return str(value).lower() if isinstance(value, bool) else str(value)


def _toml(value: Value) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(name)} = {_toml(item)}" for name, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    return json.dumps(value, ensure_ascii=False)


def _assignments(value: Any, place: str) -> Iterator[tuple[str, str]]:
    for text in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"{place}: {shown(text)} names no parameter; write set.NAME = VALUE")
        name, _, item = text.partition("=")
        yield name.strip(), item.strip()


def _scalar(value: Any, place: str) -> Value:
    return value if isinstance(value, bool | str) else _plain(conform(value, Number, place))


def _plain(value: Any) -> Any:
    """10.0 is 10, so that both spellings name the same run."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
