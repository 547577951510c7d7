"""The part of a sweep that lives in a Dask worker.

Runs go to a worker process here too, so that a crash or a GPU fault spares the Dask worker.
"""

import pickle
import threading
import time
from collections.abc import Callable

from gpusolve import backends
from gpusolve.model.errors import BackendError
from gpusolve.studies.sweeps import leases
from gpusolve.studies.sweeps.demand import GPU_BACKENDS, has_compiler
from gpusolve.studies.sweeps.pool import Place
from gpusolve.studies.sweeps.record import Job, Outcome
from gpusolve.studies.sweeps.slots import Slot
from gpusolve.studies.sweeps.worker import Worker

# The cluster outlives the sweep, so a process that gets no further batch gives its memory back.
IDLE_SECONDS = 5.0
# A batch that gets no GPU for this long goes back, as another machine may have one free.
PATIENCE_SECONDS = 5.0
_POLL_SECONDS = 0.2  # for a GPU that another process releases
_BROKEN_SECONDS = 300.0  # A GPU that cannot be opened is then tried again.

_idle: dict[Worker, threading.Timer] = {}
_broken: dict[int, float] = {}  # When each GPU last failed to open.
_changed = threading.Condition()


def run_batch(pickled: bytes, send: Callable[[bytes], object]) -> str | None:
    """`send` gets each run's key and outcome as it ends. The others are for another machine.

    Returns the reason why this one can run nothing of the kind, if so.
    """
    jobs, place = pickle.loads(pickled)
    left: dict[str, Job] = {job.run.key: job for job in jobs}
    backend, failure = str(jobs[0].settings.get("backend", "auto")), None

    def deliver(job: Job, outcome: Outcome) -> None:
        send(pickle.dumps((left.pop(job.run.key).run.key, outcome)))

    while left:
        with _changed:  # So that one thread asks the driver for all.
            slots = _slots(backend, place, has_failed=failure is not None)
        if not slots:
            return failure
        if (worker := _take(slots)) is None:
            return None
        # A GPU's batch would keep one core busy for very long.
        is_too_large = place == "gpu" and worker.slot.device is None
        try:
            worker.run(list(left.values())[: 1 if is_too_large else None], deliver)
        except BackendError as error:
            if worker.slot.device is None:
                return str(error)
            failure, _broken[worker.slot.device] = str(error), time.monotonic()
        else:
            break
        finally:
            _put_back(worker)
    return None


def usable_gpus() -> list[str]:
    """By UUID, since several Dask workers may see the same ones."""
    with _changed:
        return [backends.gpu_uuids()[device] for device in _usable_devices()]


def _usable_devices() -> list[int]:
    recently = time.monotonic() - _BROKEN_SECONDS
    return [each for each in range(backends.gpu_count()) if _broken.get(each, recently) <= recently]


def _slots(backend: str, place: Place, has_failed: bool) -> list[Slot]:
    """Where a batch may run. A GPU takes one at a time, as timed runs would slow each other."""
    if backend not in GPU_BACKENDS or not backends.gpu_count():
        return [Slot(threads=1)]
    if (usable := _usable_devices()) and not (place == "cpu" and has_compiler()):
        return [Slot(1, device) for device in usable]
    if backend == "auto":
        return [Slot(1, hide_gpus=True)]
    return [] if has_failed else [Slot(1, 0)]  # To learn the reason.


def _take(slots: list[Slot]) -> Worker | None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    with _changed:
        while True:
            for worker in reversed(_idle):
                if worker.slot in slots:
                    _idle.pop(worker).cancel()
                    return worker
            for slot in slots:
                if slot.device is None or leases.acquire(backends.gpu_uuids()[slot.device]):
                    return Worker(slot)
            if time.monotonic() >= deadline:
                return None
            _changed.wait(_POLL_SECONDS)


def _put_back(worker: Worker) -> None:
    timer = threading.Timer(IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    with _changed:
        _idle[worker] = timer
        timer.start()
        _changed.notify_all()


def _retire(worker: Worker) -> None:
    with _changed:
        still_idle = _idle.pop(worker, None)
    if still_idle:
        worker.close()
        if worker.slot.device is not None:  # Only now is the GPU's memory free.
            leases.release(backends.gpu_uuids()[worker.slot.device])
