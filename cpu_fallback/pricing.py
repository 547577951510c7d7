"""Prices routes whole, from the first stop to the last. The kernels' increments must agree."""

import numpy as np

from gpusolve.cpu_fallback.features.base import rules, terms
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.totals import Schedule, Totals
from gpusolve.problem.arithmetic import Ints, overload, overrun, scores_of, times
from gpusolve.problem.batch import Batch, sum_by_route
from gpusolve.problem.places import distance, travel_time
from gpusolve.problem.tables import Tables


def survey(plan: Plan) -> tuple[Ints, Totals]:
    """The plan's score, and each slot's totals."""
    batch = plan.batch()
    totals = price_routes(plan.p, batch)
    return price_plans(plan.p, batch, totals)[0], totals


def survey_ruined(plan: Plan, standing: Plan) -> tuple[Ints, Totals]:
    """The same for a plan that a step has made from `standing` by taking visits out."""
    p, batch = plan.p, plan.batch()
    totals = price_routes(p, batch)
    score = totals.scores.sum(axis=0)
    if terms(p):
        before = price_routes(p, standing.batch())
        score += sum(term.price_ruined(batch, totals, standing, before) for term in terms(p))
    return score, totals


def route_score(plan: Plan, slot: int) -> Ints:
    route = plan.batch_of([plan.routes[slot]], np.array([slot]))
    return np.asarray(price_routes(plan.p, route).scores[0])


def price_routes(p: Tables, batch: Batch) -> Totals:
    legs, origins, targets, stop_legs = _lay_out_legs(p, batch)
    length = sum_by_route(distance(p, origins, targets), legs)
    loads = batch.total(p.demand[batch.visits])
    scores = scores_of(
        p.fixed_cost[batch.types] + times(length, p.distance_rate[batch.types]),
        overload(loads - p.capacity[batch.types], p.load_shift),
    )
    if p.has("TIMED"):
        schedule, missed = _drive(p, batch, legs, origins, targets, stop_legs)
        overtime = np.maximum(schedule.durations - p.max_duration[batch.types], 0)
        scores += scores_of(
            times(schedule.total(schedule.leg_times), p.driving_rate[batch.types])
            + times(schedule.durations, p.duration_rate),
            overrun(missed + overtime, p.time_shift),
        )
    else:
        clockless = map(np.zeros_like, (targets, stop_legs, stop_legs, loads, loads))
        schedule = Schedule(legs, origins, targets, *clockless)
    for rule in rules(p):
        scores += rule.price(batch, schedule)
    scores[batch.sizes == 0] = (0, p.idle_violation, 0)
    return Totals(
        scores, loads, schedule.durations, schedule.least_driving, batch.sizes, batch.homes
    )


def price_plans(p: Tables, batch: Batch, totals: Totals) -> Ints:
    """The score of each plan, where the batch holds every slot of one plan after another."""
    plans = totals.by_plan(p.slots)
    scores = plans.scores.sum(axis=1)
    for term in terms(p):
        scores += term.price(batch, plans)
    return np.asarray(scores)


def _lay_out_legs(p: Tables, batch: Batch) -> tuple[Ints, Ints, Ints, Ints]:
    """The number of legs per route, each leg's ends, and which leg reaches each stop."""
    via_depot = np.zeros(len(batch.visits), bool)
    for rule in rules(p):
        via_depot |= rule.detours(batch)
    used = batch.sizes > 0
    legs = batch.sizes + batch.total(via_depot) + used
    earlier_routes = (np.cumsum(used) - 1)[batch.route_of_stop]
    stop_legs = np.arange(len(via_depot)) + np.cumsum(via_depot) + earlier_routes
    last_legs = np.cumsum(legs)[used] - 1

    targets = np.repeat(batch.homes, legs)
    targets[stop_legs] = p.customer[batch.visits]
    if p.has("HAS_DESTINATIONS"):
        targets[last_legs] = p.exit_place[targets[last_legs - 1] * p.exits + batch.exits[used]]
    origins = np.roll(targets, 1)
    origins[last_legs + 1 - legs[used]] = batch.homes[used]
    return legs, origins, targets, stop_legs


def _drive(
    p: Tables, batch: Batch, legs: Ints, origins: Ints, targets: Ints, stop_legs: Ints
) -> tuple[Schedule, Ints]:
    """Run the clock along all routes at once. Also gives each route's time past deadlines."""
    types = np.repeat(batch.types, legs)
    leg_times = times(travel_time(p, origins, targets), p.pace[types])
    least_driving = sum_by_route(leg_times, legs)
    services = p.service[batch.visits]
    for rule in rules(p):
        services = rule.service_times(batch, services)
    ready, service = np.zeros((2, len(targets)), np.int64)
    deadline = np.full(len(targets), np.iinfo(np.int64).max)
    ready[stop_legs], deadline[stop_legs] = p.ready[batch.visits], p.deadline[batch.visits]
    service[stop_legs] = services

    arrivals, finishes = np.zeros((2, len(targets)), np.int64)
    clocks, first_legs = np.zeros_like(legs), np.cumsum(legs) - legs
    for nth in range(legs.max(initial=0)):
        routes = np.flatnonzero(legs > nth)
        leg, now = first_legs[routes] + nth, clocks[routes]
        taken = leg_times[leg]
        for rule in rules(p):
            taken = rule.leg_times(types[leg], origins[leg], targets[leg], now, taken)
        leg_times[leg], arrivals[leg] = taken, now + taken
        start = np.minimum(np.maximum(now + taken, ready[leg]), deadline[leg])
        finishes[leg] = clocks[routes] = start + service[leg]
    missed = sum_by_route(np.maximum(arrivals - deadline, 0), legs)
    stops = arrivals[stop_legs], finishes[stop_legs]
    return Schedule(legs, origins, targets, leg_times, *stops, clocks, least_driving), missed
