"""Many routes side by side, of one plan or of many."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpusolve.problem.arithmetic import Ints


@dataclass
class Batch:
    """The routes' stops lie end to end in `visits` and `options`. The rest is per route."""

    visits: Ints
    options: Ints
    sizes: Ints
    types: Ints
    homes: Ints
    exits: Ints

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    @cached_property
    def route_of_stop(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def stops_of(self, route: int) -> Ints:
        return self.visits[self.starts[route] : self.starts[route] + self.sizes[route]]

    def total(self, per_stop: Ints) -> Ints:
        """The sum over each route's stops."""
        return sum_by_route(per_stop, self.sizes)

    def so_far(self, per_stop: Ints) -> Ints:
        """Per stop, the sum over it and those before it in its route."""
        running = np.concatenate([[0], np.cumsum(per_stop, dtype=np.int64)])
        return np.asarray(running[1:] - running[self.starts[self.route_of_stop]])

    def most(self, per_stop: Ints) -> Ints:
        """The greatest over each route's stops, and at least zero."""
        most = np.zeros(len(self.sizes), np.int64)
        np.maximum.at(most, self.route_of_stop, per_stop)
        return most


def sum_by_route(values: Ints, sizes: Ints) -> Ints:
    # A running sum may wrap around, and the differences are still exact.
    running = np.concatenate([[0], np.cumsum(values, dtype=np.int64)])
    ends = np.cumsum(sizes)
    return np.asarray(running[ends] - running[ends - sizes])
