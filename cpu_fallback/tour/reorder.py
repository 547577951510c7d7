"""Shortens one long route of each plan by kicks."""

from functools import partial
from itertools import chain, count

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.plan.evaluate import measure_scratch
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey
from gpusolve.cpu_fallback.tour.descent import Descent
from gpusolve.cpu_fallback.tour.tour import Partners, Tour
from gpusolve.problem.arithmetic import NO_INDEX, Ints, energy, part_of
from gpusolve.problem.keys import encode
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import GATE_HOPS, GATE_KICK_ODDS, HOPS

__all__ = ["measure_scratch", "reorder"]


def reorder(
    rows: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    finds: Ints,
    plans: int,
    population: int,
    effort: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        own, random = row % plans, Random(seed).fork(row % plans)
        plan = RowPlan.of(p, keys[own])
        slot = int(plan.slot_of[part_of(random.at(0), p.visits)[0]])
        home = int(plan.homes[slot])
        tour = Tour(p, [home, *plan.routes[slot]])
        descent = Descent(tour, Partners(p, tour), p.has("IS_SYMMETRIC"))

        scouts = range(row + plans, population, plans) if row < plans else ()
        found = [(scout, int(finds[scout])) for scout in scouts if finds[scout] != NO_INDEX]
        best_gain, best_kick = 0, NO_INDEX
        for finder, number in chain(found, ((row, number) for number in count())):
            if tour.effort >= effort:
                break
            if (gain := _kick(p, descent, random.fork(finder).fork(number))) > best_gain:
                best_gain, best_kick = gain, number
        if row >= plans:
            finds[row] = best_kick
            continue

        before, _ = survey(plan)
        plan.assign(slot, [tour.next(home, arcs) for arcs in range(1, tour.size)])
        score, _ = survey(plan)
        if energy(score - before, weight) <= 0 and not frees_vehicle_unduly(p, before, score):
            keys[own], scores[own] = encode(p, plan.batch()), score


def _kick(p: Tables, descent: Descent, random: Random) -> int:
    """A double bridge and the descent from it, undone if they lengthen the tour."""
    tour, partners = descent.tour, descent.partners
    if descent.is_symmetric:
        tour.now = tour.now._replace(direction=-1 if random.one_in(2) else 1)
    start = tour.now = tour.now._replace(flips=0)
    among_gates = random.one_in(GATE_KICK_ODDS)
    cuts = [partners.places[random.below(partners.gate_count if among_gates else tour.size)]]
    for _ in range(3):
        cuts.append(_wander(p, partners, random, cuts[-1], among_gates))
    if among_gates:
        cuts = [_start_of_longer_arc(tour, place) for place in cuts]
    harm = _bridge(descent, cuts)
    gain = descent.descend() - harm
    if gain < 0:
        tour.now = start
    return gain


def _wander(p: Tables, partners: Partners, random: Random, place: int, among_gates: bool) -> int:
    for _ in range(GATE_HOPS if among_gates else HOPS):
        others = partners.of[place]
        if others := (among_gates and others[p.near_partner_count :]) or others:
            place = others[random.below(len(others))]
    return place


def _start_of_longer_arc(tour: Tour, place: int) -> int:
    prev = tour.prev(place)
    return prev if tour.length(prev, place) > tour.length(place, tour.next(place)) else place


def _bridge(descent: Descent, cuts: list[int]) -> int:
    """Put the three parts between the cuts in the opposite order. Returns the added length."""
    tour = descent.tour
    a, b, c, d = cuts = sorted(cuts, key=partial(tour.apart, cuts[0]))
    descent.wake(a)
    if len(set(cuts)) < len(cuts):
        return 0
    after_a, after_b, after_c, after_d = old = [tour.next(place) for place in cuts]
    descent.wake(after_a, b, after_b, c, after_c, d, after_d)
    for part in (after_a, b), (after_b, c), (after_c, d), (b, after_c):
        tour.reverse(*part)
    new = after_c, after_d, after_a, after_b
    return sum(map(tour.length, cuts, new)) - sum(map(tour.length, cuts, old))
