"""A front from runs of any search, each with the weights that aim at the widest gap so far."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import msgspec

from gpusolve.checking import obstacles
from gpusolve.exact.solver import without_routes
from gpusolve.model.errors import BackendError, InputError, Interrupted
from gpusolve.model.plan import Plan
from gpusolve.solving.solver import solve
from gpusolve.studies.pareto.front import ROUNDING, Front, term_of
from gpusolve.studies.pareto.weighing import weighed

# At the far end one term outweighs the other by this much. The other still counts a little,
# since a plan that is merely balanced may drive in any order at all.
FAR_END = 1000.0

Gap = tuple[tuple[float, float], tuple[float, float]]

_log = logging.getLogger("gpusolve")


def trace_by_weights(
    front: Front,
    runs: int,
    deadline: float | None,
    settings: Mapping[str, Any],
    on_run: Callable[[int], None] = lambda number: None,
) -> None:
    """Shares the time until `deadline` among `runs` calls of `solve` with `settings`."""
    if reasons := obstacles(front.instance):
        front.offer(without_routes(front.instance, reasons))
        front.complete = True
        return
    tried: Counter[Gap] = Counter()
    far_end_tried = False
    for number in range(runs):
        share = None if deadline is None else (deadline - time.monotonic()) / (runs - number)
        if share is not None and share <= 0 and number:
            _log.warning(
                "The time limit left room for %d of the %d runs; a longer one may find more plans",
                number,
                runs,
            )
            break
        lead, other = front.strongest_first
        if not front.plans:
            weights, start = {lead: 1.0}, None
        elif len(front.plans) > 1 and far_end_tried:
            weights, start = _aim_at_gap(front, tried)
        else:
            start, far_end_tried = front.plans[0], True
            if (traded := term_of(start, other)) <= ROUNDING:
                break
            weights = {lead: 1.0, other: FAR_END * (term_of(start, lead) or 1.0) / traded}
        on_run(number)
        limit = None if share is None else max(share, 0.001)
        seed = (settings["seed"] + number) % 2**64
        own = {"seed": seed, "time_limit": limit, "start_from": start and Plan(start.routes)}
        began = time.monotonic()
        plan = _solve_with(front, weights, {**settings, **own})
        if deadline is not None and not number:
            # As in `solve`, opening a device and compiling do not count.
            deadline += time.monotonic() - began - plan.run["seconds"]
        elif deadline is not None:
            deadline += plan.run["compile_seconds"]


def _aim_at_gap(front: Front, tried: Counter[Gap]) -> tuple[dict[str, float], Plan]:
    """The weights under which two neighbours tie, and one of the two to start from."""

    def staleness(pair: tuple[Plan, Plan]) -> tuple[int, float]:
        (x1, y1), (x2, y2) = gap = front.point(pair[0]), front.point(pair[1])
        return tried[gap], -(x2 - x1) * (y1 - y2)

    pair = min(pairwise(front.plans), key=staleness)
    (x1, y1), (x2, y2) = gap = front.point(pair[0]), front.point(pair[1])
    tried[gap] += 1
    weights = dict(zip(front.terms, (y1 - y2, x2 - x1), strict=True))
    lead = weights[front.strongest_first[0]]
    return {term: weight / lead for term, weight in weights.items()}, pair[tried[gap] % 2 - 1]


def _solve_with(front: Front, weights: dict[str, float], settings: Mapping[str, Any]) -> Plan:
    def offer(plan: Plan) -> None:
        front.offer(msgspec.structs.replace(plan, run=plan.run | {"weights": weights}))

    try:
        plan = solve(weighed(front.instance, weights), **settings)
    except (Interrupted, BackendError, InputError) as stopped:
        if stopped.plan is not None:
            offer(stopped.plan)
        raise
    offer(plan)
    return plan
