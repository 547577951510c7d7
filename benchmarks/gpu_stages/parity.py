"""The card against `cpu` in whole runs at its default width, and against `numpy` as in `doctor`."""

from collections.abc import Iterator
from dataclasses import replace as changed
from functools import partial
from itertools import product
from typing import Any

from gpu_stages.bench import LONGEST_ROUTES, Bench, Case, Row, Source, X
from gpusolve import Plan, replace, rules, solve
from gpusolve.backends import Backend, Program
from gpusolve.backends.mirror import Mirror, Mismatch
from gpusolve.cli.console import say
from gpusolve.doctor import parity as doctor
from gpusolve.doctor.building import build_ahead, programs_of
from gpusolve.instances import FAMILIES
from gpusolve.problem.layout import LARGEST_COMPUTED_MATRIX
from gpusolve.problem.problem import MOST_VISITS_HELD_WHOLE

ALGORITHMS = ("ga", "pso", "de")
FAMILY_CUSTOMERS = 200
_GENERATIONS = 11  # Islands cross, and tribes mix, in the tenth.
_FEW_STEPS = 20  # So that the CPU can follow.


class Fuel(rules.Rule):
    """It reads the clock and the load, and both charges and limits."""

    def __init__(self) -> None:
        self.state = {"litres": 0.0}

    def on_leg(self, state: Any, leg: Any) -> None:
        state.litres += leg.distance * rules.sqrt(0.01 + leg.load / 5000) + leg.departure / 900

    def on_finish(self, state: Any, route: Any) -> None:
        route.charge(1.7 * state.litres)
        route.require_at_most(state.litres, 60)


def parity(bench: Bench) -> Iterator[Row]:
    card, cpu, cases = bench.open_card(), bench.open_cpu(), cases_of(bench)
    programs = wide_programs(cases)
    for program in programs:
        cpu.load_soon(program)
    build_ahead(card, programs, say)
    for case, algorithm in product(cases, ALGORITHMS):
        steps = {} if case.path else {"improve_steps": _FEW_STEPS}
        options = {"algorithm": algorithm, "generations": _GENERATIONS} | steps | bench.sizes
        yield {"instance": case.name} | _compare(case, card, cpu, options)
    if not bench.rehearsal:  # The tests of `doctor` rehearse this.
        kernels = doctor.compare_kernels(card, tell=say).compared
        yield {"instance": "doctor's", "ok": True, "kernels_equal_to_numpy": len(kernels)}


def cases_of(bench: Bench) -> list[Case]:
    def generated(family: str, customers: int = FAMILY_CUSTOMERS) -> Case:
        return bench.case(Source(family, None, family, customers))

    plain = generated("cvrp")
    ruled = Case(f"{plain.name} with an own rule", replace(plain.instance, rules=[Fuel()]))
    if bench.rehearsal:
        return [bench.case(X), ruled]
    return [
        bench.case(X),
        *map(generated, FAMILIES),
        ruled,
        generated("cvrp", LARGEST_COMPUTED_MATRIX + 1),
        generated("windows", MOST_VISITS_HELD_WHOLE + 1),
        _on_a_globe(generated("cvrp", MOST_VISITS_HELD_WHOLE + 1)),
        bench.case(LONGEST_ROUTES),
    ]


def wide_programs(cases: list[Case]) -> list[Program]:
    """Those with the most features first, as they take longest to build."""
    runs = (partial(_wide_run, case, algorithm) for case in cases for algorithm in ALGORITHMS)
    return sorted(programs_of(runs), key=lambda each: -sum(map(bool, each.defines.values())))


def _wide_run(case: Case, algorithm: str, backend: Backend) -> None:
    solve(case.instance, backend=backend, algorithm=algorithm, population=64, generations=1)


def _on_a_globe(case: Case) -> Case:
    depots, customers = (
        [replace(each, x=4 + each.x / 100, y=50 + each.y / 100) for each in places]
        for places in (case.instance.depots, case.instance.customers)
    )
    instance = replace(case.instance, depots=depots, customers=customers, distance="haversine")
    return changed(case, name=f"{case.name} in degrees", instance=instance)


def _compare(case: Case, card: Backend, cpu: Backend, options: dict[str, Any]) -> Row:
    # Only once both sizes are given does the seed alone decide the plan.
    usual = solve(case.instance, backend=card, **options | {"generations": 1}).run
    options = options | {name: usual[name] for name in ("population", "improve_steps")}
    ours = solve(case.instance, backend=card, **options)
    row = options | {"objective": ours.objective, "feasible": ours.feasible}
    if _course(ours) == _course(solve(case.instance, backend=cpu, **options)):
        return row | {"ok": True}
    try:
        solve(case.instance, backend=Mirror(card, cpu), **options)
    except Mismatch as error:
        return row | {"ok": False, "error": str(error)}
    return row | {"ok": False, "error": "the runs differ, though each launch by itself agrees"}


def _course(plan: Plan) -> object:
    """The operators' counts depend on every row, and not only on the best."""
    records = [(generation, value) for _, generation, value in plan.run["history"]]
    return plan.routes, plan.objective, records, plan.run["operators"]
