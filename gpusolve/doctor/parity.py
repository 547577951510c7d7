"""Holds the routing kernels against their NumPy twins, launch by launch, in short real runs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from gpusolve.algorithms import ALGORITHMS
from gpusolve.backends import Backend
from gpusolve.backends.mirror import Mirror
from gpusolve.backends.self_test import run_self_test
from gpusolve.doctor.building import Tell, Trial, build_ahead, programs_of
from gpusolve.doctor.compilation import family_programs
from gpusolve.instances import generate
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, VehicleType
from gpusolve.model.plan import Plan
from gpusolve.problem.long_routes import LONG_ROUTE
from gpusolve.problem.problem import MOST_VISITS_HELD_WHOLE
from gpusolve.solving.evaluator import Evaluator
from gpusolve.solving.first_use import CUSTOMERS, IMPROVING_GA, SHORT_RUN
from gpusolve.solving.many import solve_many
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
_WIDE_RUN: dict[str, Any] = {"generations": 2, "population": 33, "improve_steps": 1}
_SECTOR_RUN: dict[str, Any] = SHORT_RUN | {"population": 2}
_STUCK_RUN: dict[str, Any] = {"generations": 40, "population": 1, "improve_steps": 1}
_STAY_RUN: dict[str, Any] = {"generations": 1, "population": 1, "improve_steps": 400}
_SHEDDING_RUN: dict[str, Any] = _STUCK_RUN | {"generations": 3, "fewest_vehicles": True}
_SECTOR_CUSTOMERS, _TILE_CUSTOMERS = 500, 90


def compare_kernels(
    backend: Backend, families: Sequence[str] = FAMILIES, tell: Tell = lambda _: None
) -> Mirror:
    """Launch every kernel. Raises `Mismatch` at the first launch that differs."""
    topics = _general_trials() | {f"the family {name}": _family_trials(name) for name in families}
    # The slowest go first. Runs load a few of the plain programs only on the way.
    programs = programs_of(trial for trials in reversed(topics.values()) for trial in trials)
    build_ahead(backend, [*programs, *family_programs("cvrp")], tell)
    mirror = run_self_test(backend)
    tell("warp operations and arithmetic: equal to numpy")
    for topic, trials in topics.items():
        earlier = mirror.compared.total()
        for trial in trials:
            trial(mirror)
        tell(f"{topic}: {mirror.compared.total() - earlier} launches equal to numpy")
    return mirror


def with_whole_coordinates(instance: Instance) -> Instance:
    """As in the X and XL sets. Its rounded distances then need no float64."""

    def moved(places: Sequence[Any]) -> list[Any]:
        return [replace(each, x=round(100 * each.x), y=round(100 * each.y)) for each in places]

    depots, customers = moved(instance.depots), moved(instance.customers)
    return replace(instance, depots=depots, customers=customers, distance="round")


def _general_trials() -> dict[str, list[Trial]]:
    small, tiny = (generate("cvrp", size, 2) for size in (CUSTOMERS, _PRESET_CUSTOMERS))
    large = generate("cvrp", MOST_VISITS_HELD_WHOLE + 1, 2)
    return {
        "each algorithm, with and without improvement": [
            _run(small, SHORT_RUN, algorithm=name, improve_steps=steps, parameters=own)
            for name in ALGORITHMS
            for own in [_FEW_MOVES if name == "sa" else {}]
            for steps in (0, SHORT_RUN["improve_steps"])
        ],
        "shared patches and sectors": [
            _run(small, _WIDE_RUN, algorithm="pso"),
            _run(generate("cvrp", _SECTOR_CUSTOMERS, 2), _SECTOR_RUN),
        ],
        "a stay on a tile, with and without windows": [
            _run(generate(family, _TILE_CUSTOMERS, 2), _STAY_RUN) for family in ("cvrp", "windows")
        ],
        "one long route, and no feasible plan": [
            _run(_one_long_route(), IMPROVING_GA),
            _run(_overloaded(), _STUCK_RUN),
        ],
        "runs that share launches": [partial(_run_together, [small, tiny])],
        "new orders for an earlier plan": [_add_orders],
        "dear vehicles": [_run(_overloaded(vans=3), _SHEDDING_RUN)],
        "the presets' operators": [
            _run(tiny, {"generations": 1, "population": 3}, preset=name, parameters=own)
            for name, own in _PRESETS.items()
        ],
        "large instances, with paged children and distances from coordinates": [
            _run(instance, _WIDE_RUN) for instance in (large, with_whole_coordinates(large))
        ],
    }


def _family_trials(family: str) -> list[Trial]:
    instance = generate(family, CUSTOMERS, 3)
    if family in _SLOW_TO_BUILD:
        return [_run(instance, _CHAINS)]
    return [_run(instance, IMPROVING_GA), partial(_evaluate, instance)]


def _run(instance: Instance, sizes: dict[str, Any], **more: Any) -> Trial:
    return lambda backend: solve(instance, backend=backend, **sizes | more)


def _run_together(instances: Sequence[Instance], backend: Backend) -> None:
    solve_many(instances, backend=backend, **IMPROVING_GA)


def _add_orders(backend: Backend) -> None:
    """So many are new that they are not inserted on the host."""
    whole = generate("cvrp", _TILE_CUSTOMERS, 2)
    half = replace(whole, customers=whole.customers[: _TILE_CUSTOMERS // 2])
    earlier = solve(half, backend="numpy", generations=0)
    _run(whole, _STUCK_RUN, generations=0, start_from=Plan(earlier.routes))(backend)


def _evaluate(instance: Instance, backend: Backend) -> None:
    evaluator = Evaluator(instance, backend)
    keys = np.random.default_rng(1).uniform(-0.1, 1.1, (3, evaluator.dimension))
    evaluator.improve(keys, steps=0)


def _one_long_route() -> Instance:
    return replace(generate("cvrp", LONG_ROUTE, 2), vehicles=[VehicleType("van", count=1)])


def _overloaded(vans: int = 2) -> Instance:
    """Two vans cannot carry its loads, though no quick proof shows that."""
    customers = tuple(Customer(f"c{k}", k, 1, demand=2 + k / 8) for k in range(3))
    van = VehicleType("van", count=vans, capacity=4)
    return Instance(depots=(Depot("d", 0, 0),), customers=customers, vehicles=(van,))
