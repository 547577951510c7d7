"""The worker process: reads jobs from standard input, and writes outcomes to standard output."""

import json
import os
import pickle
import signal
import threading
from functools import cache
from math import ceil, isfinite
from queue import SimpleQueue
from typing import Any, BinaryIO, TypeVar

from gpusolve.algorithms.own.source import from_text
from gpusolve.backends import make_current
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.plan_files.files import plan_to_json
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.solver import solve
from gpusolve.studies.sweeps.loading import collected_warnings, load
from gpusolve.studies.sweeps.record import PROPERTIES, Job, Outcome, RunRecord, plan_details
from gpusolve.studies.sweeps.settings import solve_arguments
from gpusolve.studies.sweeps.slots import GPU_BACKENDS, Slot

_HISTORY_POINTS = 100
_FROM_THE_RUN = (
    "seconds cpu_seconds compile_seconds generations evaluations steps backend threads processor "
    "date"
)

_Point = TypeVar("_Point")


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the replies.
    jobs: SimpleQueue[tuple[Job, Slot]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    try:
        while True:
            pickle.dump(_answer(*jobs.get()), replies)
            replies.flush()
    except Interrupted as stopped:  # Half a run is no result, and the sweep reports the signal.
        signal.raise_signal(stopped.signal)


def _listen(requests: BinaryIO, jobs: SimpleQueue[tuple[Job, Slot]]) -> None:
    """The pipe closes however the sweep dies, and this process ends with it, even in mid-run."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _answer(job: Job, slot: Slot) -> Outcome | str:
    """The outcome, or the reason why this worker can run nothing of the kind."""
    arguments = solve_arguments({"backend": "auto", "threads": slot.threads, **job.settings})
    if slot.device is not None and arguments["backend"] in GPU_BACKENDS:
        arguments |= {"backend": "cuda", "device": slot.device}
    try:
        _probe(arguments["backend"], arguments.get("device"))
    except (BackendError, InputError) as error:
        return str(error)
    try:
        return _solved(job, arguments)
    except InputError as error:
        kept = plan_to_json(error.plan, job.read_with) if error.plan else None
        return job.failed(str(error), plan=kept)
    except BackendError as error:  # A GPU fault lasts until the process ends.
        return job.failed(str(error), spoilt=True)
    except Exception as error:
        return job.failed(f"{type(error).__name__}: {error}", spoilt=True)


@cache
def _probe(backend: str, device: int | None) -> None:
    if device is not None:
        make_current(device)
    open_tested(backend, 1, device)


def _solved(job: Job, arguments: dict[str, Any]) -> Outcome:
    instance, notes = load(job)
    if "algorithm" in job.side_files:
        # Afresh, so that no run sees what another left in the file's globals.
        text = job.side_files["algorithm"].decode()
        arguments["algorithm"] = from_text(text, arguments["algorithm"])
    with collected_warnings() as warnings:
        plan = solve(instance, seed=job.run.seed, **arguments)
    run, source, plan_text = plan.run, job.run.instance, plan_to_json(plan, job.read_with)
    work: dict[str, Any] = {name: run.get(name) for name in _FROM_THE_RUN.split()}
    record = RunRecord(
        instance_sha256=job.run.instance.digest,
        settings=job.settings,
        seed=job.run.seed,
        status="ok",
        cause="" if plan.feasible else next(iter(plan.violations), ""),
        name=None if source.conversion or instance.name == source.stem else instance.name,
        feasible=plan.feasible,
        objective=float(plan.objective) if isfinite(plan.objective) else None,
        **work,
        device=None if run.get("device") is None else str(run["device"]),
        history=_thinned([(float(at), float(value)) for at, _, value in run.get("history", ())]),
        history_steps=_thinned(run.get("history_steps", [])),
        properties=_properties(instance),
        notes=(*notes, *(each.getMessage() for each in warnings)),
        **plan_details(json.loads(plan_text)),
    )
    return Outcome(record, plan_text)


def _properties(instance: Instance) -> dict[str, int]:
    """An unlimited fleet has no number."""
    numbers = {name: len(getattr(instance, name)) for name in PROPERTIES if name != "vehicles"}
    if all(vehicle.count is not None for vehicle in instance.vehicles):
        numbers["vehicles"] = sum(vehicle.count or 0 for vehicle in instance.vehicles)
    return numbers


def _thinned(points: list[_Point]) -> tuple[_Point, ...]:
    """Enough points for a plot, with the first and the last. The plan file has them all."""
    return (*points[: -1 : ceil(len(points) / _HISTORY_POINTS) or 1], *points[-1:])


if __name__ == "__main__":
    serve()
