"""Packs a run with the content of its files."""

from pathlib import Path

from gpusolve.formats.native.read_options import ReadWith, stored_options
from gpusolve.model.errors import InputError
from gpusolve.studies.sweeps.experiment import Experiment, InstanceFile, SweepRun, digest, side_file
from gpusolve.studies.sweeps.grids import as_path
from gpusolve.studies.sweeps.reading import reading_arguments, side_files, side_name
from gpusolve.studies.sweeps.record import Job
from gpusolve.studies.sweeps.settings import Settings
from gpusolve.studies.sweeps.store import Store


class Packer:
    """Jobs of one instance that follow each other hold the same bytes, which then travel once."""

    def __init__(self, experiment: Experiment, store: Store) -> None:
        self._experiment, self._store = experiment, store
        self._content: tuple[str, bytes] = ("", b"")
        self._side_contents: dict[str, bytes] = {}

    def job(self, run: SweepRun) -> Job:
        settings = self._experiment.settings(run.variant)
        sides = {option: self._read_side_file(settings, option) for option in side_files(settings)}
        given = self._experiment.given.get(run.instance.digest)
        if given and not (self._store.folder / run.instance.file).exists():
            self._store.keep_generated(run.instance.file, given.content)
        content = given.content if given else self._read(run.instance)
        read_with = self._read_with(run.instance, settings)
        return Job(run, settings, content, sides, read_with, given.rules if given else b"")

    def _read(self, instance: InstanceFile) -> bytes:
        if self._content[0] != instance.digest:
            content = instance.content(self._experiment.folder)
            _require_unchanged(instance.file, digest(content, instance.conversion), instance.digest)
            if instance.generation:
                self._store.keep_generated(instance.file, content)
            self._content = instance.digest, content
        return self._content[1]

    def _read_with(self, instance: InstanceFile, settings: Settings) -> ReadWith:
        """A converted instance is not what its file holds under any options."""
        if instance.conversion:
            return {}
        folder = Path(self._experiment.folder)
        tables = {key: folder / as_path(file, key) for key, file in side_files(settings).items()}
        options = reading_arguments(settings) | tables
        for code in ("rules", "algorithm"):
            options.pop(code, None)
        home = folder if instance.has_own_file else self._store.folder
        return stored_options(home / instance.file, options)

    def _read_side_file(self, settings: Settings, option: str) -> bytes:
        if (name := side_name(settings, option)) not in self._side_contents:
            experiment = self._experiment
            content, now = side_file(experiment.folder, settings, option)
            _require_unchanged(str(settings[option]), now, experiment.side_files[name])
            self._side_contents[name] = content
        return self._side_contents[name]


def _require_unchanged(file: str, now: str, before: str) -> None:
    if now != before:
        raise InputError(f"{file}: changed during the sweep; run it again")
