"""A front from runs of any search: one for each end, and then rounds that aim at its gaps."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import msgspec

from gpusolve.checking import obstacles
from gpusolve.exact.solver import without_routes
from gpusolve.model.plan import Plan
from gpusolve.solving.batch import Request
from gpusolve.solving.options import Options
from gpusolve.solving.solver import require_kinds, solve_requests
from gpusolve.studies.pareto.front import ROUNDING, Front, term_of
from gpusolve.studies.pareto.weighing import weighed

# At the far end one term outweighs the other by this much. The other still counts a little,
# since a plan that is merely balanced may drive in any order at all.
FAR_END = 1000.0

Gap = tuple[tuple[float, float], tuple[float, float]]

_log = logging.getLogger("gpusolve")


class Weighting(NamedTuple):
    weights: dict[str, float]
    start: Plan | None


def trace_by_weights(
    front: Front,
    runs: int,
    deadline: float | None,
    settings: Mapping[str, Any],
    on_run: Callable[[int], None] = lambda number: None,
) -> None:
    """Shares the time until `deadline` among `runs` searches with the options `settings`."""
    if reasons := obstacles(front.instance):
        front.offer(without_routes(front.instance, reasons))
        front.complete = True
        return
    tried: Counter[Gap] = Counter()
    done, far_end_tried = 0, False
    while done < runs:
        left = None if deadline is None else deadline - time.monotonic()
        if left is not None and left <= 0 and done:
            _log.warning(
                "The time limit left room for %d of the %d runs; a longer one may find more plans",
                done,
                runs,
            )
            break
        lead, other = front.strongest_first
        if not front.plans:
            aims = [Weighting({lead: 1.0}, None)]
        elif len(front.plans) > 1 and far_end_tried:
            aims = _aims_at_gaps(front, tried)[: runs - done]
        else:
            start, far_end_tried = front.plans[0], True
            if (traded := term_of(start, other)) <= ROUNDING:
                break
            weights = {lead: 1.0, other: FAR_END * (term_of(start, lead) or 1.0) / traded}
            aims = [Weighting(weights, start)]
        on_run(done)
        limit = None if left is None else max(left * len(aims) / (runs - done), 0.001)
        began = time.monotonic()
        plan = _search(front, aims, settings["seed"] + done, {**settings, "time_limit": limit})
        if deadline is not None and not done:
            # As in `solve`, opening a device and compiling do not count.
            deadline += time.monotonic() - began - plan.run["seconds"]
        elif deadline is not None:
            deadline += plan.run["compile_seconds"]
        done += len(aims)


def _aims_at_gaps(front: Front, tried: Counter[Gap]) -> list[Weighting]:
    """For each gap that has been tried least, widest first: the weights under which its two
    neighbours tie, and one of the two to start from."""
    gaps = {(front.point(a), front.point(b)): (a, b) for a, b in pairwise(front.plans)}
    least, aims = min(tried[gap] for gap in gaps), []
    for gap in sorted((gap for gap in gaps if tried[gap] == least), key=_area, reverse=True):
        (x1, y1), (x2, y2) = gap
        tried[gap] += 1
        weights = dict(zip(front.terms, (y1 - y2, x2 - x1), strict=True))
        lead = weights[front.strongest_first[0]]
        aims.append(
            Weighting({term: each / lead for term, each in weights.items()}, gaps[gap][least % 2])
        )
    return aims


def _area(gap: Gap) -> float:
    (x1, y1), (x2, y2) = gap
    return (x2 - x1) * (y1 - y2)


def _search(front: Front, aims: list[Weighting], seed: int, settings: Mapping[str, Any]) -> Plan:
    """The runs share their launches. Returns the last one's plan."""
    require_kinds(settings)
    began, requests = time.monotonic(), []
    for nth, (weights, start) in enumerate(aims):
        own = {"seed": (seed + nth) % 2**64, "start_from": start and Plan(start.routes)}
        requests.append(Request(weighed(front.instance, weights), Options(**{**settings, **own})))
    try:
        solve_requests(began, requests)
    finally:
        for aim, request in zip(aims, requests, strict=True):
            if plan := request.plan:
                front.offer(msgspec.structs.replace(plan, run=plan.run | {"weights": aim.weights}))
    assert plan
    return plan
