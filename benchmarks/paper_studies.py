"""What papers.py runs: each paper's methods, on its source of instances and at its sizes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import gpusolve
from gpusolve.algorithms import PRESETS
from gpusolve.algorithms.base import Sizes
from gpusolve.algorithms.local_search import BestSwaps, Lot
from gpusolve.algorithms.presets.relief import ReliefPso, ReliefPsoParameters
from gpusolve.backends import Array
from gpusolve.instances import derive, generate
from gpusolve.model.instance import Instance, replace
from gpusolve.search.run import Run

# Each paper's folder of public files, and the most customers that it takes from there.
SOURCES = {
    "skills": ("solomon", "*.txt", 100),
    "balance": ("cvrp-e", "*.vrp", 100),
    "traffic": ("2l-cvrp", "*.txt", 100),
    "relief": ("cordeau-mdvrp", "p*[0-9]", 360),
}


class OrderingPso(ReliefPso):
    """Not a preset: it tests the guess that the relief paper's PSO also orders its routes."""

    def __init__(self, run: Run, sizes: Sizes, parameters: ReliefPsoParameters) -> None:
        super().__init__(run, sizes, parameters)
        self._lot = Lot(run, self.population)
        self._swaps = BestSwaps(run, self._lot)

    def score(self, keys: Array, scores: Array) -> None:
        super().score(keys, scores)
        self._lot.draw(1, 0)
        self._lot.descend([self._swaps], keys, scores, 0)


PRESETS["ordering-pso"] = OrderingPso


class Case(NamedTuple):
    instance: Instance
    path: Path | None = None


@dataclass(frozen=True)
class Study:
    """`files` are patterns in the paper's folder, of which `first` keeps so many customers.

    `generated` are arguments of `generate`. Each couple of methods in `tests` gets a t-test.
    """

    name: str
    methods: dict[str, dict[str, Any]]
    files: Sequence[str] = ()
    first: Sequence[int | None] = (None,)
    generated: Sequence[dict[str, int]] = ()
    tests: Sequence[tuple[str, str]] = ()
    has_optimum: bool = False
    seeds: int = 5

    @property
    def paper(self) -> str:
        return self.name.split("-")[0]

    def cases(self, folder: Path | None) -> Iterator[Case]:
        for counts in self.generated:
            yield Case(generate(self.paper, seed=1, **counts))
        paths = (
            [path for name in self.files for path in sorted(folder.glob(name))] if folder else []
        )
        for path in paths:
            source = gpusolve.read(path)
            for count in self.first:
                name = f"{path.stem}.{count}" if count else path.stem
                kept = replace(source, name=name, customers=source.customers[:count])
                yield Case(derive(kept, self.paper), path)


def _preset(name: str, **parameters: object) -> dict[str, Any]:
    return {"preset": name, "parameters": parameters}


def _presets(*names: str) -> dict[str, dict[str, Any]]:
    return {name: _preset(name) for name in names}


def _sized(names: str, *rows: tuple[int, ...]) -> list[dict[str, int]]:
    return [dict(zip(names.split(), row, strict=True)) for row in rows]


_SKILLS, _ANTS = _presets("skills-ga", "skills-pso"), _presets("location-aco")
_RELIEF = _presets("relief-pso", "relief-ipso")
_TRAFFIC = {"basic GA": _preset("traffic-ga", local_search_rate=0)}
_TRAFFIC |= _presets("traffic-ga", "traffic-sa")
_LOCATION_SIZES = "customers depots vehicles"
STUDIES = (
    Study(
        "skills-small",
        _SKILLS,
        files=["*101.txt"],
        first=(10, 25),
        tests=[("skills-ga", "skills-pso")],
    ),
    Study(
        "skills-large",
        _SKILLS,
        files=["*[12]01.txt"],
        first=(50, 100),
        tests=[("skills-ga", "skills-pso")],
    ),
    Study(
        "balance",
        {
            "balance-de": _preset("balance-de"),
            "current-to-best/1": _preset("balance-de", strategy="current-to-best/1"),
            "first population": _preset("balance-de") | {"generations": 0},
        },
        files=["E-*.vrp"],
    ),
    Study(
        "traffic-small",
        _TRAFFIC,
        generated=_sized("customers", (5,), (6,), (7,), (8,)),
        has_optimum=True,
    ),
    Study(
        "traffic-large",
        _TRAFFIC,
        files=[f"2l_cvrp{n:02}02.txt" for n in (3, 9, 13, 17, 19, 21, 25)] + ["2l_cvrp2703.txt"],
        tests=[
            ("traffic-ga", "basic GA"),
            ("traffic-sa", "traffic-ga"),
            ("traffic-sa", "basic GA"),
        ],
    ),
    Study(
        "location-small",
        _ANTS,
        generated=_sized(_LOCATION_SIZES, *((customers, 2, 3) for customers in range(5, 10))),
        has_optimum=True,
        seeds=30,
    ),
    Study(
        "location-large",
        _ANTS,
        generated=_sized(
            _LOCATION_SIZES, (20, 9, 8), (25, 10, 12), (30, 12, 15), (35, 13, 17), (40, 15, 20)
        ),
        seeds=10,
    ),
    Study(
        "relief-main",
        _RELIEF,
        files=["p0[1-8]", "p1[25]", "p21", "pr0[147]"],
        tests=[("relief-ipso", "relief-pso")],
    ),
    Study(
        "relief-probes",
        {
            "30 times as long": _preset("relief-pso") | {"generations": 3000},
            "ordering routes": _preset("ordering-pso"),
        },
        files=["p0[148]", "p12"],
    ),
)
