"""The whole front, by lowering a limit on one term while minimising the other."""

import time

from msgspec.structs import replace

from gpusolve.checking import obstacles
from gpusolve.exact.partition import Goal
from gpusolve.exact.scope import refuse_other_fields
from gpusolve.exact.search import ExactSearch
from gpusolve.exact.solver import prepare, solve_exact, why_no_plan, without_routes
from gpusolve.model.errors import InputError
from gpusolve.studies.pareto.front import Front
from gpusolve.studies.pareto.weighing import DISTANCE, weighed

RESOLUTION = 2e-6  # points closer than this in the limited term count as one


def trace_exactly(front: Front, deadline: float, seed: int) -> None:
    instance, terms = front.instance, front.strongest_first
    if terms == ["cost", DISTANCE]:
        raise InputError("exact cannot trade cost against distance; use another algorithm")
    if DISTANCE in terms:  # It takes the place of the cost.
        instance, terms = weighed(instance, {DISTANCE: 1.0}), ["cost", terms[1]]
    refuse_other_fields(instance, terms)
    if obstacles(instance) or not instance.customers:
        front.offer(solve_exact(instance, deadline))
        front.complete = True
        return
    free, limited = terms
    loader, names = (
        prepare(instance, terms, deadline),
        dict(zip(terms, front.strongest_first, strict=True)),
    )

    def minimise(goal: Goal, until: float) -> ExactSearch:
        search = ExactSearch(loader, goal, until, seed)
        try:
            search.run()
        finally:
            if search.best is not None:
                weights = {names[term]: weight for term, weight in goal.weights.items()}
                run = {"algorithm": "exact", "seed": seed, "weights": weights}
                front.offer(replace(search.best, run=run | {"limits": dict(goal.limits)}))
        return search

    last = minimise(Goal({free: 1.0}), deadline)
    if last.best is None:
        front.offer(without_routes(instance, [why_no_plan(last)]))
    else:
        # The far end comes next, so that a front cut short by the clock still spans the range.
        now = time.monotonic()
        minimise(Goal({limited: 1.0}), now + (deadline - now) / 4)
    proven = last.proven
    while last.best is not None:
        reached = last.best.terms[limited]
        limit = reached - RESOLUTION * (1.0 if limited == "imbalance" else reached)
        if not 0 <= limit < reached:
            break
        last = minimise(Goal({free: 1.0}, {limited: limit}), deadline)
        proven &= last.proven
    front.complete = proven
