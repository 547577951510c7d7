"""Tables of lists in a sweep file, and their combinations."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from gpusolve.model.arguments import path_text
from gpusolve.model.conforming import shown
from gpusolve.model.errors import InputError
from gpusolve.studies.sweeps.experiment import MAX_RUNS
from gpusolve.studies.sweeps.settings import LABEL, Settings, flattened, label, takes_a_table

Grid = dict[str, list[Settings]]
"""For each factor, its levels. A level sets one option, or several together."""


def parse_grid(table: Any, place: str, parse: Callable[[str, Any, str], Settings]) -> Grid:
    """`parse` checks one option. A list of tables is a factor of any name that sets several."""

    def level(key: str, value: Any) -> Settings:
        if takes_a_table(key) or not isinstance(value, Mapping):
            return parse(key, value, place)
        return merged(parse(name, item, f"{place}.{key}") for name, item in flattened(value))

    grid: Grid = {}
    setters: dict[str, str] = {}
    for key, values in flattened(as_table(table, place)):
        listed = [values] if key == LABEL and isinstance(values, str) else values
        grid[key] = [level(key, value) for value in as_list(listed, f"{place}.{key}")]
        refuse_repeats(map(label, grid[key]), f"{place}.{key}")
        for option in merged(grid[key]) if key != "set" else ():
            if (first := setters.setdefault(option, key)) != key:
                raise InputError(f"{place}: {first} and {key} both set {option}; keep it in one")
    return grid


def every_combination(grids: Sequence[Grid], place: str = "grid") -> list[Settings]:
    if (count := sum(prod(map(len, grid.values())) for grid in grids)) > MAX_RUNS:
        raise InputError(
            f"{place}: {count:,} combinations are over the limit of {MAX_RUNS:,} runs; "
            "split the sweep"
        )
    return [merged(choice) for grid in grids for choice in product(*grid.values())]


def merged(parts: Iterable[Settings]) -> Settings:
    return {key: value for part in parts for key, value in part.items()}


def as_tables(value: Any, place: str) -> list[Mapping[str, Any]]:
    """[name] is one table, and [[name]] several."""
    return [as_table(item, place) for item in (value if isinstance(value, list) else [value])]


def as_table(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: must be a table, written [{place}], not {shown(value)}")
    return value


def as_list(value: Any, place: str) -> list[Any]:
    if not is_list(value):
        raise InputError(f"{place}: must be a list, not {shown(value)}; put the values in [ ]")
    if not (values := list(value)):
        raise InputError(f"{place}: the list is empty; give at least one value")
    return values


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def as_path(value: Any, place: str) -> str:
    """A path in a sweep file, where no shell expands the ~."""
    return os.path.expanduser(given_path(value, place))  # noqa: PTH111


def given_path(value: Any, place: str) -> str:
    if (text := path_text(value)) is None:
        raise InputError(f"{place}: must be a file's name in quotes, not {shown(value)}")
    return text


def refuse_repeats(names: Iterable[str], place: str) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {name} is listed twice; keep one")
