"""A sweep's folder. Files are named by run keys and generators: no user's text reaches a path."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from filelock import FileLock, Timeout

from gpusolve.model.errors import InputError, located
from gpusolve.studies.sweeps.experiment import (
    Experiment,
    InstanceFile,
    SweepRun,
    digest,
    file_content,
)
from gpusolve.studies.sweeps.manifest import manifest
from gpusolve.studies.sweeps.record import Outcome, RunRecord, plan_details
from gpusolve.studies.sweeps.settings import idle_settings, solve_arguments, without
from gpusolve.system.files import DRAFTS, PathLike, write_atomically
from gpusolve.system.outputs import OutputKind, head_of

FORMAT = 1
_MANIFEST, _RESULTS, _RUNS, _PLANS, _LOCK = "sweep.json", "results.csv", "runs", "plans", ".lock"
_GENERATED = "generated-instances"
_RUN_FILE = re.compile(r"[0-9a-f]{24}\.json")

_Stored = TypeVar("_Stored", Experiment, RunRecord)
_log = logging.getLogger("gpusolve")


class Store:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self.results = self.folder / _RESULTS

    @contextmanager
    def writing(self, experiment: Experiment, force: bool = False) -> Iterator[None]:
        """Wait until no other sweep has the folder, and make `experiment` its current sweep."""
        self.require(experiment, force)
        try:
            for name in (_RUNS, _PLANS):
                (self.folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot be the output folder: {error.strerror}"
            ) from None
        with _locked(self.folder / _LOCK):
            for name in (_RUNS, _PLANS):
                for draft in (self.folder / name).glob(DRAFTS):
                    draft.unlink(missing_ok=True)
            if earlier := _read(self.folder / _MANIFEST, Experiment):
                self._drop_idle_parameters(earlier)
            _write(self.folder / _MANIFEST, manifest(experiment))
            for instance in self._generated_otherwise(experiment):
                self.keep_generated(instance.file, instance.content(self.folder))
            yield

    def require(self, experiment: Experiment, force: bool) -> None:
        """Raise `InputError` if the sweep would replace a file that is not a sweep's own."""
        guard = experiment.guard(force)
        for name, kind in ((_MANIFEST, _A_MANIFEST), (_RESULTS, _A_TABLE)):
            if (self.folder / name).exists():
                _read(self.folder / _MANIFEST, Experiment)  # Refuses a newer format.
                guard.require(self.folder / name, kind)
        kind = OutputKind("this is not the instance that the sweep generated", self._was_solved)
        for instance in self._generated_otherwise(experiment):
            guard.require(self.folder / instance.file, kind, instance.content(self.folder))

    def experiment(self) -> Experiment:
        experiment = _read(self.folder / _MANIFEST, Experiment)
        if experiment is None:
            raise InputError(
                f"{self.folder}: holds no sweep ({_MANIFEST} is missing or damaged); "
                "name the folder that `gpusolve sweep -o` wrote"
            )
        return experiment

    def records(self, runs: Iterable[SweepRun]) -> dict[str, RunRecord]:
        """Those of `runs` that are stored whole, by key. A damaged one counts as not run."""
        found = {}
        for key in dict.fromkeys(run.key for run in runs):
            record = _read(self.folder / _RUNS / f"{key}.json", RunRecord)
            if record and (record.status == "failed" or _is_whole(self.folder / plan_file(key))):
                found[key] = self._completed(key, record)
        return found

    def plan(self, key: str) -> str:
        return (self.folder / plan_file(key)).read_text(encoding="utf-8")

    def add(self, key: str, outcome: Outcome) -> None:
        """The record goes last: until it is there, the run has not happened."""
        record = self.folder / _RUNS / f"{key}.json"
        if outcome.plan is not None:
            record.unlink(missing_ok=True)
            write_atomically(self.folder / plan_file(key), outcome.plan)
        _write(record, msgspec.to_builtins(outcome.record))

    def keep_generated(self, file: str, content: bytes) -> None:
        """So that `check` and `plot` can be given the instance of a stored plan."""
        with suppress(OSError):  # The write says what is wrong.
            (self.folder / _GENERATED).mkdir(exist_ok=True)
            if (self.folder / file).read_bytes() == content:
                return
        write_atomically(self.folder / file, content)

    def _drop_idle_parameters(self, earlier: Experiment) -> None:
        """Up to 0.2.0, a run's key could hold a parameter with no effect. Such a run is stored
        again without it, so that it still counts."""
        is_set = [bool(solve_arguments(each)["parameters"]) for each in earlier.all_settings()]
        runs = {run.key: run for run in earlier.runs() if is_set[run.variant]}
        for key, record in self.records(runs.values()).items():
            if record.status == "ok" and (
                idle := idle_settings(record.settings, record.population)
            ):
                settings = without(record.settings, idle)
                new = earlier.key(runs[key], settings)
                if not (self.folder / _RUNS / f"{new}.json").exists():
                    renamed = msgspec.structs.replace(record, settings=settings)
                    self.add(new, Outcome(renamed, self.plan(key)))

    def _completed(self, key: str, record: RunRecord) -> RunRecord:
        if record.status == "ok" and record.routes is None:
            with suppress(OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
                details = plan_details(json.loads((self.folder / plan_file(key)).read_bytes()))
                return msgspec.convert(msgspec.structs.asdict(record) | details, RunRecord)
        return record

    def _generated_otherwise(self, experiment: Experiment) -> Iterator[InstanceFile]:
        """The generated instances whose file in the folder holds something else."""
        for instance in experiment.instances:
            is_there = instance.generation and (self.folder / instance.file).is_file()
            if is_there and digest(file_content(self.folder, instance.file)) != instance.digest:
                yield instance

    def _was_solved(self, instance: Path) -> bool:
        """Another version may have generated it differently."""
        held = digest(instance.read_bytes())
        records = (_read(path, RunRecord) for path in self.folder.glob(f"{_RUNS}/*.json"))
        return any(record and record.instance_sha256 == held for record in records)


def plan_file(key: str) -> str:
    return f"{_PLANS}/{key}.json"


def generated_file(name: str) -> str:
    return f"{_GENERATED}/{name}.json"


def is_stored(path: Path) -> bool:
    """Whether a sweep wrote this file, which a pattern like **/*.json must then pass over."""
    if path.name in (_MANIFEST, _RESULTS):
        return (path.parent / _RUNS).is_dir()
    is_of_run = path.parent.name in (_RUNS, _PLANS) and _RUN_FILE.fullmatch(path.name) is not None
    is_inside = is_of_run or path.parent.name == _GENERATED
    return is_inside and (path.parent.parent / _MANIFEST).is_file()


class _StoredPlan(msgspec.Struct):
    routes: list[msgspec.Raw]


def _is_whole(plan: Path) -> bool:
    try:
        msgspec.json.decode(plan.read_bytes().decode(), type=_StoredPlan)
    except (OSError, ValueError, RecursionError):
        return False
    return True


def _is_manifest(path: Path) -> bool:
    """Even one that is cut short."""
    head = head_of(path)
    openings = b'{"format": 1, "instances": [{"file": ', b'{"format": 1, "folder": '
    is_begun = any(opening.startswith(head[: len(opening)]) for opening in openings)
    return is_begun or _read(path, Experiment) is not None


def _is_table(path: Path) -> bool:
    """Even one that is cut short."""
    header, line_end, _ = head_of(path).partition(b"\n")
    opening = b"instance,seed,"
    is_begun = not line_end and opening.startswith(header[: len(opening)])
    return is_begun or b"instance_sha256" in header


_A_MANIFEST = OutputKind("this file was not written by a sweep", _is_manifest)
_A_TABLE = OutputKind("this file was not written by a sweep", _is_table)


def _write(path: Path, fields: dict[str, Any]) -> None:
    # The standard encoder, because it keeps file names that are not valid Unicode.
    write_atomically(path, json.dumps({"format": FORMAT, **fields}) + "\n")


def _read(path: Path, kind: type[_Stored]) -> _Stored | None:
    try:
        fields = json.loads(path.read_bytes())
        newer = fields["format"] > FORMAT
        if not newer:
            return msgspec.convert(fields, kind)
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return None
    with located(path):
        raise InputError(f"format {fields['format']} is newer than this gpusolve reads; upgrade it")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    lock = FileLock(path)
    try:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            _log.warning("Another sweep is writing to %s. Waiting for it to end.", path.parent)
            lock.acquire()
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be the output folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
