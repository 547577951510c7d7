"""Arguments and options that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

# Readers and writers explain a bad path themselves, in the same words for Python and the shell.
FILE = click.Path(path_type=Path, readable=False)

instance_argument = click.argument("instance_file", metavar="INSTANCE", type=FILE)
plan_argument = click.argument("plan_file", metavar="PLAN", type=FILE)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object instead of the summary."
)
force_option = click.option(
    "--force", is_flag=True, help="Let the output replace a file of another kind, but no input."
)
plan_options_switch = click.option(
    "--no-plan-options",
    is_flag=True,
    help="Do not read INSTANCE with the options, such as --capacity, that the plan holds.",
)


def _pairs(ctx: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    values = {}
    for pair in pairs:
        key, _equals, value = (part.strip() for part in pair.rpartition("="))
        if not key or not value:
            raise click.BadParameter(f"{pair!r} must be {option.metavar}", ctx)
        values[key] = value
    return values


def rules_option(command: Callable[..., None]) -> Callable[..., None]:
    """Add --rules and --rule. They reach the command together, as `rules_file`."""

    @click.option(
        "--rules",
        metavar="FILE.py",
        type=FILE,
        help="Apply your own rules: the list RULES in this Python file, which is run.",
    )
    @click.option(
        "--rule",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_pairs,
        help="An argument of the function `rules` in that file. May be repeated.",
    )
    @wraps(command)
    def gathered(*arguments: Any, rules: Path | None, rule: dict[str, str], **values: Any) -> None:
        from gpusolve.formats.native.python_file import typed
        from gpusolve.formats.native.rule_file import RuleFile

        if rule and rules is None:
            raise click.UsageError("--rule needs --rules FILE.py.")
        source = rules and RuleFile(rules, {name: typed(text) for name, text in rule.items()})
        command(*arguments, rules_file=source, **values)

    return gathered


def _make_current(ctx: click.Context, option: click.Parameter, device: int | None) -> int | None:
    if device:
        from gpusolve.backends import make_current

        make_current(device)
    return device


# Under the names that `read` takes. It validates them.
_READING_OPTIONS: dict[str, dict[str, Any]] = {
    "distance": {
        "metavar": "FILE|RULE",
        "help": "A table of road distances, or euclidean, round, trunc1, ceil100 or haversine.",
    },
    "travel_time": {"metavar": "FILE", "help": "A table of driving times, in minutes by default."},
    "encoding": {"metavar": "NAME", "help": "The files' code page, such as cp1252 or cp1256."},
    "sheet": {"metavar": "NAME", "help": "Sheets: which one of a workbook has the places."},
    "fleet": {"metavar": "FILE", "help": "Sheets: a table of vehicle types, one to a row."},
    "capacity": {
        "metavar": "LOAD",
        "help": "What one vehicle can carry: 500, weight_kg=500,volume_m3=6, or unlimited. "
        "A sheet with loads needs this, or a fleet. It replaces a benchmark file's.",
    },
    "vehicles": {
        "type": int,
        "metavar": "N",
        "help": "The most vehicles to use. It replaces a benchmark file's own number.",
    },
    "depot": {"metavar": "PLACE", "help": "Sheets: a row's id, or X,Y, or LATITUDE,LONGITUDE."},
    "speed": {
        "type": float,
        "metavar": "V",
        "help": "Sheets: distance per hour, where there are no travel times. "
        "A sheet with times on the globe or by road needs one or the other.",
    },
    "start_time": {"metavar": "TIME", "help": "Sheets: make all routes leave then, such as 08:00."},
    "max_duration": {"metavar": "TIME", "help": "Sheets: the longest route, such as 8h or 480."},
    "skip_cost": {
        "type": float,
        "metavar": "COST",
        "help": "Sheets: let any customer be left out, at this cost.",
    },
    "hidden_rows": {
        "metavar": "CHOICE",
        "help": "Workbooks: read (the default) or skip rows that are hidden or filtered out.",
    },
    "columns": {
        "metavar": "HEADING=FIELD",
        "multiple": True,
        "callback": _pairs,
        "help": "Sheets: what a column holds, or 'data', 'remark' or 'ignore'. May be repeated.",
    },
    "decimal": {"metavar": "MARK", "help": "Sheets: point or comma, if a file leaves it in doubt."},
}


def reading_flag(name: str) -> str:
    return "--column" if name == "columns" else f"--{name.replace('_', '-')}"


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of `read`. They reach the command together, as the dict `reading`."""

    @wraps(command)
    def gathered(*arguments: Any, **values: Any) -> None:
        reading = {name: values.pop(name) for name in _READING_OPTIONS}
        command(*arguments, reading=reading, **values)

    for name, settings in reversed(_READING_OPTIONS.items()):
        click.option(reading_flag(name), name, **settings)(gathered)
    return gathered


# Values are validated by gpusolve.solving.options, so that Python callers get the same messages.
_SEARCH_OPTIONS: dict[str, dict[str, Any]] = {
    "--algorithm": {
        "metavar": "NAME",
        "help": "ga (the default), pso, de, sa, aco, exact, or your own as FILE.py:NAME.",
    },
    "--preset": {
        "metavar": "NAME",
        "help": "A paper's method as published, such as skills-ga. Other options override it.",
    },
    "--backend": {
        "metavar": "NAME",
        "default": "auto",
        "help": "auto (the first usable of cuda, cpu and numpy), one of those, or emulated.",
    },
    "--time-limit": {
        "type": float,
        "metavar": "SECONDS",
        "help": "Stop after this long; 10 if no other limit is given.",
    },
    "--seconds-per-customer": {
        "type": float,
        "metavar": "S",
        "help": "A time limit that grows with the instance.",
    },
    "--generations": {"type": int, "metavar": "G", "help": "Stop after this many generations."},
    "--steps": {
        "type": int,
        "metavar": "N",
        "help": "Stop with the generation that passes N ruin-and-recreate steps over all rows.",
    },
    "--population": {"type": int, "metavar": "P", "help": "The number of individuals."},
    "--improve-steps": {
        "type": int,
        "metavar": "N",
        "help": "Ruin-and-recreate steps per individual and generation; 0 for the plain algorithm.",
    },
    "--seed": {"type": int, "metavar": "S", "default": 1, "help": "The random seed; 1 by default."},
    "--threads": {"type": int, "metavar": "N", "help": "CPU threads; all cores by default."},
    "--device": {
        "type": int,
        "metavar": "N",
        "callback": _make_current,
        "help": "The GPU to use, counted from 0.",
    },
}


def search_options(command: Command) -> Command:
    """Add the options of the search. They reach the command under the names that `solve` takes."""
    command = click.option(
        "--set",
        "parameters",
        metavar="KEY=VALUE",
        multiple=True,
        callback=_pairs,
        help="One of the algorithm's own parameters. May be repeated.",
    )(command)
    for name, settings in reversed(_SEARCH_OPTIONS.items()):
        command = click.option(name, **settings)(command)
    return command
