"""Holds the routing kernels against their NumPy twins, launch by launch, in short real runs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gpusolve.algorithms import ALGORITHMS
from gpusolve.algorithms.broods import WIDE
from gpusolve.backends import Backend
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, VehicleType
from gpusolve.problem.long_routes import LONG_ROUTE
from gpusolve.solving.evaluator import Evaluator
from gpusolve.solving.first_use import CUSTOMERS, IMPROVING_GA, SHORT_RUN, compare_quickly
from gpusolve.solving.solver import solve

# No optional feature, all of the papers', and those of orders and of shifts.
FAMILIES = ("cvrp", "mixed", "orders", "shifts")
_SLOW_TO_BUILD = ("orders", "shifts")  # so their steps are compared in chains, and not in broods
_CHAINS: dict[str, Any] = IMPROVING_GA | {"population": 2}
_FEW_MOVES = {"moves": 20}
_SEARCHING = {"mutation_rate": 1, "local_search_rate": 1, "neighbours": 1}
# These presets have kernels of their own. A local search is slow on NumPy, so the instance is tiny.
_PRESETS: dict[str, dict[str, int]] = {
    "skills-ga": {},
    "traffic-ga": _SEARCHING,
    "relief-ipso": _SEARCHING,
}
_PRESET_CUSTOMERS = 6
_WIDE_RUN: dict[str, Any] = {"generations": 2, "population": WIDE + 1, "improve_steps": 1}
_SECTOR_RUN: dict[str, Any] = SHORT_RUN | {"population": 2}
_STUCK_RUN: dict[str, Any] = {"generations": 40, "population": 1, "improve_steps": 1}
_SECTOR_CUSTOMERS = 300


def compare_kernels(backend: Backend, families: Sequence[str] = FAMILIES) -> Mirror:
    """Launch every kernel. Raises `Mismatch` at the first launch that differs."""
    mirror = compare_quickly(backend)
    instance = generate("cvrp", CUSTOMERS, 2)
    for settings in _other_runs():
        solve(instance, backend=mirror, **settings)
    solve(generate("cvrp", _SECTOR_CUSTOMERS, 2), backend=mirror, **_SECTOR_RUN)
    solve(_one_long_route(), backend=mirror, **IMPROVING_GA)
    solve(_overloaded(), backend=mirror, **_STUCK_RUN)
    instance = generate("cvrp", _PRESET_CUSTOMERS, 2)
    for preset, own in _PRESETS.items():
        solve(instance, backend=mirror, preset=preset, generations=1, population=3, parameters=own)
    for family in families:
        instance = generate(family, CUSTOMERS, 3)
        if family in _SLOW_TO_BUILD:
            solve(instance, backend=mirror, **_CHAINS)
            continue
        solve(instance, backend=mirror, **IMPROVING_GA)
        evaluator = Evaluator(instance, mirror)
        evaluator.evaluate(np.random.default_rng(1).random((3, evaluator.dimension)))
    return mirror


def _one_long_route() -> Instance:
    return replace(generate("cvrp", LONG_ROUTE, 2), vehicles=[VehicleType("van", count=1)])


def _overloaded() -> Instance:
    """It has no feasible plan, though no quick proof shows that."""
    customers = tuple(Customer(f"c{k}", k, 1, demand=2 + k / 8) for k in range(3))
    van = VehicleType("van", count=2, capacity=4)
    return Instance(depots=(Depot("d", 0, 0),), customers=customers, vehicles=(van,))


def _other_runs() -> Iterator[dict[str, Any]]:
    """Rows that share patches, an archive, and every algorithm with and without improvement."""
    yield _WIDE_RUN | {"algorithm": "pso"}
    yield SHORT_RUN | {"parameters": {"founders": 2}}
    for algorithm in ALGORITHMS:
        for steps in (0, SHORT_RUN["improve_steps"]):
            own = _FEW_MOVES if algorithm == "sa" else {}
            yield {**SHORT_RUN, "algorithm": algorithm, "improve_steps": steps, "parameters": own}
