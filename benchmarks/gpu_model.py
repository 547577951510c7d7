"""Model a generation on a GPU: python benchmarks/gpu_model.py INSTANCE"""

import json
import sys
from pathlib import Path

import click

# Ahead of this folder, where the name gpu_model means this script.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gpu_model import report
from gpu_model.card import ModelledCard
from gpu_model.cards import CARDS, H100
from gpu_model.sampling import INSTRUCTIONS
from gpu_model.study import study
from gpusolve import read
from gpusolve.algorithms import ALGORITHMS, PRESETS
from gpusolve.cli.console import exit_codes
from gpusolve.doctor.mid_run import GENERATIONS, WARM_UP
from gpusolve.instances import FAMILIES, generate
from gpusolve.model.instance import Instance
from gpusolve.solving.options import Options


@click.command(context_settings={"show_default": True})
@click.argument("instance")
@click.option("--card", type=click.Choice(list(CARDS)), default=H100.name)
@click.option("--algorithm", type=click.Choice(list(ALGORITHMS)), help="By default, ga.")
@click.option("--preset", type=click.Choice(list(PRESETS)))
@click.option("--runs", type=click.IntRange(1), default=1, help="Runs that share the launches.")
@click.option("--population", type=int, help="By default, what the cuda backend would take.")
@click.option("--improve-steps", type=int, help="By default, what the cuda backend would take.")
@click.option("--generations", default=GENERATIONS, help="The length of the run.")
@click.option("--seed", default=1)
@click.option(
    "--warm-up", type=click.IntRange(0), default=WARM_UP, help="Wide generations to run first."
)
@click.option("--watch", type=click.IntRange(1), default=1, help="Generations to model.")
@click.option("--effort", type=click.IntRange(1), default=1, help="A factor on the rows sampled.")
@click.option("--profile", is_flag=True, help="Add modelled cycles by function and source line.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def main(
    instance: str,
    card: str,
    warm_up: int,
    watch: int,
    runs: int,
    effort: int,
    profile: bool,
    as_json: bool,
    **settings,
) -> None:
    """Model the middle of a run on INSTANCE: a file, or FAMILY:CUSTOMERS such as cvrp:1000.

    It needs the extra cuda13 and no GPU. Every figure is modelled; see docs/gpu-model.md.
    """
    with exit_codes():
        options, backend = Options(**settings), ModelledCard(CARDS[card], effort * INSTRUCTIONS)
        found = study(_load(instance), options, backend, warm_up, watch, runs)
    if as_json:
        named = {"instance": instance, "algorithm": options.method.name, "runs": runs}
        click.echo(json.dumps(named | report.as_json(found, profile), indent=2))
    else:
        click.echo(report.as_text(found, profile))


def _load(name: str) -> Instance:
    family, _, customers = name.partition(":")
    if family in FAMILIES and customers.isdecimal():
        return generate(family, int(customers), 1)
    return read(name)


if __name__ == "__main__":
    main()
