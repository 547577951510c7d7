"""What pricing a batch of routes gives."""

from __future__ import annotations

from dataclasses import dataclass

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import sum_by_route


@dataclass
class Schedule:
    """When a batch's routes drive and stop."""

    legs: Ints  # per route, how many
    origins: Ints  # per leg
    targets: Ints
    leg_times: Ints
    arrivals: Ints  # per stop
    finishes: Ints
    durations: Ints  # per route
    least_driving: Ints  # before any rule has timed the legs

    def total(self, per_leg: Ints) -> Ints:
        return sum_by_route(per_leg, self.legs)


@dataclass
class Totals:
    """Per route. Terms get them with one row per plan and one column per slot."""

    scores: Ints
    loads: Ints
    durations: Ints
    least_driving: Ints
    sizes: Ints
    homes: Ints

    def by_plan(self, slots: int) -> Totals:
        rest = (self.loads, self.durations, self.least_driving, self.sizes, self.homes)
        return Totals(self.scores.reshape(-1, slots, 3), *(a.reshape(-1, slots) for a in rest))
