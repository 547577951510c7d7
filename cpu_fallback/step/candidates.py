"""The ways to put a visit at a position: with each team, reload and place for its delivery."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.problem.batch import Batch
from gpusolve.problem.options import NO_DEPOT, TEAM_BITS, reload_in, team_in


class InsertionPoint(NamedTuple):
    """Ties go to the least of these. `prev` is a visit, or from p.visits on a slot's start."""

    prev: int
    home: int
    slot: int
    stops_before: int


class Details(NamedTuple):
    """The same among the ways to use one position."""

    reload: int
    next_reload: int
    delivery_prev: int = 0
    delivery_team: int = 0


_PLAIN = Details(0, 0)


class Candidate(NamedTuple):
    position: InsertionPoint
    team: int
    details: Details
    route: list[int]
    options: list[int]


def calls_at(
    plan: RowPlan, positions: Iterable[InsertionPoint], visit: int, teams: list[int], drawn: int
) -> Iterator[Candidate]:
    """The vehicle may reload before the stop, after it, both or neither: where it does now, or at
    the `drawn` depot."""
    all_options, has_reloads = plan.options.tolist(), plan.p.has("HAS_RELOADS")
    for at in positions:
        stops, index = plan.routes[at.slot], at.stops_before
        route, options = [*stops[:index], visit, *stops[index:]], [all_options[v] for v in stops]
        before, after = options[:index], options[index:]
        if not has_reloads:
            for team in teams:
                yield Candidate(at, team, _PLAIN, route, [*before, team, *after])
            continue
        now = int(reload_in(after[0])) if before and after else 0
        reloads = {0, drawn, now} if _can_reload(plan, at.slot) else {0}
        for team, own, then in product(
            teams, reloads if before else [0], reloads if after else [0]
        ):
            changed = [int(team_in(option)) | then << TEAM_BITS for option in after[:1]]
            options = [*before, team | own << TEAM_BITS, *changed, *after[1:]]
            yield Candidate(at, team, Details(own, then), route, options)


def with_deliveries(plan: RowPlan, call: Candidate) -> Iterator[Candidate]:
    """A pickup with its delivery at each later position in its trip, up to a stop that opens too
    late."""
    p, route, options, first = plan.p, call.route, call.options, call.position.stops_before
    delivery, can_reload = int(p.partner[route[first]]), _can_reload(plan, call.position.slot)
    for index in range(first + 1, len(route) + 1):
        for team in range(p.options[delivery] if p.has("HAS_TEAMS") else 1):
            yield call._replace(
                details=call.details._replace(delivery_prev=route[index - 1], delivery_team=team),
                route=[*route[:index], delivery, *route[index:]],
                options=[*options[:index], team, *options[index:]],
            )
        if index == len(route) or (can_reload and reload_in(options[index])):
            return
        if p.ready[route[index]] > p.deadline[delivery]:
            return


def batch_of(plan: RowPlan, candidates: list[Candidate], exit: int) -> Batch:
    """A new route takes this `exit`."""
    slots = np.array([each.position.slot for each in candidates])
    batch = plan.batch_of([each.route for each in candidates], slots)
    batch.options = np.array([option for each in candidates for option in each.options])
    batch.homes = np.array([each.position.home for each in candidates])
    batch.exits[[not plan.routes[slot] for slot in slots.tolist()]] = exit
    return batch


def _can_reload(plan: RowPlan, slot: int) -> bool:
    p = plan.p
    return p.has("HAS_RELOADS") and p.reload_place[p.slot_type[slot] * p.reload_choices] != NO_DEPOT
