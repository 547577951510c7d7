"""`gpusolve generate`."""

from pathlib import Path

import click

from gpusolve import instances
from gpusolve.cli import options
from gpusolve.cli.console import say
from gpusolve.errors import InputError
from gpusolve.files import require_writable, write_atomically
from gpusolve.formats.native import instance_to_json
from gpusolve.model import MAX_CUSTOMERS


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
@click.option(
    "-o", "--output", metavar="FILE.json", type=options.FILE, required=True, help="Write it here."
)
def generate(family: str, customers: int, seed: int, output: Path) -> None:
    """Make a random instance of a problem family. It always has a feasible plan."""
    require_writable(output)
    if output.suffix.lower() != ".json":
        raise InputError(f"{output}: generate writes JSON; end the name in .json")
    instance = instances.generate(family, customers, seed)
    write_atomically(output, instance_to_json(instance))
    say(f"Wrote {output}: {instance.name}, {len(instance.customers):,} customers")
