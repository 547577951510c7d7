"""The worker process: reads batches from standard input, and writes outcomes to standard output."""

import json
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from logging import LogRecord
from math import ceil, isfinite
from queue import SimpleQueue
from typing import Any, BinaryIO, TypeVar

from gpusolve.algorithms.own.source import from_text
from gpusolve.backends import make_current
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan
from gpusolve.plan_files.files import plan_to_json
from gpusolve.solving.batch import Request
from gpusolve.solving.first_use import open_tested
from gpusolve.solving.options import Options
from gpusolve.solving.solver import solve_requests
from gpusolve.studies.sweeps.demand import GPU_BACKENDS
from gpusolve.studies.sweeps.loading import collected_warnings, load
from gpusolve.studies.sweeps.record import PROPERTIES, Fault, Job, Outcome, RunRecord, plan_details
from gpusolve.studies.sweeps.settings import solve_arguments
from gpusolve.studies.sweeps.slots import Slot

_HISTORY_POINTS = 100
_FROM_THE_RUN = (
    "seconds cpu_seconds compile_seconds generations evaluations steps backend threads processor "
    "date"
)

_Point = TypeVar("_Point")
_Batches = SimpleQueue[tuple[Sequence[Job], Slot]]
_Send = Callable[[object], None]


def serve() -> None:
    """A batch is answered with each run's key and outcome, and then with how it ended."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the replies.
    batches: _Batches = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, batches), daemon=True).start()

    def send(reply: object) -> None:
        replies.write(pickle.dumps(reply))
        replies.flush()

    try:
        while True:
            send(_answer(*batches.get(), send))
    except Interrupted as stopped:  # Half a run is no result, and the sweep reports the signal.
        signal.raise_signal(stopped.signal)


def _listen(requests: BinaryIO, batches: _Batches) -> None:
    """The pipe closes however the sweep dies, and this process ends with it, even in mid-run."""
    try:
        while True:
            batches.put(pickle.load(requests))
    finally:
        os._exit(0)


def _answer(jobs: Sequence[Job], slot: Slot, send: _Send) -> Fault | str | None:
    """Text is the reason why this worker can run nothing of the kind."""
    shared = _arguments(jobs[0], slot)
    try:
        _probe(shared["backend"], shared.get("device"))
    except (BackendError, InputError) as error:
        return str(error)
    requests: list[Request] = []
    try:
        with collected_warnings() as warnings:
            for job in jobs:
                member = _JobInBatch(job, warnings, send)
                with member.within():
                    requests.append(member.request(slot))
            solve_requests(time.monotonic(), requests)
    except InputError as error:
        best = requests[0].plan if len(jobs) == 1 else None
        kept = plan_to_json(best, jobs[0].read_with) if best else None
        return Fault(str(error), kept, spoilt=False)
    except BackendError as error:  # A GPU fault lasts until the process ends.
        return Fault(str(error))
    except Exception as error:
        return Fault(f"{type(error).__name__}: {error}")
    return None


def _arguments(job: Job, slot: Slot) -> dict[str, Any]:
    arguments = solve_arguments({"backend": "auto", "threads": slot.threads, **job.settings})
    if slot.device is not None and arguments["backend"] in GPU_BACKENDS:
        arguments |= {"backend": "cuda", "device": slot.device}
    return arguments


@cache
def _probe(backend: str, device: int | None) -> None:
    if device is not None:
        make_current(device)
    open_tested(backend, 1, device)


class _JobInBatch:
    """It takes its own warnings out of `warnings`, and the rest are for all."""

    def __init__(self, job: Job, warnings: list[LogRecord], send: _Send) -> None:
        self._job, self._warnings, self._send = job, warnings, send
        self._own: list[LogRecord] = []

    @contextmanager
    def within(self) -> Iterator[None]:
        for_all = len(self._warnings)
        try:
            yield
        except InputError as error:
            self._send((self._job.run.key, self._job.failed(str(error))))
        finally:
            self._own += self._warnings[for_all:]
            del self._warnings[for_all:]

    def request(self, slot: Slot) -> Request:
        job, for_all = self._job, len(self._warnings)
        instance, notes = load(job)
        del self._warnings[for_all:]  # They are in `notes`, with the user's names for the files.
        arguments = _arguments(job, slot)
        if "algorithm" in job.side_files:
            # Afresh, so that no run sees what another left in the file's globals.
            text = job.side_files["algorithm"].decode()
            arguments["algorithm"] = from_text(text, arguments["algorithm"])

        def deliver(plan: Plan) -> None:
            said = (each.getMessage() for each in (*self._own, *self._warnings))
            self._send((job.run.key, _outcome(job, instance, plan, (*notes, *said))))

        return Request(instance, Options(**arguments, seed=job.run.seed), self.within, deliver)


def _outcome(job: Job, instance: Instance, plan: Plan, notes: tuple[str, ...]) -> Outcome:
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
        notes=notes,
        batch=run.get("batch", 1),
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
