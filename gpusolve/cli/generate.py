"""`gpusolve generate`."""

from pathlib import Path

import click

from gpusolve import instances
from gpusolve.cli.instance_output import output_option, write_instance
from gpusolve.model.quantities import MAX_CUSTOMERS


@click.command()
@click.argument("family", type=click.Choice(instances.FAMILIES))
@click.option(
    "--customers",
    metavar="N",
    type=int,
    default=100,
    show_default=True,
    help=f"How many, from 1 to {MAX_CUSTOMERS:,}.",
)
@click.option(
    "--seed",
    metavar="S",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    help="The same seed gives the same instance.",
)
@output_option
def generate(family: str, customers: int, seed: int, output: Path) -> None:
    """Make a random instance of a problem family. It always has a feasible plan."""
    instance = instances.generate(family, customers, seed)
    write_instance(instance, output)
