"""Builds each family's kernels for GPUs that this machine need not have."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from itertools import product
from multiprocessing import get_context

from gpusolve.backends import Program, core_count, open_backend
from gpusolve.backends.driver import import_cupy
from gpusolve.backends.nvrtc import Resources, measure_resources
from gpusolve.backends.self_test import self_test_program
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.search.programs import programs_for
from gpusolve.solving.first_use import CUSTOMERS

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
    jobs = list(product(families, architectures))
    if len(jobs) == 1:
        yield _build(jobs[0])
        return
    with ProcessPoolExecutor(min(core_count(), len(jobs)), get_context("spawn")) as pool:
        try:
            yield from pool.map(_build, jobs)
        except BrokenProcessPool:
            raise BackendError("NVRTC crashed; find the build with --family and --arch") from None


def _build(job: tuple[str, int]) -> Build:
    family, architecture = job
    try:
        reports = [measure_resources(program, architecture) for program in family_programs(family)]
    except BackendError as error:
        return Build(family, architecture, [], str(error))
    return Build(family, architecture, [kernel for report in reports for kernel in report])
