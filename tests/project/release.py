"""What a release offers and stores. To record one: `python tests/project/release.py COMMIT`."""

import inspect
import json
import os
import pkgutil
import sys
from pathlib import Path

import click

import gpusolve
from gpusolve.cli import main

RELEASED = Path(__file__).resolve().parents[1] / "released"
# Beside gpusolve.__all__, the names that a user's page of the manual shows.
DOCUMENTED = [
    "Instance.from_arrays",
    "Evaluator.evaluate",
    "Evaluator.decode",
    "Evaluator.encode",
    "instances.generate",
    "instances.derive",
]
SEARCHES = {
    "cvrp": {"algorithm": "ga"},
    "windows": {"algorithm": "pso"},
    "location": {"algorithm": "de"},
    "relief": {"preset": "relief-ipso"},
    "orders": {"algorithm": "ga"},
    "shifts": {"algorithm": "ga"},
    "cvrp-wide": {"algorithm": "ga", "population": 32},
    "cvrp-swarm": {"algorithm": "pso", "population": 32},
    "cvrp-founders": {"algorithm": "ga", "parameters": {"founders": 4}},
    "cvrp-sectors": {"algorithm": "ga", "parameters": {"islands": 1}},
}
SWEEP = """instances = ["cvrp.json"]
seeds = [1, 2]
[solve]
generations = 3
threads = 1
[grid]
algorithm = ["ga", "de"]
"""


def resolve(name):
    return pkgutil.resolve_name(f"gpusolve.{name}")


def parameters(name):
    """In order. One that cannot be given both by position and by keyword ends in `=`."""
    each = inspect.signature(resolve(name)).parameters.values()
    return [p.name + "=" * (p.kind is not p.POSITIONAL_OR_KEYWORD) for p in each]


def flags(command):
    options = main.get_command(click.Context(main), command).params
    return [f"{flag}=" for option in options for flag in option.opts if flag.startswith("-")]


def surface():
    errors = ("BackendError", "InputError", "Interrupted")
    names = [name for name in (*gpusolve.__all__, *DOCUMENTED) if name not in errors]
    commands = main.list_commands(click.Context(main))
    return {name: parameters(name) for name in names} | {f"command {c}": flags(c) for c in commands}


def record_search(name, options):
    """Leave an instance, a checkpoint from halfway and its best plan. Returns the objective."""
    family, _, kind = name.partition("-")
    instance = gpusolve.instances.generate(family, 400 if kind == "sectors" else 30)
    gpusolve.write_instance(instance, f"{name}.json")
    plan = gpusolve.solve(
        instance,
        **{"generations": 12, "population": 4, "threads": 1} | options,
        checkpoint=f"{name}.checkpoint",
        callback=lambda progress: progress.generation >= 6,
    )
    for suffix in ["json"] if kind else ["json", "csv", "xlsx", *["sol"] * (family == "cvrp")]:
        gpusolve.write_plan(plan, instance, f"{name}.plan.{suffix}")
    return plan.objective


def record_sweep():
    Path("sweep.toml").write_text(SWEEP)
    gpusolve.sweep("sweep.toml", "sweep", workers=1)


def record(folder):
    folder.mkdir()
    os.chdir(folder)
    objectives = {family: record_search(family, options) for family, options in SEARCHES.items()}
    record_sweep()
    stored = {"surface": surface(), "checkpoints": objectives}
    Path("release.json").write_text(json.dumps(stored, indent=1) + "\n")


if __name__ == "__main__":
    record(RELEASED / sys.argv[1])
