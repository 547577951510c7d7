"""Reads a sweep's instances again, as its runs had them.

The folder keeps no path of the machine, so files are looked for nearby and known by their digests.
"""

import pickle
from collections.abc import Callable
from pathlib import Path

from gpusolve.formats.native.rule_file import read_rules
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.studies.sweeps.best_known import ELIDED
from gpusolve.studies.sweeps.experiment import (
    Experiment,
    InstanceFile,
    SweepRun,
    digest,
    file_content,
    marks_of,
    side_file,
)
from gpusolve.studies.sweeps.loading import load
from gpusolve.studies.sweeps.reading import side_files, side_name
from gpusolve.studies.sweeps.record import Job
from gpusolve.studies.sweeps.settings import Settings, without


class SweptInstances:
    """A folder may come from anyone, so the only rules that are run are those of `rules_file`."""

    def __init__(self, experiment: Experiment, folder: Path, rules_file: Path | None) -> None:
        self._experiment, self._rules_file = experiment, rules_file
        self._homes = [folder, Path(), *folder.absolute().parents]
        self._sides: dict[int, dict[str, bytes]] = {}
        self._latest: dict[InstanceFile, tuple[bytes, bytes]] = {}

    def instance(self, item: InstanceFile, variant: int, hint: Path) -> Instance:
        """As that variant read it. `hint` may be its file."""
        settings = without(self._experiment.settings(variant), ["algorithm"])
        if item not in self._latest:
            self._latest = {item: self._content_and_rules(item, hint)}
        if variant not in self._sides:
            options = side_files(settings)
            self._sides[variant] = {each: self._side(settings, each, hint) for each in options}
        content, rules = self._latest[item]
        run = SweepRun(item, variant, 0, "")
        return load(Job(run, settings, content, self._sides[variant], rules=rules)).instance

    def _content_and_rules(self, item: InstanceFile, hint: Path) -> tuple[bytes, bytes]:
        """An instance that a program gave as an object may have had rules of its own."""
        rules = read_rules(self._rules_file) if item.given and self._rules_file else ()
        fix = "put its path in the instance column, or run this in the sweep file's folder"
        if item.given:
            fix = "if it had own rules, give them with --rules FILE.py"

        def is_plain(data: bytes) -> bool:
            return digest(data, item.conversion) == item.digest

        def is_it(data: bytes) -> bool:
            return is_plain(data) or digest(data + marks_of(rules)) == item.digest

        content = self._find(item.file, hint, is_it, fix)
        return content, b"" if is_plain(content) else pickle.dumps(rules)

    def _side(self, settings: Settings, option: str, hint: Path) -> bytes:
        file = str(settings[option])
        wanted = self._experiment.side_files.get(side_name(settings, option))
        if option != "rules":
            fix = "run this in the sweep file's folder"
            near = hint.parent / Path(file).name
            return self._find(file, near, lambda data: digest(data) == wanted, fix)
        if self._rules_file is None:
            raise InputError(f"the sweep had the rules {file}; give them with --rules FILE.py")
        content, found = side_file(Path(), settings | {option: str(self._rules_file)}, option)
        if found != wanted:
            raise InputError(f"{self._rules_file} does not hold the rules that the sweep had")
        return content

    def _find(self, file: str, hint: Path, is_it: Callable[[bytes], bool], fix: str) -> bytes:
        name = Path(file.removeprefix(ELIDED)).expanduser()
        paths = (hint, *(home / name for home in self._homes), hint.parent / name)
        present = [path for path in paths if path.is_file()]
        for path in present:
            if is_it(content := file_content(Path(), str(path))):
                return content
        lack = f"{present[0]} is not as the sweep had it" if present else "it is not found"
        raise InputError(f"pricing the plan needs {file}, but {lack}; {fix}")
