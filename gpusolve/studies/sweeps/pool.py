"""What a sweep needs of its workers, and the workers of this machine."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Literal, NamedTuple, Protocol

from gpusolve import backends
from gpusolve.model.errors import BackendError
from gpusolve.studies.sweeps.demand import Demand
from gpusolve.studies.sweeps.record import Job, Outcome
from gpusolve.studies.sweeps.slots import Slot, describe
from gpusolve.studies.sweeps.worker import Worker

Place = Literal["gpu", "cpu", "any"]
Ended = tuple[Job, Outcome | None]  # With no outcome, it is handed back to be submitted again.

_log = logging.getLogger("gpusolve")


class Crew(NamedTuple):
    """`size` workers of one kind, which have `room` for so many more batches."""

    place: Place
    size: int
    room: int


class Pool(Protocol):
    @property
    def description(self) -> str: ...

    @property
    def size(self) -> int:
        """How many batches go on at once."""

    def crews(self, demand: Demand) -> Sequence[Crew]:
        """Those that take such runs, the best first."""

    def submit(self, jobs: Sequence[Job], place: Place) -> None: ...

    def collect(self, seconds: float) -> list[Ended]:
        """Wait at most so long for a job to end. Each comes once, even before its batch ends.

        Raises `BackendError` once no worker is left that can run anything.
        """

    def close(self) -> None: ...


class _Freed(NamedTuple):
    """A worker's batch is over, with these jobs not done."""

    worker: Worker
    left: list[Job]
    error: Exception | None


class LocalPool:
    def __init__(self, slots: Sequence[Slot]) -> None:
        self.description = describe(slots)
        self._cores = backends.core_count()
        self._workers = [Worker(slot) for slot in slots]
        self._usable: dict[Place, list[Worker]] = {"gpu": [], "cpu": []}
        for worker in reversed(self._workers):
            self._usable[_place_of(worker)].append(worker)
        self._idle = {place: list(workers) for place, workers in self._usable.items()}
        self._news: SimpleQueue[Ended | _Freed] = SimpleQueue()
        self._waiters = ThreadPoolExecutor(len(slots))
        self._failure: BackendError | None = None

    @property
    def size(self) -> int:
        return sum(map(len, self._usable.values()))

    def crews(self, demand: Demand) -> Sequence[Crew]:
        is_gpu_best = demand.suits_gpu(self._cores) or not self._usable["cpu"]
        place: Place = "gpu" if is_gpu_best and self._usable["gpu"] else "cpu"
        return [Crew(place, len(self._usable[place]), len(self._idle[place]))]

    def submit(self, jobs: Sequence[Job], place: Place) -> None:
        self._waiters.submit(self._attend, self._idle[place].pop(), jobs)

    def collect(self, seconds: float) -> list[Ended]:
        news: list[Ended | _Freed] = []
        with suppress(Empty):
            while True:
                news.append(self._news.get(timeout=0 if news or self._failure else seconds))
        ended: list[Ended] = []
        for item in news:
            ended += self._free(item) if isinstance(item, _Freed) else [item]
        if self._failure and not ended:  # What came before it is stored first.
            raise self._failure
        return ended

    def _attend(self, worker: Worker, jobs: Sequence[Job]) -> None:
        left, failure = {job.run.key: job for job in jobs}, None
        try:
            worker.run(jobs, lambda job, outcome: self._news.put((left.pop(job.run.key), outcome)))
        except Exception as error:
            failure = error
        self._news.put(_Freed(worker, list(left.values()), failure))

    def _free(self, freed: _Freed) -> list[Ended]:
        (worker, left, error), place = freed, _place_of(freed.worker)
        if error is None:
            self._idle[place].append(worker)
        elif isinstance(error, BackendError):
            # A broken GPU would otherwise fail the remaining runs before others take them.
            self._usable[place].remove(worker)
            needs_gpu = any(job.settings.get("backend") == "cuda" for job in left)
            if not self.size or (needs_gpu and not self._usable["gpu"]):
                self._failure = self._failure or error
            elif place == "gpu":
                _log.warning("Going on without GPU %d: %s", worker.slot.device, error)
        else:
            raise error
        return [(job, None) for job in left]

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
        self._waiters.shutdown()


def _place_of(worker: Worker) -> Place:
    return "cpu" if worker.slot.device is None else "gpu"
