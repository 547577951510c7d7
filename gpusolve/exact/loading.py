"""Loading a catalogue's routes, only when a plan wants them."""

import math
import time

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from gpusolve.exact.catalogue import Catalogue, bits
from gpusolve.exact.orders import orders
from gpusolve.exact.packing import Undecided, pack
from gpusolve.model.parts import Customer, Floor
from gpusolve.model.plan import Position, Route

# A plan that arrives at the deadline is still worth the moment that an easy packing takes.
OVERTIME_SECONDS = 0.1


class Loader:
    """Remembers packings, and marks as `overloaded` the routes that are proven to have none."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.floors = [vehicle.floor for vehicle in catalogue.instance.vehicles]
        self.overloaded = np.zeros(len(catalogue.members), bool)
        self._packings: dict[tuple[Floor, int], list[Position]] = {}
        self._spent: dict[tuple[Floor, int], int] = {}

    def try_loading(self, route: int, effort: int, deadline: float) -> bool:
        floor, members = self._load_of(route)
        if floor is None or (floor, members) in self._packings:
            return True
        deadline += OVERTIME_SECONDS
        spent = self._spent.get((floor, members), 0)
        if self.overloaded[route] or spent >= effort or time.monotonic() > deadline:
            return False
        items = [item for customer in self._customers(members) for item in customer.items]
        try:
            packing = pack(items, floor, effort, deadline)
        except Undecided:
            self._spent[floor, members] = effort if time.monotonic() <= deadline else 0
            return False
        if packing is None:
            self.overloaded |= self.at_least_as_full(route)
            return False
        self._packings[floor, members] = packing
        return True

    def at_least_as_full(self, route: int) -> NDArray[np.bool_]:
        """The routes that carry this one's items, and perhaps more, on a floor no larger."""
        floor, members = self._load_of(route)
        no_larger = np.array(
            [
                bool(
                    floor and other and other.width <= floor.width and other.length <= floor.length
                )
                for other in self.floors
            ]
        )
        carries = self.catalogue.members & members == members
        return np.asarray(carries & no_larger[self.catalogue.vehicle])

    def nearly_as_crowded(self, route: int) -> NDArray[np.bool_]:
        """The routes that cover nearly as large a share of their floor as this one, or more."""
        catalogue = self.catalogue
        areas = [sum(i.width * i.length for i in c.items) for c in catalogue.instance.customers]
        room = np.array([floor.width * floor.length if floor else np.inf for floor in self.floors])
        covered = np.einsum("rc,c->r", bits(catalogue.members, len(areas)), np.array(areas, float))
        shares = covered / room[catalogue.vehicle]
        return np.asarray(shares >= 0.95 * shares[route])

    def loaded(self, route: int, day: int) -> Route:
        """A route that `try_loading` has accepted, with its items in place."""
        bare = self.catalogue.route(route, day)
        floor, members = self._load_of(route)
        if floor is None:
            return bare
        corners = iter(self._packings[floor, members])
        placed = {c.id: tuple(next(corners) for _ in c.items) for c in self._customers(members)}
        stops = (replace(stop, items=placed.get(stop.customer)) for stop in bare.stops)
        return replace(bare, stops=tuple(stops))

    def unreachable(self) -> list[Customer]:
        """The customers of the compulsory orders that only overloaded routes serve, or none."""
        served = int(np.bitwise_or.reduce(self.catalogue.members[~self.overloaded]))
        needed = (o.members for o in orders(self.catalogue.instance) if o.skip_cost == math.inf)
        return self._customers(sum(members for members in needed if not members & served))

    def _load_of(self, route: int) -> tuple[Floor | None, int]:
        """The route's floor, and the bits of its customers that have items."""
        customers = self.catalogue.instance.customers
        with_items = sum(1 << index for index, customer in enumerate(customers) if customer.items)
        members = int(self.catalogue.members[route]) & with_items
        return self.floors[self.catalogue.vehicle[route]] if members else None, members

    def _customers(self, members: int) -> list[Customer]:
        customers = self.catalogue.instance.customers
        return [customer for index, customer in enumerate(customers) if members >> index & 1]
