"""Runs what a sweep's folder still lacks."""

import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from gpusolve.model.arguments import as_whole
from gpusolve.model.errors import InputError
from gpusolve.studies.sweeps.backlog import Backlog
from gpusolve.studies.sweeps.cluster import ClusterPool
from gpusolve.studies.sweeps.definition import Definition, read_experiment
from gpusolve.studies.sweeps.estimate import Durations, Estimate
from gpusolve.studies.sweeps.experiment import Experiment, SweepRun
from gpusolve.studies.sweeps.grids import given_path
from gpusolve.studies.sweeps.jobs import Packer
from gpusolve.studies.sweeps.notices import Notices
from gpusolve.studies.sweeps.pool import LocalPool, Pool
from gpusolve.studies.sweeps.record import Job, Outcome
from gpusolve.studies.sweeps.repeats import Repeats, repeated
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.slots import local_slots
from gpusolve.studies.sweeps.store import Store
from gpusolve.system.files import PathLike, write_atomically
from gpusolve.system.signals import finished_first, stoppable

# results.csv is rewritten whole, so a long one is brought up to date less often.
_TABLE_SHARE_OF_TIME = 0.02
_POLL_SECONDS = 1.0
_MOST_BYTES_IN_A_BATCH = 32 << 20  # of instance files, since a worker reads them all at once


@dataclass(frozen=True)
class SweepProgress:
    """`done` includes the runs `stored` before this start, and the `failed` ones."""

    total: int
    done: int
    stored: int
    failed: int
    seconds_left: float | None


Callback = Callable[[SweepProgress], object]


