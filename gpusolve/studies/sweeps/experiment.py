"""What a sweep consists of: instances x variants x seeds."""

import hashlib
import json
import os
import pickle
from collections.abc import Iterable
from pathlib import Path

from msgspec import Struct, field

from gpusolve.algorithms.own.source import file_and_name
from gpusolve.formats.native.instances import instance_to_json
from gpusolve.formats.native.rule_file import RuleFile, read_rules
from gpusolve.formats.text import MAX_FILE_BYTES, read_text
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance
from gpusolve.model.rules.traced import Traced
from gpusolve.studies.sweeps.expectations import Paper
from gpusolve.studies.sweeps.reading import path_of_side, rule_arguments, side_files, side_name
from gpusolve.studies.sweeps.recipes import Conversion, Recipe
from gpusolve.studies.sweeps.settings import LABEL, Settings, labels, without
from gpusolve.system.files import PathLike
from gpusolve.system.outputs import Guard

MAX_RUNS = 100_000


class InstanceFile(Struct, frozen=True, omit_defaults=True):
    """`file` is as the sweep file names it, or else the copy in the output folder. `digest` is the
    SHA-256 of its content, and of any conversion or own rules. `given` is the name of an instance
    that a program gave as an object."""

    file: str
    digest: str
    generation: Recipe | None = None
    conversion: Conversion | None = None
    given: str | None = None

    @property
    def has_own_file(self) -> bool:
        return self.generation is None and self.given is None

    @property
    def stem(self) -> str:
        if self.given:
            return self.given
        return Path(self.file).stem + (self.conversion.suffix if self.conversion else "")

    def content(self, folder: PathLike) -> bytes:
        if self.generation:
            return native_content(self.generation.instance())
        return file_content(folder, self.file)


class Given(Struct, frozen=True):
    """An instance object as it travels: native JSON, and its traced rules pickled."""

    content: bytes
    rules: bytes


class SweepRun(Struct, frozen=True):
    """`key` depends on the files' content, the seed and the settings other than `label`."""

    instance: InstanceFile
    variant: int
    seed: int
    key: str


class Experiment(Struct, frozen=True, kw_only=True):
    """A variant is one combination of the grid. It overrides `fixed`.

    `side_files` has the digest of each file that a setting names. Files are named from `folder`,
    `inputs` has the role of each that is read, and `given` the instance objects by their digests;
    a sweep's folder stores none of those three.
    """

    instances: tuple[InstanceFile, ...]
    fixed: Settings
    variants: tuple[Settings, ...]
    seeds: tuple[int, ...]
    best_known: dict[str, float]
    best_vehicles: dict[str, float] = field(default_factory=dict)
    side_files: dict[str, str] = field(default_factory=dict)
    claims: tuple[str, ...] = ()
    paper: Paper | None = None
    folder: str = ""
    inputs: dict[str, str] = field(default_factory=dict)
    given: dict[str, Given] = field(default_factory=dict)

    def guard(self, force: bool) -> Guard:
        return Guard(force, {Path(path): role for path, role in self.inputs.items()})

    @property
    def grid_keys(self) -> list[str]:
        return list(dict.fromkeys(key for variant in self.variants for key in variant))

    def settings(self, variant: int) -> Settings:
        return self.fixed | self.variants[variant]

    def all_settings(self) -> list[Settings]:
        return [self.fixed | variant for variant in self.variants]

    def labels(self) -> list[str]:
        """Each variant's name in tables and figures."""
        return labels(self.variants, self.fixed.get(LABEL))

    def runs(self) -> list[SweepRun]:
        variants = [self._identity(settings) for settings in self.all_settings()]
        return [
            SweepRun(instance, variant, seed, _key(instance, seed, text))
            for instance in self.instances
            for variant, text in enumerate(variants)
            for seed in self.seeds
        ]

    def key(self, run: SweepRun, settings: Settings) -> str:
        """That which the run would have under other settings."""
        return _key(run.instance, run.seed, self._identity(settings))

    def _identity(self, settings: Settings) -> str:
        contents = {key: self.side_files[side_name(settings, key)] for key in side_files(settings)}
        return json.dumps(without(settings, [LABEL]) | contents, sort_keys=True)


def _key(instance: InstanceFile, seed: int, identity: str) -> str:
    return digest(f"{instance.digest} {seed} {identity}".encode())[:24]


def require_within_limit(instances: int, variants: int, seeds: int) -> None:
    if (runs := instances * variants * seeds) > MAX_RUNS:
        raise InputError(
            f"{instances:,} instances x {variants:,} settings x {seeds:,} seeds make {runs:,} "
            f"runs, over the limit of {MAX_RUNS:,}; split the sweep"
        )


def digest(content: bytes, conversion: Conversion | None = None) -> str:
    hashed = hashlib.sha256(content)
    if conversion:
        hashed.update(f"\0as {conversion.family} {conversion.seed}".encode())
    return hashed.hexdigest()


def native_content(instance: Instance) -> bytes:
    return instance_to_json(instance).encode()


def side_file(folder: PathLike, settings: Settings, option: str) -> tuple[bytes, str]:
    """What a worker gets of a file that a setting names, and its digest.

    Rules go as traced. So no worker runs their code, and a run is known by what its rules work
    out, whatever their file imports.
    """
    file = path_of_side(settings, option)
    path = Path(folder, os.path.expanduser(file))  # noqa: PTH111
    if option == "rules":
        rules = read_rules(RuleFile(path, rule_arguments(settings)))
        return pickle.dumps(rules), digest(marks_of(rules))
    if option == "algorithm":
        content, name = read_text(path).encode(), file_and_name(str(settings[option]))[1]
        return content, digest(content + f"\0{name}".encode())
    content = file_content(folder, file)
    return content, digest(content)


def marks_of(rules: Iterable[Traced]) -> bytes:
    return " ".join(f"{rule.name} {rule.digest}" for rule in rules).encode()


def file_content(folder: PathLike, file: str) -> bytes:
    path = Path(folder, os.path.expanduser(file))  # noqa: PTH111
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{file}: the file is over the limit of 1 GB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: cannot read it: {error.strerror}") from None
