"""What every stage is given: where to run, at what size, and on which instances."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import harness

import gpusolve
from gpusolve.backends import Backend, open_backend
from gpusolve.doctor.parity import with_whole_coordinates
from gpusolve.instances import generate
from gpusolve.model.instance import Instance, replace
from gpusolve.solving.first_use import open_tested

Row: TypeAlias = dict[str, Any]  # One whose "ok" is False fails its stage.

ROOT = Path(__file__).resolve().parents[2]
_TOY_CUSTOMERS = 37
_TOY_ROWS = 33


@dataclass(frozen=True)
class Source:
    """A public file, and what is generated where it is not at hand."""

    kind: str
    file: str | None
    family: str
    customers: int
    stops_per_route: int | None = None


X = Source("X", "X-n1001-k43.vrp", "cvrp", 1000, 23)
SMALL_X = Source("X", "X-n303-k21.vrp", "cvrp", 302, 14)
SHORT_ROUTES = Source("XL, short routes", "XL-n5526-k553.vrp", "cvrp", 5525, 10)
LONG_ROUTES = Source("XL, long routes", "XL-n2914-k95.vrp", "cvrp", 2913, 31)
LONGEST_ROUTES = Source("XL, the longest routes", "XL-n3287-k30.vrp", "cvrp", 3286, 110)
WINDOWS = Source("time windows", "r1_10_6.txt", "windows", 1000)
TEAMS = Source("skilled teams", None, "skills", 500)


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance
    best_known: float | None = None
    path: Path | None = None


@dataclass(frozen=True)
class Bench:
    out: Path
    data: Path | None
    rehearsal: bool

    @property
    def card(self) -> str:
        """The backend under test."""
        return "emulated" if self.rehearsal else "cuda"

    @property
    def sizes(self) -> dict[str, int]:
        """Options of `solve`. A card chooses its own; the emulator must be told to be wide."""
        return {"population": _TOY_ROWS, "improve_steps": 2} if self.rehearsal else {}

    def open_card(self) -> Backend:
        return open_tested(self.card, None, None)

    def open_cpu(self) -> Backend:
        return open_backend("cpu")

    def case(self, source: Source) -> Case:
        files = self.data.rglob(source.file) if self.data and source.file else ()
        if not self.rehearsal and (path := min(files, default=None)):
            return Case(path.stem, gpusolve.read(path), harness.best_known(path), path)
        customers = _TOY_CUSTOMERS if self.rehearsal else source.customers
        instance = generate(source.family, customers, 1)
        if source.stops_per_route:
            instance = _like_x(instance, min(source.stops_per_route, customers // 4))
        return Case(f"{source.family}:{customers}", instance)

    def saved(self, case: Case, folder: Path) -> Path:
        """A file of it, for a command."""
        if case.path:
            return case.path.resolve()
        gpusolve.write_instance(case.instance, folder / "instance.json")
        return folder / "instance.json"


def command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "gpusolve", *map(str, arguments)]


def environment(cache: Path | None = None) -> dict[str, str]:
    """For a process that runs this copy of the source. With a `cache`, it builds its own code."""
    folders = (ROOT, ROOT / "benchmarks", os.environ.get("PYTHONPATH"))
    own = {"PYTHONPATH": os.pathsep.join(str(each) for each in folders if each)}
    if cache:
        own |= {"GPUSOLVE_CACHE_DIR": str(cache / "host"), "CUPY_CACHE_DIR": str(cache / "card")}
    return dict(os.environ) | own


def _like_x(instance: Instance, stops_per_route: int) -> Instance:
    demands = [float(customer.demand) for customer in instance.customers]
    capacity = max(*demands, round(stops_per_route * sum(demands) / len(demands)))
    vehicles = [replace(instance.vehicles[0], capacity=capacity, count=None)]
    return replace(with_whole_coordinates(instance), vehicles=vehicles)