@dataclass(frozen=True)
class Placement:
    """Where the runs go. With nothing given: every GPU, or else every core. At most `batch` of
    them share a worker's launches."""

    workers: int | None = None
    devices: Sequence[int] | None = None
    scheduler: str | None = None
    batch: int | None = None

    def __post_init__(self) -> None:
        places = "workers", "devices", "scheduler"
        given = [name for name in places if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each say where to run; give only one")
        if self.workers is not None and not (isinstance(self.workers, int) and self.workers > 0):
            raise InputError(f"workers: must be a whole number, 1 or more, not {self.workers!r}")
        if self.devices is not None and not isinstance(self.devices, Collection):
            raise InputError(f"devices: must be a list of GPU numbers, not {self.devices!r}")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise InputError("scheduler: the address is empty; write tcp://HOST:PORT")
        if self.batch is not None:
            as_whole("batch", self.batch, 1)

    def open(self, experiment: Experiment) -> Pool:
        if self.scheduler is not None:
            return ClusterPool(self.scheduler)
        return LocalPool(local_slots(experiment.all_settings(), self.workers, self.devices))


def sweep(
    definition: Definition,
    output: PathLike,
    *,
    workers: int | None = None,
    devices: Sequence[int] | None = None,
    scheduler: str | None = None,
    batch: int | None = None,
    callback: Callback | None = None,
    force: bool = False,
) -> list[dict[str, Any]]:
    """Solve instances x grid x seeds into the folder `output`, and return results.csv's rows.

    `definition` is a sweep file, or a mapping with the same keys, whose `instances` may also be
    `Instance` objects. Runs that the folder already holds are not repeated.
    They go to `workers` CPU processes, to the GPUs in `devices`, or to the Dask cluster at
    `scheduler`; by default to every GPU, or else to every core. At most `batch` runs share a
    worker's launches, which changes no plan. `callback` gets `.total`, `.done`, `.stored`,
    `.failed` and `.seconds_left`. No `__main__` guard is needed.
    A file in the folder that no sweep wrote is replaced only with `force`.
    """
    placement = Placement(workers, devices, scheduler, batch)
    return run_experiment(
        read_experiment(definition), output, placement, callback, force=force
    ).rows()


@stoppable()
def run_experiment(
    experiment: Experiment,
    output: PathLike,
    placement: Placement,
    callback: Callback | None,
    notices: Notices | None = None,
    force: bool = False,
) -> Results:
    if callback is not None and not callable(callback):
        raise InputError(f"callback: must be a function, not {callback!r}")
    store, notices = Store(given_path(output, "output")), notices or Notices()
    with closing(placement.open(experiment)) as pool, store.writing(experiment, force):
        sweeper = _Sweeper(Results(experiment, store), store, pool, notices, placement.batch)
        try:
            sweeper.run(callback or (lambda _: None))
        finally:
            sweeper.write_table()
    return sweeper.results


class _Sweeper:
    def __init__(
        self, results: Results, store: Store, pool: Pool, notices: Notices, batch: int | None
    ) -> None:
        self.results = results
        self._store = store
        self._pool = pool
        self._notices = notices
        self._packer = Packer(results.experiment, store)
        self._repeats, self._durations = Repeats(results), Durations(results)
        to_solve = self._repeats.to_solve
        self._backlog = Backlog(results.experiment, to_solve, self._durations, batch)
        self._estimate = Estimate(to_solve, self._durations, self._backlog.demands)
        self._unstored: deque[tuple[SweepRun, Outcome]] = deque()
        self._to_do = len(results.pending())
        self._done = self._failed = 0  # These count repeats,
        self._ended = self._solved = 0  # and these do not.
        self._started = time.monotonic()
        self._last_ended = self._table_due = self._started
        self._table_stale = True

    def run(self, callback: Callback) -> None:
        for run, record in self.results.finished():
            self._notices.after(run.instance, record)
            if record.status == "ok" and run.key in self._repeats.of:
                self._repeat(run, Outcome(record, self._store.plan(run.key)))
        try:
            self._fill_pool()
            while self._done < self._to_do:
                if self._table_stale and time.monotonic() >= self._table_due:
                    self.write_table()
                callback(self._progress())
                self._collect(0.0 if self._unstored else _POLL_SECONDS)
                self._fill_pool()  # First, so that no worker waits for the disk.
                if self._unstored:
                    self._store_next()
        finally:
            with finished_first():  # A GPU's batch may end hundreds of runs at once.
                while self._unstored:
                    self._store_next()
        callback(self._progress())

    def write_table(self) -> None:
        before = time.monotonic()
        write_atomically(self._store.results, self.results.to_csv())
        self._table_due = before + (time.monotonic() - before) / _TABLE_SHARE_OF_TIME
        self._table_stale = False

    def _fill_pool(self) -> None:
        while taken := self._backlog.take(self._pool):
            runs, crew = taken
            if jobs := self._jobs(runs):
                self._pool.submit(jobs, crew.place)

    def _jobs(self, runs: Sequence[SweepRun]) -> list[Job]:
        """In the order of their instances, each of which is then read once."""
        jobs: list[Job] = []
        turns = {each: turn for turn, each in enumerate(dict.fromkeys(r.instance for r in runs))}
        size = 0
        for run in sorted(runs, key=lambda run: (turns[run.instance], run.variant)):
            is_new = not jobs or jobs[-1].run.instance != run.instance
            if is_new and size > _MOST_BYTES_IN_A_BATCH:
                self._backlog.put(run)
                continue
            try:
                jobs.append(self._packer.job(run))
            except InputError as error:
                settings = self.results.experiment.settings(run.variant)
                self._end(run, Job(run, settings, b"").failed(str(error)))
            else:
                size += len(jobs[-1].content) * is_new
        return jobs

    def _collect(self, seconds: float) -> None:
        for job, outcome in self._pool.collect(seconds):
            if outcome is None:
                self._backlog.put(job.run)
            else:
                self._end(job.run, outcome)

    def _end(self, run: SweepRun, outcome: Outcome) -> None:
        self._unstored.append((run, outcome))
        self._repeat(run, outcome)
        self._durations.add(run, outcome.record)
        self._ended += 1
        self._solved += outcome.record.status == "ok"
        self._last_ended = time.monotonic()

    def _repeat(self, run: SweepRun, outcome: Outcome) -> None:
        others = self._repeats.of.pop(run.key, ())
        self._unstored.extend((other, repeated(outcome, other)) for other in others)

    def _store_next(self) -> None:
        run, outcome = self._unstored[0]
        self._store.add(run.key, outcome)
        self.results.records[run.key] = outcome.record
        self._unstored.popleft()  # Only now, in case of Ctrl-C.
        self._notices.after(run.instance, outcome.record)
        self._done += 1
        self._failed += outcome.record.status == "failed"
        self._table_stale = True

    def _progress(self) -> SweepProgress:
        total = len(self.results.runs)
        stored = total - self._to_do
        return SweepProgress(total, stored + self._done, stored, self._failed, self._seconds_left())

    def _seconds_left(self) -> float | None:
        """By the estimate until every worker has ended two runs, and then by the pace so far."""
        solved, left = self._solved, len(self._repeats.to_solve) - self._ended
        if not left:
            return 0.0
        if not self._estimate.unknown and solved < 2 * max(1, self._pool.size):
            end = self._started + self._estimate.seconds_on(self._pool)
        elif solved:
            end = self._last_ended + (self._last_ended - self._started) * left / solved
        else:
            return None
        return max(0.0, end - time.monotonic())
