"""An ant builds a whole plan, a route at a time, pricing each candidate's route whole."""

from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.core.totals import Totals
from gpusolve.cpu_fallback.features.base import terms
from gpusolve.cpu_fallback.papers.appending import Builder
from gpusolve.cpu_fallback.papers.neighbourhood import teams_of
from gpusolve.problem.arithmetic import Ints, part_of
from gpusolve.problem.keys import encode
from gpusolve.problem.moves import ODDS_TABLE
from gpusolve.problem.places import distance
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables
from gpusolve.problem.tuning import MOST_REFUSALS, SAMPLED_SLOTS, WIDE_WINDOW


@dataclass(frozen=True)
class Habits:
    """What all ants of a launch share."""

    pheromone: Ints
    nearest_homes: Ints
    open_depots: Ints
    openings: Ints
    width: int
    beta: int
    greed: int
    runner_up: int
    shares_work: int
    depot_first: int


class Ant(Builder):
    def __init__(self, plan: RowPlan, habits: Habits, random: Random) -> None:
        """Of `plan`, it keeps only each visit's day."""
        self.habits, self.random = habits, random
        self.days = np.where(plan.slot_of == UNROUTED, -1, plan.p.slot_day[plan.slot_of])
        plan.exits[:] = 0
        super().__init__(plan)
        self.waiting: set[int] = set()
        self.team, self.explores, self.lots = 0, False, random

    def build_day(self, day: int) -> None:
        self.waiting = set(np.flatnonzero(self.days == day).tolist())
        idle = self.p.vehicles
        while most_stops := len(self.waiting):
            if self.habits.shares_work and idle > 1:
                most_stops = most_stops // idle + self.random.below(3)
            if (self.habits.shares_work or self.p.idle_violation) and idle > 1:
                most_stops = min(most_stops, len(self.waiting) - idle + 1)
            if not self._build_route(day, most_stops):
                break
            idle -= 1
        for visit in sorted(self.waiting):
            self._squeeze_in(day, visit)

    def _build_route(self, day: int, most_stops: int) -> bool:
        self.team = self.random.below(self.p.teams)
        slot, first = self._draw_start(day) if self.habits.depot_first else (UNROUTED, UNROUTED)
        if slot == UNROUTED:
            first = self._choose_stop(UNROUTED, set())
            slot = self._choose_start(day, first)
        if slot == UNROUTED:
            return False
        self.append(slot, first)
        refused: set[int] = set()
        while len(self.plan.routes[slot]) < most_stops and len(refused) < MOST_REFUSALS:
            visit = self._choose_stop(slot, refused)
            if visit == UNROUTED:
                break
            if any(term.objects(self.plan, slot, visit) for term in terms(self.p)):
                refused.add(visit)
            else:
                self.append(slot, visit)
        return True

    def _draw_lots(self) -> None:
        self.explores = self.random.next() >= self.habits.greed
        self.lots = self.random.fork(0)

    def _desires(self, levels: Ints, gaps: Ints, indices: Ints) -> Ints:
        for _ in range(self.habits.beta):
            levels = levels / (gaps + 1)
        if self.explores:
            levels = levels / self.p.exponential[part_of(self.lots.at(indices), ODDS_TABLE)]
        return levels

    def _choose_stop(self, slot: int, refused: set[int]) -> int:
        self._draw_lots()
        best = self._most_desired(slot, refused)
        if self.random.next() >= self.habits.runner_up or best == UNROUTED:
            return best
        second = self._most_desired(slot, refused | {best})
        return best if second == UNROUTED else second

    def _most_desired(self, slot: int, excluded: set[int]) -> int:
        plan, pheromone, free = self.plan, self.habits.pheromone, self.waiting - excluded
        window = [visit for visit in free if visit < min(self.waiting) + WIDE_WINDOW]
        if slot == UNROUTED:
            return self._best_of(slot, {visit: pheromone[visit, 0] for visit in window})
        last = plan.routes[slot][-1]
        near = plan.neighbours(self.p.customer[last])[1 : self.habits.width]
        levels = {
            visit: pheromone[last, rank]
            for rank, customer in enumerate(near, 1)
            for visit in free.intersection(plan.visits_of(customer))
        }
        best = self._best_of(slot, levels)
        if best == UNROUTED:
            best = self._best_of(slot, {visit: 1.0 for visit in window if visit not in levels})
        return best

    def _best_of(self, slot: int, levels: dict[int, float]) -> int:
        """The most desired of these visits that breaks no rule, or UNROUTED."""
        p, openings = self.p, self.habits.openings
        visits = np.array(list(levels), np.int64)
        origins, waits = self.habits.nearest_homes[p.customer[visits]], openings[visits]
        if slot != UNROUTED:
            last = self.plan.routes[slot][-1]
            origins, waits = p.customer[last], np.maximum(waits - openings[last], 0)
        gaps = distance(p, origins, p.customer[visits]) + waits
        desires = self._desires(np.array(list(levels.values())), gaps, visits)
        ranked: list[int] = visits[np.lexsort((visits, -desires))].tolist()
        if slot == UNROUTED or not ranked:
            return next(iter(ranked), UNROUTED)
        breaches = zip(ranked, self.breaches(slot, ranked), strict=True)
        return next((visit for visit, breach in breaches if not breach), UNROUTED)

    def _idle_slots(self, day: int) -> dict[int, int]:
        """By entry of the starts, for those at an open depot."""
        p = self.p
        is_open = self.habits.open_depots[p.start_home - p.customers] > 0
        starts = np.flatnonzero((p.start_group // p.types == day) & is_open).tolist()
        slots = {start: self.plan.spare_slot(p.start_group[start]) for start in starts}
        return {start: slot for start, slot in slots.items() if slot != UNROUTED}

    def _draw_start(self, day: int) -> tuple[int, int]:
        """An idle slot and its depot by lot, and then its first stop; or UNROUTED twice."""
        self._draw_lots()
        p, habits, idle = self.p, self.habits, self._idle_slots(day)
        turns, end = self.lots.fork(0).at(np.arange(p.starts)), min(self.waiting) + WIDE_WINDOW
        visits = np.array([visit for visit in self.waiting if visit < end])
        for start in sorted(idle, key=turns.__getitem__):
            slot, home = idle[start], p.start_home[start]
            self.plan.homes[slot] = home
            gaps = distance(p, home, p.customer[visits]) + habits.openings[visits]
            desires = self._desires(habits.pheromone[visits, 0], gaps, visits)
            ranked = visits[np.lexsort((visits, -desires))].tolist()
            for visit, breach in zip(ranked, self.breaches(slot, ranked), strict=True):
                if not breach:
                    return slot, visit
        return UNROUTED, UNROUTED

    def _choose_start(self, day: int, visit: int) -> int:
        """An idle slot, given its depot; or UNROUTED."""
        self._draw_lots()
        p, starts, offers = self.p, np.arange(self.p.starts), []
        gaps = distance(p, p.start_home, p.customer[visit])
        desires, lots = self._desires(np.ones(p.starts), gaps, starts), self.lots.at(starts)
        for start, slot in self._idle_slots(day).items():
            self.plan.homes[slot] = p.start_home[start]
            offers.append((self.breach(slot, visit), -desires[start], lots[start], start, slot))
        if not offers:
            return UNROUTED
        *_, start, slot = min(offers)
        self.plan.homes[slot] = p.start_home[start]
        return slot

    def _squeeze_in(self, day: int, visit: int) -> None:
        p, routes = self.p, self.plan.routes
        for first in count(self.random.below(p.vehicles), SAMPLED_SLOTS):
            slots = {day * p.vehicles + (first + k) % p.vehicles for k in range(SAMPLED_SLOTS)}
            gaps = {
                slot: int(distance(p, p.customer[routes[slot][-1]], p.customer[visit]))
                for slot in slots
                if routes[slot]
            }
            offers = [(self.breach(s, visit), -1.0 / (gap + 1), s) for s, gap in gaps.items()]
            if offers:
                return self.append(min(offers)[-1], visit)

    def price_with(self, slot: int, visits: list[int]) -> Totals:
        """The route's own team serves wherever it is admitted."""
        for visit in visits if self.p.has("HAS_TEAMS") else ():
            teams = teams_of(self.plan, visit)
            drawn = part_of(self.lots.at(self.p.visits + visit)[0], len(teams))
            self.plan.options[visit] = teams.index(self.team) if self.team in teams else drawn
        return super().price_with(slot, visits)

    def append(self, slot: int, visit: int) -> None:
        super().append(slot, visit)
        self.waiting.remove(visit)


def walk_ants(
    rows: slice,
    p: Tables,
    keys: Ints,
    guide: Ints,
    pheromone: Ints,
    nearest_homes: Ints,
    open_depots: Ints,
    openings: Ints,
    width: int,
    beta: int,
    greed: int,
    runner_up: int,
    shares_work: int,
    depot_first: int,
    seed: int,
) -> None:
    places = nearest_homes, open_depots, openings
    habits = Habits(pheromone, *places, width, beta, greed, runner_up, shares_work, depot_first)
    genes = np.arange(p.dimension)
    for row in range(rows.start, rows.stop):
        random = Random(seed).fork(row)
        kept = (genes >= p.pattern_keys) & (random.fork(0).at(genes) < greed)
        plan = RowPlan.of(p, np.where(kept, guide, random.fork(1).at(genes)))
        ant = Ant(plan, habits, random.fork(2))
        for day in range(p.days):
            ant.build_day(day)
        keys[row] = encode(p, plan.batch())


def trace_trails(rows: slice, p: Tables, keys: Ints, trails: Ints, width: int) -> None:
    for row in range(rows.start, rows.stop):
        plan = RowPlan.of(p, keys[row])
        trails[row] = 0
        for route in filter(None, plan.routes):
            trails[row, route[0]] = 1
            for visit, following in pairwise(route):
                near = plan.neighbours(p.customer[visit])[:width]
                if p.customer[following] in near:
                    trails[row, visit] |= 1 << near.index(p.customer[following])
