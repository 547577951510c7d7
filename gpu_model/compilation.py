"""What NVRTC makes of a program for a modelled card, kept in gpusolve's cache."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict
from functools import cache

from gpusolve.backends import Program, nvrtc
from gpusolve.backends.cache import cache_folder, fingerprint
from gpusolve.backends.driver import import_cupy


def ptx_of(program: Program, architecture: int) -> str:
    """With source lines, which change no instruction."""
    return _cached(
        program,
        architecture,
        "ptx",
        lambda: nvrtc._compile(program, architecture, "ptx", "--generate-line-info")[0].decode(),
    )


def resources_of(program: Program, architecture: int) -> dict[str, nvrtc.Resources]:
    def measure() -> str:
        return json.dumps([asdict(each) for each in nvrtc.measure_resources(program, architecture)])

    listed = json.loads(_cached(program, architecture, "json", measure))
    return {each["kernel"]: nvrtc.Resources(**each) for each in listed}


def _cached(program: Program, architecture: int, suffix: str, make: Callable[[], str]) -> str:
    name = fingerprint(nvrtc.cuda_source(program), _toolchain(architecture))
    path = cache_folder() / f"{name}.{suffix}"
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")  # Another process must not read half of it.
        draft.write_text(make())
        draft.replace(path)
    return path.read_text()


@cache
def _toolchain(architecture: int) -> str:
    return repr((import_cupy().cuda.nvrtc.getVersion(), nvrtc.cupy_options(architecture)))
