"""What pricing a batch of routes gives."""

from __future__ import annotations

from dataclasses import dataclass

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import sum_by_route


@dataclass
class Schedule:
    """Where and when a batch's routes drive and stop. Without a clock, all times are zero."""

    legs: Ints  # per route, how many
    origins: Ints  # per leg
    targets: Ints
    lengths: Ints
    leg_times: Ints
    leg_starts: Ints
    to_stops: Ints  # per stop, the leg that reaches it
    arrivals: Ints
    finishes: Ints
    durations: Ints  # per route
    end_times: Ints
    missed: Ints  # time past deadlines
    moments: Ints  # its departure, and then the start of each break

    def total(self, per_leg: Ints) -> Ints:
        return sum_by_route(per_leg, self.legs)


@dataclass
class Totals:
    """Per route. Terms get them with one row per plan and one column per slot."""

    scores: Ints
    loads: Ints
    peaks: Ints  # the most on board of each kind, where the imbalance needs it
    distances: Ints
    durations: Ints
    overdue: Ints  # time past deadlines, and past the limit on the duration
    least_driving: Ints  # before any rule has timed the legs
    moments: Ints
    sizes: Ints
    homes: Ints

    def by_plan(self, slots: int) -> Totals:
        return Totals(*(a.reshape(-1, slots, *a.shape[1:]) for a in vars(self).values()))

    def put(self, routes: Ints | int, other: Totals, others: Ints | int) -> None:
        """Overwrite these routes with those of `other`."""
        for name, values in vars(other).items():
            getattr(self, name)[routes] = values[others]
