"""The workers of a Dask cluster."""

import logging
import pickle
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from gpusolve.model.errors import BackendError, InputError
from gpusolve.studies.sweeps.demand import Demand
from gpusolve.studies.sweeps.pool import Crew, Ended, Place
from gpusolve.studies.sweeps.record import Job
from gpusolve.studies.sweeps.worker import halves
from gpusolve.system.extras import require
from gpusolve.system.version import __version__

_log = logging.getLogger("gpusolve")


class _Batch(NamedTuple):
    jobs: Sequence[Job]
    place: Place


class ClusterPool:
    """One batch for each thread of each Dask worker, or for each GPU. Workers may come and go.

    Outcomes come through a queue on the scheduler, so that none waits for the end of its batch.
    """

    def __init__(self, address: str) -> None:
        self._dask = require("distributed", "dask")
        self._address = address
        self._running: dict[Any, _Batch] = {}
        self._awaited: dict[str, Job] = {}
        self._unusable: dict[str, str] = {}
        self._threads: dict[str, int] = {}
        self._gpus: dict[str, list[str]] = {}
        self._task, self._probe = _portable_task(), _portable_probe()
        self._connect()
        self._count_workers()
        if not self._threads:
            _log.warning("The scheduler has no workers yet. Waiting for one.")

    @property
    def description(self) -> str:
        return f"{self.size} Dask worker thread{'s' * (self.size != 1)}"

    @property
    def size(self) -> int:
        return sum(self._threads.values())

    def crews(self, demand: Demand) -> Sequence[Crew]:
        on_gpus = sum(batch.place == "gpu" for batch in self._running.values())
        # A short queue hides the network's delay, and shows an adaptive cluster that there is work.
        room = 2 * self.size + 1 - (len(self._running) - on_gpus)
        if not demand.suits_gpu(cores=1):
            return [Crew("cpu", self.size, room)]
        gpus = len({uuid for name in self._threads for uuid in self._gpus[name]})
        if not (gpus and demand.shares):
            return [Crew("any", self.size, room)]
        crews = [Crew("gpu", gpus, gpus - on_gpus)]
        others = sum(count for name, count in self._threads.items() if not self._gpus[name])
        if others and demand.backend == "auto":
            crews.append(Crew("cpu", others, room - 2 * (self.size - others)))
        return crews

    def submit(self, jobs: Sequence[Job], place: Place) -> None:
        workers = [name for name in self._threads if place != "gpu" or self._gpus[name]]
        is_choosy = bool(workers) and len(workers) < len(self._threads) + len(self._unusable)
        try:
            future = self._client.submit(
                self._task,
                __version__,
                self._outcomes.name,
                pickle.dumps((jobs, place)),
                pure=False,
                workers=workers if is_choosy else None,
                allow_other_workers=is_choosy,
            )
        except Exception as error:
            raise self._lost(error) from None
        self._running[future] = _Batch(jobs, place)
        self._awaited |= {job.run.key: job for job in jobs}

    def collect(self, seconds: float) -> list[Ended]:
        deadline = time.monotonic() + seconds
        while not any(future.done() for future in self._running) and time.monotonic() < deadline:
            time.sleep(0.01)
        self._count_workers()
        done = [future for future in self._running if future.done()]
        try:
            sent = self._outcomes.get(batch=True)  # Only now, so that it has all of theirs.
        except Exception as error:
            raise self._lost(error) from None
        ended: list[Ended] = [
            (self._awaited.pop(key), outcome)
            for key, outcome in map(pickle.loads, sent)
            if key in self._awaited  # Dask runs a batch again if its worker dies.
        ]
        return ended + [each for future in done for each in self._left_over(future)]

    def close(self) -> None:
        with suppress(Exception):
            self._outcomes.close()
        with suppress(Exception):
            self._client.close(timeout=5)

    def _connect(self) -> None:
        # In two steps, so that a client that fails can be closed: left open, it stalls the exit.
        self._client = self._dask.Client.__new__(self._dask.Client)
        try:
            self._client.__init__(self._address, set_as_default=False)
            self._outcomes = self._dask.Queue(client=self._client)
        except BaseException as error:
            self.close()
            if isinstance(error, ValueError):
                raise InputError(
                    f"scheduler {self._address!r}: {error}; write tcp://HOST:PORT"
                ) from None
            if isinstance(error, Exception):
                raise BackendError(
                    f"No Dask scheduler answers at {self._address} ({error}). "
                    "Start one with `dask scheduler`, or correct the address."
                ) from None
            raise

    def _left_over(self, future: Any) -> list[Ended]:
        """What becomes of a batch's jobs that have no outcome. As in `Worker`, one fails only if
        it was alone."""
        jobs, place = self._running.pop(future)
        left = [self._awaited.pop(job.run.key) for job in jobs if job.run.key in self._awaited]
        if (cause := self._cause_of_failure(future)) is None:
            return [(job, None) for job in left]
        if len(jobs) == 1:
            return [(job, job.failed(cause)) for job in left]
        for half in halves(left):
            self.submit(half, place)
        return []

    def _cause_of_failure(self, future: Any) -> str | None:
        try:
            worker, gpus, refusal = future.result(timeout=60)
        except self._dask.KilledWorker as error:
            return f"Dask workers lost with this run: {error.allowed_failures + 1}"
        except Exception as error:  # Unless it erred, it was lost with its worker, or cancelled.
            return f"{type(error).__name__}: {error}" if future.status == "error" else None
        self._gpus[worker] = gpus
        if refusal and worker not in self._unusable:
            self._unusable[worker] = refusal
            if self._threads.keys() - self._unusable.keys():
                _log.warning("Going on without the worker %s: %s", worker, refusal)
        return None

    def _count_workers(self) -> None:
        try:
            threads: dict[str, int] = self._client.nthreads()
            if new := [name for name in threads if name not in self._gpus]:
                found = self._client.run(self._probe, workers=new, on_error="ignore")
                self._gpus |= {name: found.get(name, []) for name in new}
        except Exception as error:
            raise self._lost(error) from None
        self._threads = {
            name: count for name, count in threads.items() if name not in self._unusable
        }
        if threads and not self._threads:
            name = next(iter(threads))
            raise BackendError(f"No Dask worker can run the sweep. {name}: {self._unusable[name]}")

    def _lost(self, error: Exception) -> BackendError:
        return BackendError(
            f"The Dask scheduler at {self._address} was lost ({type(error).__name__}). "
            "The finished runs are stored; run the same command again to go on."
        )


def _portable_task() -> Callable[[str, str, bytes], tuple[str, list[str], str | None]]:
    """An inner function is sent by value, so the scheduler needs no gpusolve, and a worker
    without it can say so."""

    def gpusolve_run(version: str, queue: str, batch: bytes) -> tuple[str, list[str], str | None]:
        from contextlib import closing

        import distributed

        dask: Any = distributed
        address = dask.get_worker().address
        try:
            import gpusolve

            if (installed := gpusolve.__version__) != version:
                return address, [], f"it has gpusolve {installed}; install {version} there"
            from gpusolve.studies.sweeps.remote import run_batch, usable_gpus
        except ImportError as error:
            return address, [], f"{error}; install gpusolve {version} there"
        with closing(dask.Queue(queue)) as outcomes:
            refusal = run_batch(batch, outcomes.put)
        return address, usable_gpus(), refusal

    return gpusolve_run


def _portable_probe() -> Callable[[], Awaitable[list[str]]]:
    async def gpusolve_gpus() -> list[str]:
        import asyncio

        def ask() -> list[str]:
            from gpusolve.studies.sweeps.remote import usable_gpus

            return usable_gpus()

        return await asyncio.to_thread(ask)  # The worker's own loop must go on.

    return gpusolve_gpus
