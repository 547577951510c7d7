"""Reads a sweep's instances again, as its runs had them.

The folder keeps no path of the machine, so files are looked for nearby and known by their digests.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.studies.sweeps.best_known import ELIDED
from gpusolve.studies.sweeps.experiment import (
    Experiment,
    InstanceFile,
    SweepRun,
    digest,
    file_content,
    side_file,
)
from gpusolve.studies.sweeps.loading import load
from gpusolve.studies.sweeps.reading import side_files
from gpusolve.studies.sweeps.record import Job


class SweptInstances:
    """A folder may come from anyone, so the only rules that are run are those of `rules_file`."""

    def __init__(self, experiment: Experiment, folder: Path, rules_file: Path | None) -> None:
        self._experiment, self._rules_file = experiment, rules_file
        self._homes = [folder, Path(), *folder.absolute().parents]
        self._sides: dict[int, dict[str, bytes]] = {}
        self._latest: tuple[InstanceFile, bytes] | None = None

    def instance(self, item: InstanceFile, variant: int, hint: Path) -> Instance:
        """As that variant read it. `hint` may be its file."""
        settings = self._experiment.settings(variant)
        if not self._latest or self._latest[0] != item:
            fix = "put its path in the instance column, or run this in the sweep file's folder"
            self._latest = (
                item,
                self._find(
                    item.file, hint, lambda data: digest(data, item.conversion) == item.digest, fix
                ),
            )
        if variant not in self._sides:
            named = side_files(settings).items()
            self._sides[variant] = {key: self._side(key, file, hint) for key, file in named}
        job = Job(SweepRun(item, variant, 0, ""), settings, self._latest[1], self._sides[variant])
        return load(job).instance

    def _side(self, option: str, file: str, hint: Path) -> bytes:
        wanted = self._experiment.side_files.get(file)
        if option != "rules":
            fix = "run this in the sweep file's folder"
            near = hint.parent / Path(file).name
            return self._find(file, near, lambda data: digest(data) == wanted, fix)
        if self._rules_file is None:
            raise InputError(f"the sweep had the rules {file}; give them with --rules FILE.py")
        content, found = side_file(Path(), option, str(self._rules_file))
        if found != wanted:
            raise InputError(f"{self._rules_file} does not hold the rules that the sweep had")
        return content

    def _find(self, file: str, hint: Path, is_it: Callable[[bytes], bool], fix: str) -> bytes:
        name = Path(file.removeprefix(ELIDED)).expanduser()
        paths: Iterable[Path] = (hint, *(home / name for home in self._homes), hint.parent / name)
        present = [path for path in paths if path.is_file()]
        for path in present:
            if is_it(content := file_content(Path(), str(path))):
                return content
        lack = f"{present[0]} is not as the sweep had it" if present else "it is not found"
        raise InputError(f"pricing the plan needs {file}, but {lack}; {fix}")
