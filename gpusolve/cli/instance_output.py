"""The output of the commands that write an instance."""

from pathlib import Path

import click

from gpusolve.cli.console import say
from gpusolve.cli.options import FILE
from gpusolve.formats.native import instance_to_json
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.system.files import require_writable, write_atomically


def _checked(context: click.Context, _: click.Parameter, path: Path) -> Path:
    if not context.resilient_parsing:
        require_writable(path)
        if path.suffix.lower() != ".json":
            raise InputError(f"{path}: {context.info_name} writes JSON; end the name in .json")
    return path


output_option = click.option(
    "-o",
    "--output",
    metavar="FILE.json",
    type=FILE,
    required=True,
    callback=_checked,
    help="Write it here.",
)


def write_instance(instance: Instance, path: Path) -> None:
    """Write native JSON, and say so."""
    write_atomically(path, instance_to_json(instance))
    say(f"Wrote {path}: {instance.name}, {len(instance.customers):,} customers")
