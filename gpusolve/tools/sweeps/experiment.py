"""What a sweep consists of: instances x variants x seeds."""

import hashlib
import json
from pathlib import Path

from msgspec import Struct

from gpusolve.formats.text import MAX_FILE_BYTES
from gpusolve.model.errors import InputError
from gpusolve.tools.sweeps.settings import Settings

MAX_RUNS = 100_000


class InstanceFile(Struct, frozen=True):
    """`file` is as the sweep file names it. `digest` is the SHA-256 of its content."""

    file: str
    digest: str

    @property
    def stem(self) -> str:
        return Path(self.file).stem


class Run(Struct, frozen=True):
    """`key` depends on the instance's content, the settings and the seed, and on nothing else."""

    instance: InstanceFile
    variant: int
    seed: int
    key: str


class Experiment(Struct, frozen=True):
    """A variant is one combination of the grid. It overrides `fixed`."""

    folder: str
    instances: tuple[InstanceFile, ...]
    fixed: Settings
    variants: tuple[Settings, ...]
    seeds: tuple[int, ...]
    best_known: dict[str, float]

    @property
    def grid_keys(self) -> list[str]:
        return list(dict.fromkeys(key for variant in self.variants for key in variant))

    def settings(self, variant: int) -> Settings:
        return self.fixed | self.variants[variant]

    def all_settings(self) -> list[Settings]:
        return [self.fixed | variant for variant in self.variants]

    def runs(self) -> list[Run]:
        variants = [json.dumps(settings, sort_keys=True) for settings in self.all_settings()]
        return [
            Run(instance, variant, seed, digest(f"{instance.digest} {seed} {text}".encode())[:24])
            for instance in self.instances
            for variant, text in enumerate(variants)
            for seed in self.seeds
        ]


def require_within_limit(instances: int, variants: int, seeds: int) -> None:
    if (runs := instances * variants * seeds) > MAX_RUNS:
        raise InputError(
            f"{instances:,} instances x {variants:,} settings x {seeds:,} seeds make {runs:,} "
            f"runs, over the limit of {MAX_RUNS:,}; split the sweep"
        )


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def instance_content(folder: str, file: str) -> bytes:
    path = Path(folder, file)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{file}: the file is over the limit of 1 GB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: cannot read it: {error.strerror}") from None
