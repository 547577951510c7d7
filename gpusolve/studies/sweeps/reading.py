"""The settings that make the instance, and the side files that some of them name."""

import datetime
import json
import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from msgspec import Meta

from gpusolve.algorithms.own.source import file_and_name, names_a_file
from gpusolve.model.conforming import conform
from gpusolve.model.parts import DISTANCE_RULES
from gpusolve.model.quantities import Amount, Positive

READING_KINDS: dict[str, Any] = {
    "distance": str,
    "travel_time": str,
    "sheet": str,
    "fleet": str,
    "capacity": Positive | str | dict[str, Positive],
    "vehicles": Annotated[int, Meta(ge=1)],
    "depot": str,
    "speed": Positive,
    "start_time": Amount | str,
    "max_duration": Amount | str,
    "columns": dict[str, str],
    "decimal": Literal["point", "comma"],
    "encoding": str,
    "skip_cost": Amount,
    "hidden_rows": Literal["read", "skip"],
    "rules": str,
}
_FILE_OPTIONS = ("distance", "travel_time", "fleet", "rules")
RULE = "rule."
ARGUMENTS_MARK = "\0"  # which is in no file's name


def as_text(key: str, value: Any, place: str) -> Any:
    """Paths, TOML's own times, numbers as names and a depot's two coordinates become text."""
    if isinstance(value, os.PathLike) and key in _FILE_OPTIONS:
        return os.fspath(value)
    if isinstance(value, datetime.time) and key in ("start_time", "max_duration"):
        return value.isoformat()
    if type(value) is int and key in ("depot", "sheet"):
        return str(value)
    if isinstance(value, list | tuple) and key == "depot":
        return ", ".join(map(repr, conform(value, tuple[float, float], place)))
    return value


def reading_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key in READING_KINDS}


def problem_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those that shape the problem, and not the search."""
    shaping = {*READING_KINDS, "fewest_vehicles"}
    return {key: each for key, each in settings.items() if key in shaping or key.startswith(RULE)}


def side_files(settings: Mapping[str, Any]) -> dict[str, str]:
    """By option, the files that the settings name. An algorithm's ends in :NAME."""
    own = {"algorithm": settings["algorithm"]} if names_a_file(settings.get("algorithm")) else {}
    return own | {
        key: settings[key]
        for key in _FILE_OPTIONS
        if key in settings and not (key == "distance" and settings[key] in DISTANCE_RULES)
    }


def path_of_side(settings: Mapping[str, Any], option: str) -> str:
    return str(file_and_name(settings[option])[0] if option == "algorithm" else settings[option])


def side_name(settings: Mapping[str, Any], option: str) -> str:
    """What tells a side file's content from others. That of rules depends on their arguments."""
    arguments = rule_arguments(settings) if option == "rules" else {}
    suffix = ARGUMENTS_MARK + json.dumps(arguments, sort_keys=True) if arguments else ""
    return f"{settings[option]}{suffix}"


def rule_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removeprefix(RULE): each for key, each in settings.items() if key.startswith(RULE)}
