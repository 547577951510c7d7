"""`gpusolve convert`."""

from pathlib import Path
from typing import Any

import click

from gpusolve import formats, instances
from gpusolve.cli import options
from gpusolve.cli.instance_output import output_option, write_instance
from gpusolve.model.errors import located


@click.command()
@options.instance_argument
@output_option
@click.option(
    "--as",
    "family",
    metavar="FAMILY",
    type=click.Choice(list(instances.FAMILIES)),
    help=f"Derive a paper's problem: {', '.join(instances.FAMILIES)}.",
)
@click.option("--seed", metavar="S", type=click.IntRange(0), default=1, help="For --as.")
@options.reading_options
def convert(
    instance_file: Path, output: Path, family: str | None, seed: int, reading: dict[str, Any]
) -> None:
    """Write INSTANCE in the native JSON format."""
    options.refuse_overwriting(output, instance_file, "instance")
    instance = formats.read(instance_file, **reading)
    if family is not None:
        with located(instance_file):
            instance = instances.derive(instance, family, seed)
    write_instance(instance, output)
