"""An instance as PyVRP's data, modelled as PyVRP's own reader does wherever it has a way."""

from math import ceil, floor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusolve.model.distances import distances
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Shipment, VehicleType
from gpusolve.model.quantities import TOLERANCE
from gpusolve.system.extras import require

# PyVRP works in integers. These are the scales that its own reader uses for each rule.
_SCALE_OF_RULE = {"round": 1, "ceil100": 1, "trunc1": 10}
_FINE_SCALE = 1000
_COST_SCALE = 100
# Its reader forbids a leg with 2 ** 44, which times a penalty can overflow, and the search hangs.
_FORBIDDEN_LEG = 2**32


class Model:
    """`fleet` and `clients` are in PyVRP's order. Each type of the fleet has one depot."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.fleet = [
            replace(vehicle, depot=depot.id)
            for vehicle in instance.vehicles
            for depot in instance.depots
            if vehicle.count != 0 and vehicle.depot in (None, depot.id)
        ]
        self.clients = [each for each in instance.customers if each.id not in instance.shipment_of]
        self._pyvrp = require("pyvrp", "bench")
        self._scale = _scale(instance)
        whole_costs = all(vehicle.cost_per_distance.is_integer() for vehicle in self.fleet)
        self._cost_scale = 1 if whole_costs else _COST_SCALE
        self._profiles = list(dict.fromkeys(map(self._barred, self.fleet)))
        # Open routes end at a further depot, which is no distance from anywhere.
        self._open_ends = [len(instance.places)] if any(each.open for each in self.fleet) else []

    def data(self) -> Any:
        pyvrp, instance = self._pyvrp, self.instance
        points = np.nan_to_num(instance.coordinates).tolist() + [[0, 0]] * len(self._open_ends)
        position = {client.id: index for index, client in enumerate(self.clients)}
        groups = {name: index for index, name in enumerate(instance.groups)}
        places = np.arange(len(instance.places))
        legs = distances(instance, places[:, None], places) * self._scale
        return pyvrp.ProblemData(
            [pyvrp.Location(x, y) for x, y in points],
            [self._client(client, groups) for client in self.clients],
            [pyvrp.Depot(place) for place in (*range(len(instance.depots)), *self._open_ends)],
            [self._vehicle_type(vehicle) for vehicle in self.fleet],
            [self._matrix(np.rint(legs), barred) for barred in self._profiles],
            [self._matrix(np.ceil(legs - TOLERANCE), barred) for barred in self._profiles],
            [
                pyvrp.ClientGroup([position[each.id] for each in members])
                for members in instance.groups.values()
            ],
            [self._shipment(shipment) for shipment in instance.shipments],
        )

    def _client(self, customer: Customer, groups: dict[str, int]) -> Any:
        return self._pyvrp.Client(
            **self._visit(customer.id),
            delivery=[self._up(customer.demand)],
            pickup=[self._up(customer.pickup)],
            release_time=self._up(customer.release),
            prize=self._cost(customer.skip_cost or 0),
            required=customer.id not in self.instance.optional_ids,
            group=groups.get(customer.group),
        )

    def _shipment(self, shipment: Shipment) -> Any:
        return self._pyvrp.Shipment(
            **self._visit(shipment.pickup, "pickup_"),
            **self._visit(shipment.delivery, "delivery_"),
            amount=[self._up(shipment.amount)],
            prize=self._cost(shipment.skip_cost or 0),
            required=shipment.skip_cost is None,
        )

    def _visit(self, name: str, prefix: str = "") -> dict[str, int]:
        place = self.instance.place_index[name]
        customer = self.instance.places[place]
        fields = {
            "location": place,
            "service_duration": self._up(customer.service),
            "tw_early": self._up(customer.ready),
            **self._limits(tw_late=customer.deadline),
        }
        return {prefix + field: value for field, value in fields.items()}

    def _vehicle_type(self, vehicle: VehicleType) -> Any:
        instance, reloads = self.instance, vehicle.reloads
        depot, most = instance.place_index[vehicle.depot], len(instance.customers)
        fields = self._shift(vehicle) | self._limits(max_distance=vehicle.max_distance)
        if reloads:
            fields["reload_depots"] = [instance.place_index[name] for name in reloads.depots]
            if reloads.most is not None:
                fields["max_reloads"] = reloads.most
        capacity = vehicle.capacity
        return self._pyvrp.VehicleType(
            min(vehicle.count or most, most),
            capacity=[self._down(capacity) if capacity else sum(map(self._up, _loads(instance)))],
            start_depot=depot,
            end_depot=len(instance.depots) if vehicle.open else depot,
            fixed_cost=self._cost(vehicle.fixed_cost),
            unit_distance_cost=round(vehicle.cost_per_distance * self._cost_scale),
            profile=self._profiles.index(self._barred(vehicle)),
            **fields,
        )

    def _shift(self, vehicle: VehicleType) -> dict[str, Any]:
        """PyVRP may always leave later, so a fixed departure's duration is a time to end by."""
        start, duration = self.instance.start_of(vehicle), vehicle.max_duration
        latest = vehicle.latest_start or start
        ends = (vehicle.end_time, None if duration is None else latest + duration)
        end = min((each for each in ends if each is not None), default=None)
        shift_duration = duration if latest > start else None
        limits = self._limits(tw_late=end, shift_duration=shift_duration)
        if shift_duration is not None:
            limits |= self._limits(start_late=min(latest, end))
        return {"tw_early": self._up(start), **limits}

    def _barred(self, vehicle: VehicleType) -> tuple[int, ...]:
        """The places that the type may not serve."""
        return tuple(
            self.instance.place_index[each.id]
            for each in self.instance.customers
            if each.vehicles and vehicle.id not in each.vehicles
        )

    def _matrix(self, legs: NDArray[np.float64], barred: tuple[int, ...]) -> NDArray[np.int64]:
        instance, forbidden = self.instance, max(_FORBIDDEN_LEG, 2 * len(legs) * int(legs.max()))
        matrix = legs.astype(np.int64)
        matrix[barred, :] = matrix[:, barred] = forbidden
        if instance.backhauls:
            pickups = [instance.place_index[each.id] for each in self.clients if each.pickup]
            deliveries = [instance.place_index[each.id] for each in self.clients if each.demand]
            matrix[: len(instance.depots), pickups] = forbidden
            matrix[np.ix_(pickups, deliveries)] = forbidden
        np.fill_diagonal(matrix, 0)
        return np.pad(matrix, (0, len(self._open_ends)))

    # Needs round up and limits down, so that what PyVRP finds feasible is feasible.
    def _up(self, value: float) -> int:
        return ceil(value * self._scale - TOLERANCE)

    def _down(self, value: float) -> int:
        return floor(value * self._scale + TOLERANCE)

    def _limits(self, **limits: float | None) -> dict[str, int]:
        return {name: self._down(limit) for name, limit in limits.items() if limit is not None}

    def _cost(self, value: float) -> int:
        return round(value * self._scale * self._cost_scale)


def _loads(instance: Instance) -> list[float]:
    own = [load for each in instance.customers for load in (each.demand, each.pickup)]
    return own + [shipment.amount for shipment in instance.shipments]


def _scale(instance: Instance) -> int:
    if not all(load.is_integer() for load in _loads(instance)):
        return _FINE_SCALE
    if isinstance(instance.distance, str):
        return _SCALE_OF_RULE.get(instance.distance, _FINE_SCALE)
    return _FINE_SCALE if (instance.distance % 1).any() else 1
