"""How the search numbers an instance's places, visits and vehicles, and how large things are."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from gpusolve.model.distances import EARTH_RADIUS_KM, distances, travel_times
from gpusolve.model.instance import Instance
from gpusolve.model.quantities import Matrix
from gpusolve.model.roads import finite_entries, has_missing_roads
from gpusolve.problem import geography, uses
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.cargo import Cargo
from gpusolve.problem.fleet import Fleet
from gpusolve.problem.hours import Hours
from gpusolve.problem.pins import Pins
from gpusolve.problem.rule_source import RuleSource
from gpusolve.problem.rule_trials import RuleSizes, try_rules

LARGEST_COMPUTED_MATRIX = 1500  # places; beyond it, distances come from coordinates as needed
NEIGHBOURS = 64
_CROWD = 8  # others at a door
_LEAST_LEG = 1 / 8  # of the mean leg of a tour through all

Measure = Callable[[Instance, Ints, Ints, str | None], Matrix]


class Layout:
    """Places are customers (near ones together), depots, destinations. Visit k < customers is
    customer k's first; the later visits of periodic customers follow."""

    def __init__(
        self,
        instance: Instance,
        least_slots: Sequence[int] = (),
        split_by_feature: bool = False,
        pins: Pins | None = None,
    ) -> None:
        self.instance, self._split_by_feature, self.pins = instance, split_by_feature, pins
        self.order = geography.tour_order(instance)
        self.customers = [instance.customers[index] for index in self.order.tolist()]
        self.types = uses.vehicle_types(instance)
        self.profiles = list(dict.fromkeys(kind.profile for kind in self.types))
        self.has_profiles = self.profiles != [None]
        self.has_ends = any(kind.open or kind.end is not None for kind in self.types)
        self.has_reloads = uses.has_reloads(instance)
        self.has_choices = bool(instance.optional_ids)
        depots, count = len(instance.depots), len(self.customers)
        ends = np.arange(depots + count, len(instance.places))
        self.source_places = np.concatenate([self.order + depots, np.arange(depots), ends])

        later = np.zeros(count, np.int64)
        if instance.days > 1:
            later += [max(mask.bit_count() for mask in masks) - 1 for masks in self.patterns]
        self.later_visits = count + np.cumsum([0, *later])
        self.customer_of_visit = np.concatenate(
            [np.arange(count), np.repeat(np.arange(count), later)]
        )
        self.visits = len(self.customer_of_visit)
        self.cargo = Cargo(instance, self.customers, self.customer_of_visit)
        self.hours = hours = Hours(instance, self.customers)
        self._columns: dict[str, Matrix] = {
            "demand": self.cargo.demand,
            "ready": hours.opens[hours.first_windows[self.customer_of_visit]],
            "deadline": hours.closes[hours.last_windows[self.customer_of_visit]],
        }
        slots = self._slots_per_type()
        self.fleet = Fleet(np.maximum(slots, least_slots or slots).tolist(), instance.days)

    @cached_property
    def patterns(self) -> list[list[int]]:
        """Each customer's patterns, as masks of days."""
        any_day = [(day,) for day in range(1, self.instance.days + 1)]
        return [
            sorted({sum(1 << day - 1 for day in set(days)) for days in c.patterns or any_day})
            for c in self.customers
        ]

    @cached_property
    def place_of(self) -> dict[str, int]:
        places = self.instance.places
        return {
            places[source].id: place for place, source in enumerate(self.source_places.tolist())
        }

    @cached_property
    def type_homes(self) -> Ints:
        """Each type's depot as a place, or -1 where each route chooses."""
        first, index = len(self.customers), self.instance.place_index
        choice = -1 if len(self.instance.depots) > 1 else first
        return np.array([first + index[k.depot] if k.depot else choice for k in self.types])

    @cached_property
    def shipment_ends(self) -> tuple[Ints, Ints]:
        """The pickups, and their deliveries. Once one end is fixed, the other moves alone."""
        fixed = self.pins.fixed if self.pins else set()
        pairs = ((each.pickup, each.delivery) for each in self.instance.shipments)
        ids = [end for pair in pairs if fixed.isdisjoint(pair) for end in pair]
        ends = np.array([self.place_of[end] for end in ids], np.int64)
        return ends[::2], ends[1::2]

    @cached_property
    def leads(self) -> Ints:
        """Per visit, its pickup if it is a delivery, and otherwise itself."""
        leads, (pickups, deliveries) = np.arange(self.visits), self.shipment_ends
        leads[deliveries] = pickups
        return leads

    @cached_property
    def groups(self) -> list[Ints]:
        groups = self.instance.groups.values()
        return [np.sort([self.place_of[each.id] for each in members]) for members in groups]

    @cached_property
    def skip_costs(self) -> Matrix:
        """Per customer, with a shipment's at its pickup. Infinite where there is none."""
        costs = _column(self.customers, "skip_cost")
        pickups = [self.place_of[each.pickup] for each in self.instance.shipments]
        costs[pickups] = _column(self.instance.shipments, "skip_cost")
        return costs

    @cached_property
    def prizes(self) -> Matrix:
        """Per visit, the skip cost that it saves."""
        prizes = np.zeros(self.visits)
        if self.has_choices:
            prizes[: len(self.customers)] = np.nan_to_num(self.skip_costs, posinf=0)
        return prizes

    def per_visit(self, name: str) -> Matrix:
        """A field of the customers, with infinity for none. Several windows count as one that
        spans them, and several kinds of load as the tightest."""
        if name not in self._columns:
            self._columns[name] = _column(self.customers, name)[self.customer_of_visit]
        return self._columns[name]

    def per_type(self, name: str) -> Matrix:
        return self.cargo.route_capacity if name == "capacity" else _column(self.types, name)

    def reorder(self, matrix: Matrix) -> Matrix:
        """One of the instance's matrices, in this order of places."""
        return finite_entries(
            self.instance, matrix, self.source_places[:, None], self.source_places
        )

    def distances(self, origins: Ints, targets: Ints) -> Matrix:
        """The least of any profile."""
        return self._least(distances, origins, targets)

    def _least(self, measure: Measure, origins: Ints, targets: Ints) -> Matrix:
        ends = self.source_places[origins], self.source_places[targets]
        return reduce(np.minimum, (measure(self.instance, *ends, name) for name in self.profiles))

    def by_profile(self, measure: Measure) -> Matrix:
        """A matrix of all places for each profile."""
        ends = self.source_places[:, None], self.source_places
        return np.array([measure(self.instance, *ends, name) for name in self.profiles])

    @cached_property
    def matrix(self) -> Matrix | None:
        places = np.arange(len(self.source_places))
        if self.has_distance_rule and len(places) > LARGEST_COMPUTED_MATRIX:
            return None
        return self.distances(places[:, None], places)

    @property
    def has_distance_rule(self) -> bool:
        """Whether all distances follow from coordinates."""
        return isinstance(self.instance.distance, str) and not self.has_profiles

    @cached_property
    def longest_distance(self) -> float:
        if self.has_profiles:
            return float(self.by_profile(distances).max())
        if self.matrix is not None:
            return float(self.matrix.max())
        if self.instance.distance == "haversine":
            return math.pi * EARTH_RADIUS_KM
        diagonal = math.sqrt(float((np.ptp(self.instance.coordinates, axis=0) ** 2).sum()))
        return 100 * diagonal + 1 if self.instance.distance == "ceil100" else 2 * diagonal

    @cached_property
    def longest_services(self) -> Matrix:
        """Per visit, by its slowest team."""
        return self._services(max)

    @cached_property
    def shortest_services(self) -> Matrix:
        return self._services(min)

    def _services(self, pick: Callable[[Iterable[float]], float]) -> Matrix:
        services = [
            pick(c.team_service.values()) if c.team_service else c.service for c in self.customers
        ]
        return np.asarray(np.array(services)[self.customer_of_visit])

    @cached_property
    def has_travel_times(self) -> bool:
        """Whether some type has a `travel_time` apart from its distances."""
        instance, named = self.instance, self.instance.profiles or {}
        owners = (instance if name is None else named[name] for name in self.profiles)
        return any(owner.travel_time is not None for owner in owners)

    @property
    def has_time_matrix(self) -> bool:
        traffic = self.instance.traffic
        return self.has_travel_times or bool(traffic and traffic.matrices)

    @property
    def has_closed_legs(self) -> bool:
        """Whether some type has a leg that it may not drive, or that has no road."""
        return any(kind.banned_arcs for kind in self.types) or has_missing_roads(self.instance)

    @property
    def has_waiting(self) -> bool:
        return bool(self.hours.longest_waits.any())

    def least_travel_times(self, origins: Ints, targets: Ints) -> Matrix:
        """At speed 1, in the quickest period."""
        ends = self.source_places[origins], self.source_places[targets]
        traffic = self.instance.traffic
        if traffic and traffic.matrices:
            periods = [finite_entries(self.instance, each, *ends) for each in traffic.matrices]
            return np.asarray(np.min(periods, axis=0))
        factor = min((traffic and traffic.factors) or [1])
        return self._least(travel_times, origins, targets) * factor

    @cached_property
    def neighbours(self) -> Ints:
        """Each customer, then its nearest others. Pickups at one door are as near as their
        deliveries."""
        everyone, (pickups, deliveries) = np.arange(len(self.customers)), self.shipment_ends
        others = self._nearest(everyone)
        if len(pickups):
            at_door = self.distances(pickups[:, None], others[pickups]) == 0
            waiting = np.flatnonzero(at_door[:, :_CROWD].all(axis=1))
            while len(waiting):
                is_here = self.distances(pickups[waiting[:1]], pickups[waiting]) == 0
                is_here[0] = True
                crowd, waiting = waiting[is_here], waiting[~is_here]
                related = pickups[crowd][self._nearest(deliveries[crowd])]
                for pickup, first in zip(pickups[crowd].tolist(), related.tolist(), strict=True):
                    ranked = dict.fromkeys(first + others[pickup].tolist())
                    others[pickup] = list(ranked)[: others.shape[1]]
        return np.column_stack([everyone, others]).astype(np.int32)

    def _nearest(self, places: Ints) -> Ints:
        """For each of these, the indices of its nearest others among them."""
        count = min(NEIGHBOURS, len(places)) - 1
        if self.only_time_counts:
            gaps = self.least_travel_times(places[:, None], places)
            return geography.nearest_by_matrix(gaps + gaps.T, count)
        if self.matrix is None:
            points = geography.index_points(self.instance, self.source_places[places])
            return geography.nearest_by_index(points, count)
        gaps = self.matrix[np.ix_(places, places)]
        return geography.nearest_by_matrix(np.minimum(gaps, gaps.T), count)

    @property
    def only_time_counts(self) -> bool:
        weight = self.instance.objective.cost
        return self.has_time_matrix and not (weight and self.per_type("cost_per_distance").any())

    @cached_property
    def depot_distances(self) -> tuple[Ints, Matrix]:
        """Each customer's nearest depot that has vehicles, as a place, and the distance from it."""
        customers = np.arange(len(self.customers))
        homes = np.unique(self.type_homes)
        if homes[0] < 0:
            homes = len(customers) + np.arange(len(self.instance.depots))
        nearest, least = np.full(len(customers), homes[0]), np.full(len(customers), np.inf)
        for home in homes:
            reach = self.distances(home, customers)
            nearest, least = np.where(reach < least, home, nearest), np.minimum(reach, least)
        return nearest, least

    @cached_property
    def typical_leg(self) -> tuple[float, float]:
        """The distance and the driving time from a customer to one close by."""
        near = (
            self.neighbours[:, 1:6] if len(self.customers) > 5 else self.depot_distances[0][:, None]
        )
        own = np.arange(len(near))
        length, time = self._typical_way(own[:, None], near)
        # Many orders at each address would leave nothing but legs of no length.
        toured_length, toured_time = self._typical_way(own[:-1], own[1:])
        return max(length, _LEAST_LEG * toured_length), max(time, _LEAST_LEG * toured_time)

    def _typical_way(self, first: Ints, second: Ints) -> tuple[float, float]:
        origins, targets = self.source_places[first], self.source_places[second]
        time = self._least(travel_times, first, second)
        traffic = self.instance.traffic
        if traffic and traffic.matrices:
            time = finite_entries(self.instance, traffic.matrices[0], origins, targets)
        elif traffic and traffic.factors:
            time = time * traffic.factors[0]
        speed = float(self.per_type("speed").mean())
        return typical(self.distances(first, second)), typical(time) / speed

    @property
    def routes_by_load(self) -> float:
        return float(self.per_visit("demand").sum() / self.per_type("capacity").max())

    @cached_property
    def fewest_routes(self) -> float:
        """Roughly how many routes the loads and the limits on duration call for."""
        work = self.visits * self.typical_leg[1] / 2 + self.shortest_services.sum()
        by_time = work / (self.per_type("max_duration").max() or 1.0)
        required = self.instance.use_all_vehicles * self.fleet.slots
        return float(max(1, self.routes_by_load, by_time, required))

    @cached_property
    def rule_source(self) -> RuleSource:
        return RuleSource(self.instance)

    @cached_property
    def rule_sizes(self) -> RuleSizes:
        """For an instance with rules of the user's own."""
        stops = len(self.customers) / min(self.fewest_routes, self.fleet.slots)
        return try_rules(self.instance, self.customers, self.types, stops)

    def typical_duration(self, routes: int) -> float:
        """A rough duration of each of this many routes."""
        length, time = self.typical_leg
        stems = 2 * typical(self.depot_distances[1]) * time / length if length else 0.0
        work = self.visits * time + float(self.longest_services.sum())
        waiting = float(self.per_visit("ready").max()) - self.hours.origin
        return max(stems + work / routes, waiting) or 1.0

    def _slots_per_type(self) -> Ints:
        """Enough for the best plan. Where only load binds, two routes that fit one vehicle can be
        joined at no loss, so twice the least number will do. Otherwise, one for each customer."""
        instance, customers = self.instance, len(self.customers)
        by_load = 2 * np.ceil(self.per_visit("demand").sum() / self.per_type("capacity"))
        enough = np.minimum(by_load + 2 * len(instance.depots) + 4, customers)
        if not self.only_load_binds:
            # A vehicle's share of the key range must be able to order a long route.
            enough = np.maximum(enough, min(customers, (1 << 32) // self.visits // len(self.types)))
        # The extra slot stays idle, and so shows that there are more vehicles than customers.
        return np.array(np.minimum(enough + instance.use_all_vehicles, self.per_type("count")), int)

    @cached_property
    def has_fleet_choice(self) -> bool:
        """Whether fixed costs are to be weighed against the sizes of vehicles."""
        has_fixed_costs = self.instance.objective.cost and self.per_type("fixed_cost").any()
        return bool(has_fixed_costs) and len(set(self.per_type("capacity"))) > 1

    @cached_property
    def only_load_binds(self) -> bool:
        instance = self.instance
        return self.has_distance_rule and not (
            self._split_by_feature
            or self.has_ends
            or self.hours.has_breaks
            or instance.use_all_vehicles
            or instance.destinations
            or instance.travel_time is not None
            or instance.objective.duration
            or any(kind.max_duration is not None or kind.floor for kind in self.types)
            or any(np.isfinite(self.per_visit(name)).any() for name in ("deadline", "due"))
        )


def _column(parts: Sequence[object], name: str) -> Matrix:
    values = np.array([getattr(part, name) for part in parts], np.float64)
    return np.where(np.isnan(values), np.inf, values)


def typical(values: Matrix) -> float:
    """A mean that a few huge entries, such as those that stand for closed roads, do not sway."""
    positive = values[values > 0]
    if not positive.size:
        return 0.0
    return float(np.minimum(values, 10 * np.median(positive)).mean())
