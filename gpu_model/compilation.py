"""What NVRTC makes of a program for the modelled card, kept in gpusolve's cache."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict
from functools import cache

from gpu_model.assumptions import ARCHITECTURE
from gpusolve.backends import Program, nvrtc
from gpusolve.backends.cache import cache_folder, fingerprint
from gpusolve.backends.driver import import_cupy


def ptx_of(program: Program) -> str:
    """With source lines, which change no instruction."""
    return _cached(
        program,
        "ptx",
        lambda: nvrtc._compile(program, ARCHITECTURE, "ptx", "--generate-line-info")[0].decode(),
    )


def resources_of(program: Program) -> dict[str, nvrtc.Resources]:
    def measure() -> str:
        return json.dumps([asdict(each) for each in nvrtc.measure_resources(program, ARCHITECTURE)])

    listed = json.loads(_cached(program, "json", measure))
    return {each["kernel"]: nvrtc.Resources(**each) for each in listed}


def _cached(program: Program, suffix: str, make: Callable[[], str]) -> str:
    path = cache_folder() / f"{fingerprint(nvrtc.cuda_source(program), _toolchain())}.{suffix}"
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")  # Another process must not read half of it.
        draft.write_text(make())
        draft.replace(path)
    return path.read_text()


@cache
def _toolchain() -> str:
    return repr((import_cupy().cuda.nvrtc.getVersion(), nvrtc.cupy_options(ARCHITECTURE)))
