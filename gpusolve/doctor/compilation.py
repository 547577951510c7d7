"""Builds each family's kernels for GPUs that this machine need not have."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from gpusolve.backends import Program, core_count, open_backend
from gpusolve.backends.driver import import_cupy
from gpusolve.backends.nvrtc import Resources, measure_resources
from gpusolve.backends.self_test import self_test_program
from gpusolve.doctor.parity import CUSTOMERS
from gpusolve.errors import BackendError
from gpusolve.instances import generate
from gpusolve.search.programs import programs_for

ARCHITECTURES = (75, 86, 89, 120)  # The RTX 20, 30, 40 and 50 series.


@dataclass(frozen=True)
class Build:
    family: str
    architecture: int
    kernels: list[Resources]
    error: str | None = None


def family_programs(family: str) -> list[Program]:
    """All that a GPU may be asked to run for an instance of this family."""
    backend = open_backend("numpy")
    return [*programs_for(generate(family, CUSTOMERS, 1), backend), self_test_program(backend)]


def build_families(families: Sequence[str], architectures: Sequence[int]) -> Iterator[Build]:
    import_cupy()
    programs = {family: family_programs(family) for family in families}

    def build(family: str, architecture: int) -> Build:
        try:
            reports = [measure_resources(program, architecture) for program in programs[family]]
        except BackendError as error:
            return Build(family, architecture, [], str(error))
        return Build(family, architecture, [kernel for report in reports for kernel in report])

    # NVRTC loads a library in its first compilation, and fails if two threads do that at once.
    with suppress(BackendError):  # Each build reports it.
        measure_resources(Program((), ()), ARCHITECTURES[0])
    with ThreadPoolExecutor(core_count()) as pool:
        yield from pool.map(lambda job: build(*job), product(families, architectures))
