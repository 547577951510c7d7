"""The part of a sweep that lives in a Dask worker.

Runs go to a worker process here too, so that a crash or a GPU fault spares the Dask worker.
"""

import pickle
import threading

from gpusolve.model.errors import BackendError
from gpusolve.tools.sweeps.slots import Slot
from gpusolve.tools.sweeps.worker import Worker

# The cluster outlives the sweep, so a process that gets no further job gives its memory back.
IDLE_SECONDS = 5.0

_idle: dict[Worker, threading.Timer] = {}
_lock = threading.Lock()


def run_job(pickled: bytes) -> bytes | str:
    """The pickled outcome, or the reason why this machine can run nothing of the kind."""
    worker = _take()
    try:
        return pickle.dumps(worker.run(pickle.loads(pickled)))
    except BackendError as error:
        return str(error)
    finally:
        _put_back(worker)


def _take() -> Worker:
    with _lock:
        if not _idle:
            return Worker(Slot(threads=1))
        worker, timer = _idle.popitem()
    timer.cancel()
    return worker


def _put_back(worker: Worker) -> None:
    timer = threading.Timer(IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    with _lock:
        _idle[worker] = timer
    timer.start()


def _retire(worker: Worker) -> None:
    with _lock:
        still_idle = _idle.pop(worker, None)
    if still_idle:
        worker.close()
