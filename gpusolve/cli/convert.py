"""`gpusolve convert`."""

from pathlib import Path

import click

from gpusolve import formats, instances
from gpusolve.cli import options
from gpusolve.cli.console import say
from gpusolve.errors import InputError, located
from gpusolve.files import require_writable, write_atomically
from gpusolve.formats.native import instance_to_json


@click.command()
@options.instance_argument
@click.option(
    "-o", "--output", metavar="FILE.json", type=options.FILE, required=True, help="Write it here."
)
@click.option(
    "--as",
    "family",
    metavar="FAMILY",
    type=click.Choice(list(instances.FAMILIES)),
    help=f"Derive a paper's problem: {', '.join(instances.FAMILIES)}.",
)
@click.option("--seed", metavar="S", type=click.IntRange(0), default=1, help="For --as.")
@options.distance_option
def convert(
    instance_file: Path, output: Path, family: str | None, seed: int, distance: str | None
) -> None:
    """Write INSTANCE in the native JSON format."""
    options.refuse_overwriting(output, instance_file, "instance")
    require_writable(output)
    if output.suffix.lower() != ".json":
        raise InputError(f"{output}: convert writes JSON; end the name in .json")
    instance = formats.read(instance_file, distance)
    if family is not None:
        with located(instance_file):
            instance = instances.derive(instance, family, seed)
    write_atomically(output, instance_to_json(instance))
    say(f"Wrote {output}: {instance.name}, {len(instance.customers):,} customers")
