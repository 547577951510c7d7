"""Runs what a sweep's folder still lacks."""

import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpusolve.formats.native.read_options import ReadWith, stored_options
from gpusolve.model.errors import InputError
from gpusolve.studies.sweeps.cluster import ClusterPool
from gpusolve.studies.sweeps.definition import Definition, read_experiment
from gpusolve.studies.sweeps.estimate import estimate
from gpusolve.studies.sweeps.experiment import Experiment, InstanceFile, SweepRun, digest, side_file
from gpusolve.studies.sweeps.grids import as_path, given_path
from gpusolve.studies.sweeps.notices import Notices
from gpusolve.studies.sweeps.pool import LocalPool, Pool
from gpusolve.studies.sweeps.reading import reading_arguments, side_files, side_name
from gpusolve.studies.sweeps.record import Job, Outcome
from gpusolve.studies.sweeps.results import Results
from gpusolve.studies.sweeps.settings import Settings
from gpusolve.studies.sweeps.slots import local_slots
from gpusolve.studies.sweeps.store import Store
from gpusolve.system.files import PathLike, write_atomically
from gpusolve.system.signals import stoppable

# results.csv is rewritten whole, so a long one is brought up to date less often.
_TABLE_SHARE_OF_TIME = 0.02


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
    """Where the runs go. With nothing given: every GPU, or else every core."""

    workers: int | None = None
    devices: Sequence[int] | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        given = [name for name, value in vars(self).items() if value is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each say where to run; give only one")
        if self.workers is not None and not (isinstance(self.workers, int) and self.workers > 0):
            raise InputError(f"workers: must be a whole number, 1 or more, not {self.workers!r}")
        if self.devices is not None and not isinstance(self.devices, Collection):
            raise InputError(f"devices: must be a list of GPU numbers, not {self.devices!r}")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise InputError("scheduler: the address is empty; write tcp://HOST:PORT")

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
    callback: Callback | None = None,
    force: bool = False,
) -> list[dict[str, Any]]:
    """Solve instances x grid x seeds into the folder `output`, and return results.csv's rows.

    `definition` is a sweep file, or a mapping with the same keys, whose `instances` may also be
    `Instance` objects. Runs that the folder already holds are not repeated.
    They go to `workers` CPU processes, to the GPUs in `devices`, or to the
    Dask cluster at `scheduler`; by default to every GPU, or else to every core. `callback` gets
    `.total`, `.done`, `.stored`, `.failed` and `.seconds_left`. No `__main__` guard is needed.
    A file in the folder that no sweep wrote is replaced only with `force`.
    """
    placement = Placement(workers, devices, scheduler)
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
        sweeper = _Sweeper(Results(experiment, store), store, pool, notices)
        try:
            sweeper.run(callback or (lambda _: None))
        finally:
            sweeper.write_table()
    return sweeper.results


class _Sweeper:
    def __init__(self, results: Results, store: Store, pool: Pool, notices: Notices) -> None:
        self.results = results
        self._store = store
        self._pool = pool
        self._notices = notices
        self._waiting = deque(results.pending())
        self._to_do = len(self._waiting)
        self._done = 0
        self._failed = 0
        self._estimate = estimate(results)
        self._started = time.monotonic()
        self._last_ended = self._table_due = self._started
        self._table_stale = True
        self._content: tuple[str, bytes] = ("", b"")
        self._side_contents: dict[str, bytes] = {}

    def run(self, callback: Callback) -> None:
        for run, record in self.results.finished():
            self._notices.after(run.instance, record)
        self._fill_pool()
        while self._done < self._to_do:
            if self._table_stale and time.monotonic() >= self._table_due:
                self.write_table()
            callback(self._progress())
            ended = self._pool.collect()
            self._waiting.extendleft(job.run for job, outcome in ended if outcome is None)
            try:
                self._fill_pool()  # First, so that no worker waits for the disk.
            finally:
                for job, outcome in ended:
                    if outcome is not None:
                        self._keep(job.run, outcome)
        callback(self._progress())

    def write_table(self) -> None:
        before = time.monotonic()
        write_atomically(self._store.results, self.results.to_csv())
        self._table_due = before + (time.monotonic() - before) / _TABLE_SHARE_OF_TIME
        self._table_stale = False

    def _fill_pool(self) -> None:
        while self._waiting and self._pool.has_room():
            run = self._waiting.popleft()
            settings = self.results.experiment.settings(run.variant)
            try:
                job = self._job(run, settings)
            except InputError as error:
                self._keep(run, Job(run, settings, b"").failed(str(error)))
            else:
                self._pool.submit(job)

    def _job(self, run: SweepRun, settings: Settings) -> Job:
        sides = {option: self._read_side_file(settings, option) for option in side_files(settings)}
        given = self.results.experiment.given.get(run.instance.digest)
        if given and not (self._store.folder / run.instance.file).exists():
            self._store.keep_generated(run.instance.file, given.content)
        content = given.content if given else self._read(run.instance)
        read_with = self._read_with(run.instance, settings)
        return Job(run, settings, content, sides, read_with, given.rules if given else b"")

    def _read(self, instance: InstanceFile) -> bytes:
        if self._content[0] != instance.digest:
            content = instance.content(self.results.experiment.folder)
            _require_unchanged(instance.file, digest(content, instance.conversion), instance.digest)
            if instance.generation:
                self._store.keep_generated(instance.file, content)
            self._content = instance.digest, content
        return self._content[1]

    def _read_with(self, instance: InstanceFile, settings: Settings) -> ReadWith:
        """A converted instance is not what its file holds under any options."""
        if instance.conversion:
            return {}
        folder = Path(self.results.experiment.folder)
        tables = {key: folder / as_path(file, key) for key, file in side_files(settings).items()}
        options = reading_arguments(settings) | tables
        for code in ("rules", "algorithm"):
            options.pop(code, None)
        home = folder if instance.has_own_file else self._store.folder
        return stored_options(home / instance.file, options)

    def _read_side_file(self, settings: Settings, option: str) -> bytes:
        if (name := side_name(settings, option)) not in self._side_contents:
            experiment = self.results.experiment
            content, now = side_file(experiment.folder, settings, option)
            _require_unchanged(str(settings[option]), now, experiment.side_files[name])
            self._side_contents[name] = content
        return self._side_contents[name]

    def _keep(self, run: SweepRun, outcome: Outcome) -> None:
        self._store.add(run.key, outcome)
        self.results.records[run.key] = outcome.record
        self._notices.after(run.instance, outcome.record)
        self._done += 1
        self._failed += outcome.record.status == "failed"
        self._last_ended = time.monotonic()
        self._table_stale = True

    def _progress(self) -> SweepProgress:
        total = len(self.results.runs)
        stored = total - self._to_do
        return SweepProgress(total, stored + self._done, stored, self._failed, self._seconds_left())

    def _seconds_left(self) -> float | None:
        """By the estimate until every worker has ended two runs, and then by the pace so far."""
        solved, left = self._done - self._failed, self._to_do - self._done
        if not left:
            return 0.0
        size = max(1, self._pool.size)
        if not self._estimate.unknown and solved < 2 * size:
            end = self._started + self._estimate.seconds / min(size, self._to_do)
        elif solved:
            end = self._last_ended + (self._last_ended - self._started) * left / solved
        else:
            return None
        return max(0.0, end - time.monotonic())


def _require_unchanged(file: str, now: str, before: str) -> None:
    if now != before:
        raise InputError(f"{file}: changed during the sweep; run it again")
