"""Plan quality against time, with default settings, on the card and on the machine's cores.

Both run at once, or the stage would take twice its time. One core drives the card, and the others
run `cpu`.
"""

from collections.abc import Iterator
from functools import cache, partial

import harness

from gpu_stages import bench as sources
from gpu_stages.bench import Bench, Case, Row, Source
from gpu_stages.parity import FAMILY_CUSTOMERS, wide_programs
from gpusolve import solve
from gpusolve.backends import Backend, core_count, open_backend
from gpusolve.cli.console import say
from gpusolve.doctor.building import build_ahead, programs_of

_PAPERS = ("skills", "balance", "periodic", "traffic", "location", "relief")
_LIMITS: dict[Source, tuple[float, ...]] = {
    sources.X: (1, 10, 60),
    sources.SMALL_X: (1, 10),
    sources.SHORT_ROUTES: (1, 10, 60),
    sources.LONG_ROUTES: (1, 10, 60),
    sources.LONGEST_ROUTES: (1, 10),
    sources.WINDOWS: (1, 10, 60),
} | {Source("the papers' problems", None, name, FAMILY_CUSTOMERS): (1,) for name in _PAPERS}
_TOY_LIMITS: dict[Source, tuple[float, ...]] = {sources.X: (0.1, 0.3)}


def gaps(bench: Bench) -> Iterator[Row]:
    limits = _TOY_LIMITS if bench.rehearsal else _LIMITS
    card, cases = bench.open_card(), {source: bench.case(source) for source in limits}
    runs = sorted(((s, each) for each in limits for s in limits[each]), key=lambda run: run[0])
    with harness.process_pool(1) as cores:
        built = cores.submit(_build_for_cores, list(cases.values()))
        build_ahead(card, wide_programs(list(cases.values())), say)
        built.result()
        for seconds, source in runs:
            case = cases[source]
            theirs = cores.submit(_solve_on_cores, case, seconds)
            ours = _solve(case, seconds, card, **bench.sizes)
            results = {bench.card: ours, "cpu": theirs.result()}
            found = [each["objective"] for each in results.values() if each["feasible"]]
            reference = case.best_known or min(found, default=None)
            for each in results.values():
                has_gap = each["feasible"] and reference
                each["gap_percent"] = 100 * (each["objective"] / reference - 1) if has_gap else None
            yield {
                "kind": source.kind,
                "instance": case.name,
                "time_limit": seconds,
                "gap_to": "the best known" if case.best_known else "the better of the two",
                **results,
            }


@cache
def _cores() -> Backend:
    return open_backend("cpu", max(1, core_count() - 1))


def _build_for_cores(cases: list[Case]) -> None:
    def run(case: Case, backend: Backend) -> None:
        solve(case.instance, backend=backend, population=max(2, _cores().threads), generations=1)

    build_ahead(_cores(), programs_of(partial(run, case) for case in cases), say)


def _solve_on_cores(case: Case, seconds: float) -> Row:
    return {"threads": _cores().threads} | _solve(case, seconds, _cores())


def _solve(case: Case, seconds: float, backend: Backend, **sizes: int) -> Row:
    plan = solve(case.instance, backend=backend, time_limit=seconds, **sizes)
    told = ("seconds", "population", "improve_steps", "generations")
    return {"objective": plan.objective, "feasible": plan.feasible} | {k: plan.run[k] for k in told}
