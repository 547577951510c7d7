"""The least that each customer needs of a vehicle, and the rules that this alone would break."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from gpusolve.checking.reach import Reach, Times
from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts, capacities
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.roads import has_missing_roads

Mask = NDArray[np.bool_]


def over(value: float | Times, limit: float | Times) -> Mask:
    """Past the limit by more than the tolerance and any rounding in the bound itself."""
    return np.asarray(value > limit * (1 + 1e-9) + TOLERANCE)


def or_unlimited(value: float | None) -> float:
    return inf if value is None else value


def items_area(customer: Customer) -> float:
    # Items may overlap by the tolerance, so that much of each does not count.
    return sum(
        max(0, item.width - TOLERANCE) * max(0, item.length - TOLERANCE) for item in customer.items
    )


def floor_area(vehicle: VehicleType) -> float:
    floor = vehicle.floor
    return inf if floor is None else (floor.width + TOLERANCE) * (floor.length + TOLERANCE)


class Needs:
    """A row for each customer. Loads have a column for each kind."""

    def __init__(self, instance: Instance) -> None:
        customers = instance.customers
        self.instance = instance
        self.demand = self._by_kind([customer.demand for customer in customers])
        self.pickup = self._by_kind([customer.pickup for customer in customers])
        self.on_board = self._on_board()
        self.ready = np.array([c.windows[0][0] if c.windows else c.ready for c in customers])
        self.deadline = np.array([or_unlimited(customer.deadline) for customer in customers])
        self.last_window = np.array([c.windows[-1][1] if c.windows else inf for c in customers])
        self.release = np.array([customer.release for customer in customers])
        self.max_ride = np.array([or_unlimited(customer.max_ride) for customer in customers])
        self.service = np.array([_quickest_service(customer) for customer in customers])
        self.stops = np.array([1.0 + (each.id in instance.shipment_of) for each in customers])
        self.cargo = np.zeros((len(customers), 3))
        self.choosy = [(row, each.vehicles) for row, each in enumerate(customers) if each.vehicles]
        for row, customer in enumerate(customers):
            if items := customer.items:
                widest, longest = max(i.width for i in items), max(i.length for i in items)
                self.cargo[row] = widest, longest, items_area(customer)
        self.timed = np.isfinite([self.deadline, self.last_window, self.max_ride]).any()

    def row_of(self, customer_id: str) -> int:
        return self.instance.place_index[customer_id] - len(self.instance.depots)

    def allows(self, vehicle: VehicleType) -> Mask:
        allowed = np.full(len(self.demand), vehicle.count != 0)
        allowed[[row for row, types in self.choosy if vehicle.id not in types]] = False
        return allowed

    def broken_rules(self, vehicle: VehicleType, reach: Reach) -> dict[str, Mask]:
        """By rule, the customers who break it on any route of this type."""
        instance = self.instance
        reloading = vehicle.reloads.depots if vehicle.reloads else ()
        stores = [
            capacities(instance, depot.capacity)
            for depot in instance.depots
            if vehicle.depot in (None, depot.id) or depot.id in reloading
        ]
        broken = {}
        if has_missing_roads(instance):  # First, since a stand-in's length is not to blame.
            broken["no road there"] = reach.cut_off(vehicle, outward=True)
            broken["no road back"] = reach.cut_off(vehicle, outward=False)
        broken |= {
            "capacity": _any_over(self.on_board, np.array(capacities(instance, vehicle.capacity))),
            "depot capacity": _any_over(self.demand, np.max(stores, axis=0)),
            "max_stops": over(self.stops, or_unlimited(vehicle.max_stops)),
        }
        if floor := vehicle.floor:
            room = np.array([floor.width, floor.length, floor_area(vehicle)]) + TOLERANCE
            broken["loading"] = _any_over(self.cargo, room)
        if vehicle.max_distance is not None:
            broken["max_distance"] = over(reach.route_distance(vehicle), vehicle.max_distance)
        if self.timed or vehicle.max_duration is not None or vehicle.end_time is not None:
            broken |= self._broken_times(vehicle, reach)
        return broken

    def _broken_times(self, vehicle: VehicleType, reach: Reach) -> dict[str, Mask]:
        earliest = self.instance.start_of(vehicle)
        latest = earliest if vehicle.latest_start is None else vehicle.latest_start
        there, ride = reach.from_start(vehicle), self.service + reach.to_end(vehicle)
        start = np.maximum(earliest + there, self.ready)
        if self.release.any():
            start = np.maximum(start, self.release + reach.from_loading(vehicle))
        longest = or_unlimited(vehicle.max_duration)
        return {
            "deadline": over(start, self.deadline),
            "windows": over(start, self.last_window),
            "max_ride": over(ride, self.max_ride),
            "max_duration": over(np.maximum(start, latest + there) + ride, latest + longest),
            "end_time": over(start + ride, or_unlimited(vehicle.end_time)),
        }

    def _by_kind(self, loads: list[float | dict[str, float]]) -> Times:
        kinds = len(self.instance.load_kinds)
        if not kinds:
            return np.array([load or 0.0 for load in loads]).reshape(-1, 1)
        return np.array([amounts(self.instance, load) for load in loads]).reshape(-1, kinds)

    def _on_board(self) -> Times:
        """The more of what comes off at each customer and what goes on."""
        off, on = self.demand.copy(), self.pickup.copy()
        for shipment in self.instance.shipments:
            on[self.row_of(shipment.pickup)] += amounts(self.instance, shipment.amount)
            off[self.row_of(shipment.delivery)] += amounts(self.instance, shipment.amount)
        return np.maximum(off, on)


def _any_over(values: Times, limits: Times) -> Mask:
    return np.asarray(over(values, limits).any(axis=1))


def _quickest_service(customer: Customer) -> float:
    return min(customer.team_service.values()) if customer.team_service else customer.service
