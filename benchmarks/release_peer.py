"""gpusolve as it was at an earlier commit, run in a process of its own."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
from harness import Job

from gpusolve.formats.native import instance_to_json
from gpusolve.formats.plans import read_plan
from gpusolve.model.plan import Plan

_REPOSITORY = Path(__file__).parents[1]
_SUBPACKAGES = ("cpu_fallback", "instances", "kernels")
# As `harness.ours` does it, with the public API alone.
_SCRIPT = """
import json, sys
import gpusolve
instance, options = gpusolve.read(sys.argv[1]), json.loads(sys.argv[3])
gpusolve.solve(instance, **options | {"generations": 1})
gpusolve.write_plan(gpusolve.solve(instance, **options), instance, sys.argv[2])
"""


@contextmanager
def exported(commit: str) -> Iterator[Path]:
    """A folder that holds the commit's package."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = folder / "package.zip"
        _run("git", "archive", "--output", archive, commit, "gpusolve", *_SUBPACKAGES)
        shutil.unpack_archive(archive, folder)
        for each in _SUBPACKAGES:
            (folder / each).rename(folder / "gpusolve" / each)
        yield folder


def solve(job: Job) -> tuple[Plan, float]:
    """The job's `folder` option is from `exported`."""
    settings, options = job.settings, dict(job.options)
    folder = options.pop("folder")
    options |= {"backend": settings.backend, "threads": settings.threads}
    options |= {"time_limit": settings.seconds, "seed": settings.seed}
    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "instance.json"), Path(scratch, "plan.json")
        source.write_text(instance_to_json(job.instance), encoding="utf-8")
        _run(sys.executable, "-c", _SCRIPT, source, target, json.dumps(options), folder=folder)
        plan = read_plan(target, job.instance)
    return plan, plan.run["seconds"]


def _run(*command: str | Path, folder: Path = _REPOSITORY) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise click.ClickException(f"{Path(command[0]).name} failed: {done.stderr.strip()}")
