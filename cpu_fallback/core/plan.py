"""One individual's routes as plain lists, for the steps that change them one visit at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode
from gpusolve.problem.options import option_of, reload_in, team_in
from gpusolve.problem.pinning import may_leave, plan_keeps_pins
from gpusolve.problem.places import distance
from gpusolve.problem.tables import Tables

UNROUTED = -1


@dataclass
class RowPlan:
    p: Tables
    routes: list[list[int]]  # per slot
    homes: Ints
    exits: Ints
    slot_of: Ints  # per visit
    options: Ints
    territory: Ints  # per slot, whether a step may use it
    pressures: Ints | None = None  # per slot

    @classmethod
    def of(cls, p: Tables, keys: Ints) -> RowPlan:
        return cls.of_batch(p, decode(p, keys[None]))

    @classmethod
    def of_batch(cls, p: Tables, batch: Batch) -> RowPlan:
        slot_of, options = np.full(p.visits, UNROUTED), np.zeros(p.visits, np.int64)
        slot_of[batch.visits], options[batch.visits] = batch.route_of_stop, batch.options
        routes = [batch.stops_of(slot).tolist() for slot in range(p.slots)]
        return cls(p, routes, batch.homes, batch.exits, slot_of, options, np.ones(p.slots, bool))

    def copy(self) -> RowPlan:
        arrays = ("homes", "exits", "slot_of", "options", "territory")
        routes = [route.copy() for route in self.routes]
        return replace(self, routes=routes, **{name: getattr(self, name).copy() for name in arrays})

    def batch(self) -> Batch:
        return self.batch_of(self.routes, np.arange(self.p.slots))

    def batch_of(self, routes: Sequence[Sequence[int]], slots: Ints) -> Batch:
        """These routes, as if the vehicles of `slots` drove them."""
        visits = np.fromiter(chain.from_iterable(routes), np.int64)
        sizes = np.fromiter(map(len, routes), np.int64)
        vehicles = self.p.slot_type[slots], self.homes[slots], self.exits[slots]
        return Batch(visits, self.options[visits], sizes, *vehicles)

    def fence_in(self, territory: Ints) -> None:
        """Hide the other slots' visits, as if they were not routed."""
        self.territory = territory.astype(bool)
        self.slot_of[~self.territory[self.slot_of]] = UNROUTED

    def assign(self, slot: int, route: list[int]) -> None:
        self.routes[slot] = route
        self.slot_of[route] = slot

    def swap_tails(self, slot_a: int, cut_a: int, slot_b: int, cut_b: int) -> None:
        a, b = self.routes[slot_a], self.routes[slot_b]
        self.assign(slot_a, a[:cut_a] + b[cut_b:])
        self.assign(slot_b, b[:cut_b] + a[cut_a:])

    def chooses_depot(self, slot: int) -> bool:
        return bool(self.p.type_home[self.p.slot_type[slot]] < 0)

    def remove(self, visit: int) -> None:
        self.routes[self.slot_of[visit]].remove(visit)
        self.slot_of[visit] = UNROUTED

    def withdraw(self, visit: int) -> None:
        """The same, but a reload before the visit stays where it is."""
        route = self.routes[self.slot_of[visit]]
        for following in route[route.index(visit) + 1 :][:1]:
            if not reload_in(self.options[following]):
                self.set_reload(following, int(reload_in(self.options[visit])))
        self.remove(visit)

    def set_reload(self, visit: int, reload: int) -> None:
        self.options[visit] = option_of(team_in(self.options[visit]), reload)

    def is_optional(self, visit: int) -> bool:
        """Of a shipment, only the pickup counts as one."""
        p = self.p
        return p.has("HAS_CHOICES") and visit < p.customers and bool(p.may_skip[visit])

    def is_allowed(self) -> bool:
        """Whether its changes to whole routes may stand at any price."""
        return self.keeps_shipments() and self.keeps_pins()

    def keeps_pins(self) -> bool:
        return not self.p.has("HAS_PINS") or plan_keeps_pins(self.p, self.batch())

    def keeps_shipments(self) -> bool:
        """Whether each is on one route or on none, with its pickup first."""
        p = self.p
        for route in self.routes if p.has("HAS_SHIPMENTS") else ():
            for index, visit in enumerate(route):
                side = route[index:] if p.shipment_end[visit] >= 0 else route[:index]
                if p.partner[visit] not in side:
                    return False
        return True

    def visits_of(self, customer: int) -> list[int]:
        later = self.p.later_visits
        return [customer, *range(later[customer], later[customer + 1])]

    def day_of(self, visit: int) -> int:
        """As a mask, which is zero for a visit that is not routed."""
        slot = self.slot_of[visit]
        return 0 if slot == UNROUTED else 1 << int(self.p.slot_day[slot])

    def visit_on(self, customer: int, days: int) -> int:
        """The customer's first visit on one of `days`, or UNROUTED."""
        if self.p.days == 1:
            return UNROUTED if self.slot_of[customer] == UNROUTED else customer
        return next((v for v in self.visits_of(customer) if self.day_of(v) & days), UNROUTED)

    def movable_visit_on(self, customer: int, days: int) -> int:
        """The same, unless it is fixed."""
        visit = self.visit_on(customer, days)
        return visit if visit != UNROUTED and may_leave(self.p, visit) else UNROUTED

    def neighbours(self, customer: int) -> list[int]:
        """The customer itself, then the others from near to far."""
        count = self.p.neighbour_count
        nearest: list[int] = self.p.neighbours[customer * count : (customer + 1) * count].tolist()
        return nearest

    def spare_slot(self, group: int) -> int:
        """The lowest empty slot of a type and day, or UNROUTED."""
        p = self.p
        slots = p.bit_slot[32 * p.group_word[group] : 32 * p.group_word[group + 1]]
        free = (s for s in slots if s != UNROUTED and self.territory[s] and not self.routes[s])
        return int(next(free, UNROUTED))

    def best_opening(self, slot: int, home: int) -> tuple[int, int]:
        """The least detour for a route's ring to pass by `home`, and the position to start at."""
        ring = self.p.customer[self.routes[slot]]
        before = np.roll(ring, 1)
        detours = distance(self.p, before, home) + distance(self.p, home, ring)
        detours -= distance(self.p, before, ring)
        if self.p.has("HAS_SHIPMENTS"):  # Any other opening would put a delivery first.
            detours = detours[:1]
        return int(detours.min()), int(detours.argmin())

    def rehome(self, slot: int, home: int) -> None:
        _, first = self.best_opening(slot, home)
        self.routes[slot] = self.routes[slot][first:] + self.routes[slot][:first]
        self.homes[slot] = home
