"""Small sweeps, real processes to kill, and folders of made-up results."""

import csv
import json
import random
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from gpusolve.studies.sweeps.record import Outcome, RunRecord
from gpusolve.studies.sweeps.store import Store

# The seed alone decides a run with these options.
REPEATABLE = {"generations": 4, "population": 4, "improve_steps": 25}
PATIENCE_SECONDS = 240
EMPTY_PLAN = '{"routes": []}'


def write_instance(path, seed=1, customers=60, **fields):
    draw = random.Random(seed)
    places = [
        {"id": f"c{n}", "x": draw.randint(0, 999), "y": draw.randint(0, 999), "demand": 1 + n % 9}
        for n in range(customers)
    ]
    fleet = [{"id": "van", "capacity": 30}]
    instance = {"depots": [{"id": "d", "x": 500, "y": 500}], "customers": places, "vehicles": fleet}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(instance | fields))
    return path


def write_sweep(folder, seeds=(1,), solve=REPEATABLE, grid=None, instances=("data/*",)):
    lines = [f"instances = {json.dumps(instances)}", f"seeds = {list(seeds)}"]
    for name, table in (("solve", solve), ("grid", grid or {})):
        lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    path = folder / "sweep.toml"
    path.write_text("\n".join(lines))
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def outcomes(output):
    """For each row of results.csv, everything that must not depend on how the sweep went."""
    return [
        (
            *(row[name] for name in ("instance", "seed", "status", "objective", "plan")),
            json.loads((output / row["plan"]).read_text())["routes"],
        )
        for row in read_csv(output / "results.csv")
    ]


def stored(output):
    """The stored runs, each with a stamp that would change if it were written again."""
    return {path.name: path.stat().st_mtime_ns for path in output.glob("runs/*.json")}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


@contextmanager
def started(*arguments, module="gpusolve", **options):
    """A command in a process of its own, which does not outlive the block."""
    command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.DEVNULL, "text": True} | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def worker_processes(parent=None):
    found = []
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            if "gpusolve.studies.sweeps.serving" in child.cmdline():
                found.append(child)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def skip_drawing(monkeypatch):
    """Saving figures is most of a report's time, which a test of its tables need not pay."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


def store_results(experiment, output, objective):
    """Fill a folder with no solver. `objective(stem, settings, seed)` is None for a failed run."""
    store = Store(output)
    with store.writing(experiment):
        for run in experiment.runs():
            settings = experiment.settings(run.variant)
            value = objective(run.instance.stem, settings, run.seed)
            fields = {"status": "failed", "cause": "the worker died"}
            if value is not None:
                fields = {"status": "ok", "feasible": True, "objective": value}
                fields |= {"seconds": run.seed, "history": ((0.1, 2 * value), (0.5, value))}
            record = RunRecord(
                instance_sha256=run.instance.digest, settings=settings, seed=run.seed, **fields
            )
            store.add(run.key, Outcome(record, None if value is None else EMPTY_PLAN))
    return store
