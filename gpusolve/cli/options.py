"""Arguments and options that several commands share."""

from collections.abc import Callable
from os.path import realpath
from pathlib import Path
from typing import Any, TypeVar

import click

from gpusolve.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])

# Readers and writers explain a bad path themselves, in the same words for Python and the shell.
FILE = click.Path(path_type=Path, readable=False)

instance_argument = click.argument("instance_file", metavar="INSTANCE", type=FILE)
plan_argument = click.argument("plan_file", metavar="PLAN", type=FILE)
distance_option = click.option(
    "--distance",
    metavar="RULE",
    help="Override the distance rule: euclidean, round, trunc1, ceil100 or haversine.",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object instead of the summary."
)


def _parameters(ctx: click.Context, _: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    parameters = {}
    for pair in pairs:
        key, _equals, value = (part.strip() for part in pair.partition("="))
        if not key or not value:
            raise click.BadParameter(f"{pair!r} must be KEY=VALUE, such as mutation_rate=0.25", ctx)
        parameters[key] = value
    return parameters


# Values are validated by gpusolve.search.options, so that Python callers get the same messages.
_SEARCH_OPTIONS: dict[str, dict[str, Any]] = {
    "--algorithm": {"metavar": "NAME", "help": "ga (the default), pso, de, sa, aco or exact."},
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
        "help": "Stop after this long; 10 if --generations is not given either.",
    },
    "--generations": {"type": int, "metavar": "G", "help": "Stop after this many generations."},
    "--population": {"type": int, "metavar": "P", "help": "The number of individuals."},
    "--improve-steps": {
        "type": int,
        "metavar": "N",
        "help": "Ruin-and-recreate steps per individual and generation; 0 for the plain algorithm.",
    },
    "--seed": {"type": int, "metavar": "S", "default": 1, "help": "The random seed; 1 by default."},
    "--threads": {"type": int, "metavar": "N", "help": "CPU threads; all cores by default."},
    "--device": {"type": int, "metavar": "N", "help": "The GPU to use, counted from 0."},
}


def search_options(command: Command) -> Command:
    """Add the options of the search. They reach the command under the names that `solve` takes."""
    command = click.option(
        "--set",
        "parameters",
        metavar="KEY=VALUE",
        multiple=True,
        callback=_parameters,
        help="One of the algorithm's own parameters. May be repeated.",
    )(command)
    for name, settings in reversed(_SEARCH_OPTIONS.items()):
        command = click.option(name, **settings)(command)
    return command


def refuse_overwriting(output: Path | None, other: Path | None, role: str) -> None:
    """Raise if writing `output` would destroy `other`, the file that is the command's `role`."""
    if output is not None and other is not None and realpath(output) == realpath(other):
        raise InputError(f"{output}: this is also the {role}; choose another name")
