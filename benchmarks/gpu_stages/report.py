"""report.json, and what it says of the machine and the source."""

import hashlib
import platform
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, Self

import msgspec
import numpy as np

from gpu_stages.bench import ROOT, Bench, Row
from gpusolve.backends import core_count
from gpusolve.backends.cuda import CudaBackend
from gpusolve.backends.driver import import_cupy
from gpusolve.backends.machine import processor
from gpusolve.model.errors import InputError
from gpusolve.system.files import write_atomically

MEASURED = "Measured on the card named here, except for figures under the key 'modelled'."
REHEARSED = "REHEARSAL. No GPU ran, and no figure here is a measurement of one."
_SOURCE_FOLDERS = ("gpusolve", "kernels", "cpu_fallback", "instances", "gpu_model")


class Skipped(Exception):
    """A stage lacks something that is not at fault."""


class Stage(msgspec.Struct, kw_only=True, omit_defaults=True):
    status: Literal["running", "ok", "failed", "skipped"]
    commit: str | None
    source_digest: str
    started: str
    seconds: float = 0.0
    error: str | None = None
    rows: list[Row] = []


class Report(msgspec.Struct, kw_only=True):
    about: str
    rehearsal: bool
    card: str | None = None
    driver: str | None = None
    commit: str | None = None  # Of the last stage that ran on the card.
    machine: Row = {}
    stages: dict[str, Stage] = {}

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            return msgspec.json.decode((folder / "report.json").read_bytes(), type=cls)
        except (OSError, msgspec.DecodeError) as error:
            raise InputError(
                f"{folder}/report.json is not a report ({error}); use another --out"
            ) from None

    def write(self, folder: Path) -> None:
        text = msgspec.json.encode(_rounded(msgspec.to_builtins(self)))
        write_atomically(folder / "report.json", msgspec.json.format(text, indent=1) + b"\n")

    def rows(self, stage: str) -> list[Row]:
        return self.stages[stage].rows if stage in self.stages else []


def describe_machine(bench: Bench) -> Iterator[Row]:
    """It runs as a stage does, so that the first process never holds the card."""
    model = re.search(r"model name\s*: (.*)", processor())
    yield {
        "processor": model[1] if model else platform.machine(),
        "cores": core_count(),
        "python": platform.python_version(),
        "numpy": np.__version__,
    }
    if not bench.rehearsal:
        card, cuda = CudaBackend(), import_cupy().cuda
        yield {
            "card": cuda.runtime.getDeviceProperties(card.device)["name"].decode(),
            "driver": _ask("nvidia-smi", "--query-gpu=driver_version", "--format=csv,noheader"),
            "architecture": card.architecture,
            "multiprocessors": card.multiprocessors,
            "free_bytes": card.free_bytes(),
            "software": f"{card.software}, NVRTC {'.'.join(map(str, cuda.nvrtc.getVersion()))}",
        }


def current_commit() -> str | None:
    """None in a copy with no history, even one that lies within another repository."""
    if not (ROOT / ".git").exists():
        return None
    return _ask("git", "-C", str(ROOT), "describe", "--always", "--dirty", "--exclude=*")


def source_digest() -> str:
    """Tells whether two stages ran the same code, where no commit does."""
    digest = hashlib.sha256()
    for path in sorted(path for name in _SOURCE_FOLDERS for path in (ROOT / name).rglob("*")):
        if path.suffix in (".py", ".cu", ".cuh", ".h", ".cpp"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _ask(*words: str) -> str | None:
    try:
        return subprocess.check_output(words, text=True, timeout=30).partition("\n")[0]
    except (OSError, subprocess.SubprocessError):
        return None


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    if isinstance(value, float):
        return round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}")
    return value
