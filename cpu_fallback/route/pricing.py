"""Prices routes whole, from the first stop to the last. The kernels' increments must agree."""

from functools import partial

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.core.totals import Schedule, Totals
from gpusolve.cpu_fallback.features.base import rules, terms
from gpusolve.cpu_fallback.features.loads import route_peaks
from gpusolve.cpu_fallback.route.legs import lay_out_legs
from gpusolve.cpu_fallback.route.timetable import best_timings
from gpusolve.cpu_fallback.route.timing import Course
from gpusolve.problem.arithmetic import COST, VIOLATION, Ints, overload, overrun, scores_of, times
from gpusolve.problem.batch import Batch
from gpusolve.problem.pinning import move_costs
from gpusolve.problem.tables import Tables


def survey(plan: RowPlan) -> tuple[Ints, Totals]:
    """The plan's score, and each slot's totals."""
    batch = plan.batch()
    totals = price_routes(plan.p, batch)
    return price_plans(plan.p, batch, totals)[0], totals


def frees_vehicle_unduly(p: Tables, before: Ints, after: Ints) -> bool:
    """Whether a step saves a dear vehicle, and leaves a rule broken. No such step stands."""
    return bool(after[COST] - before[COST] < -p.vehicle_saving and after[VIOLATION] > 0)


def survey_ruined(plan: RowPlan, standing: RowPlan) -> tuple[Ints, Totals]:
    """The same for a plan that a step has made from `standing` by taking visits out."""
    p, batch = plan.p, plan.batch()
    totals = price_routes(p, batch)
    score = totals.scores.sum(axis=0) + scores_of(cost=p.all_prizes)
    if terms(p):
        before = price_routes(p, standing.batch())
        score += sum(term.price_ruined(batch, totals, standing, before) for term in terms(p))
    return score, totals


def route_score(plan: RowPlan, slot: int) -> Ints:
    route = plan.batch_of([plan.routes[slot]], np.array([slot]))
    return np.asarray(price_routes(plan.p, route).scores[0])


def price_routes(p: Tables, batch: Batch) -> Totals:
    legs = lay_out_legs(p, batch)
    if not p.has("TIMED"):
        per_leg, per_stop, per_route = map(np.zeros_like, (legs.lengths, batch.visits, legs.counts))
        way = legs.counts, legs.origins, legs.targets, legs.lengths, per_leg, per_leg
        clock = per_stop, per_stop, per_route, per_route, per_route, per_route[:, None]
        return _price_schedule(p, batch, Schedule(*way, legs.to_stops, *clock), per_route)
    course = Course(p, batch, legs)
    return best_timings(
        course, partial(_price_schedule, p, batch, least_driving=course.least_driving)
    )


def _price_schedule(p: Tables, batch: Batch, schedule: Schedule, least_driving: Ints) -> Totals:
    length, loads = schedule.total(schedule.lengths), batch.total(p.demand[batch.visits])
    scores = scores_of(
        p.fixed_cost[batch.types] + times(length, p.distance_rate[batch.types]),
        overload(loads - p.capacity[batch.types], p.load_shift),
    )
    overdue = schedule.missed
    if p.has("TIMED"):
        overdue = overdue + np.maximum(schedule.durations - p.max_duration[batch.types], 0)
        scores += scores_of(
            times(schedule.total(schedule.leg_times), p.driving_rate[batch.types])
            + times(schedule.durations, p.duration_rate),
            overrun(overdue, p.time_shift),
        )
    if p.has("HAS_CHOICES"):
        scores[:, COST] -= batch.total(p.prize[batch.visits])
    if p.has("HAS_PINS"):
        scores[:, COST] += move_costs(p, batch)
    for rule in rules(p):
        scores += rule.price(batch, schedule)
    scores[batch.sizes == 0] = (0, p.idle_violation, 0)
    peaks = route_peaks(p, batch) if p.has("WEIGHS_PEAKS") else loads[:, None]
    timing = schedule.durations, overdue, least_driving, schedule.moments
    columns = scores, loads, peaks, length, *timing, batch.sizes, batch.homes
    return Totals(*map(np.array, columns))


def price_plans(p: Tables, batch: Batch, totals: Totals) -> Ints:
    """The score of each plan, where the batch holds every slot of one plan after another."""
    plans = totals.by_plan(p.slots)
    scores = plans.scores.sum(axis=1) + scores_of(cost=p.all_prizes)
    for term in terms(p):
        scores += term.price(batch, plans)
    return np.asarray(scores)
