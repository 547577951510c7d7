"""What an insertion is taken to cost at the least, so that most positions need no pricing."""

from collections.abc import Sequence

import numpy as np

from gpusolve.model.quantities import Matrix
from gpusolve.problem.arithmetic import Fields, Ints
from gpusolve.problem.features.base import Feature, are_light
from gpusolve.problem.features.choices import lower_least_prices
from gpusolve.problem.layout import Layout
from gpusolve.problem.units import Units

# Shares of the price of two arcs. Skipping a position saves more where it is dear to price.
_BID_FLOOR, _DEAR_BID_FLOOR = 0.3, 0.6
# Shares of a customer's best shortcut, by which its floors and its least price are lowered.
_SHORTCUT_IN_FLOORS, _SHORTCUT_IN_PRICES = 0.5, 0.3
_SHORTCUT_NEIGHBOURS = 8


def floor_tables(layout: Layout, units: Units, features: Sequence[type[Feature]]) -> Fields:
    weights = layout.instance.objective
    per_duration = weights.duration + sum(each.least_time_price(layout) for each in features)
    if layout.has_waiting:  # which may take up all the time that a stop adds
        per_duration = 0.0
    per_driving = weights.cost * layout.per_type("cost_per_time") + per_duration
    arcs = _ArcPrices(layout, float((per_driving / layout.per_type("speed")).min()))
    shortcuts = arcs.shortcuts()

    prices = per_duration * layout.shortest_services
    prices += sum(feature.least_prices(layout) for feature in features)
    prices -= _SHORTCUT_IN_PRICES * shortcuts[layout.customer_of_visit]
    pickups, deliveries = layout.shipment_ends
    prices[pickups] += prices[deliveries]
    if layout.has_choices:
        lower_least_prices(layout, prices)
    is_cheap = are_light(features, layout.instance) and not layout.has_reloads
    share = _BID_FLOOR if is_cheap else _DEAR_BID_FLOOR
    ticks = units.cost.ticks(share * arcs.detours() - _SHORTCUT_IN_FLOORS * shortcuts[:, None])
    # Neighbours are ranked by another measure, and a scan relies on a rising row.
    ticks[:, :0:-1] = np.minimum.accumulate(ticks[:, :0:-1], axis=1)
    shift = max(0, int(abs(ticks).max()).bit_length() - 31)
    fields = {
        "least_prices": units.cost.ticks(prices),
        "least_detours": (ticks >> shift).astype(np.int32),
        "detour_shift": np.int32(shift),
    }
    if layout.instance.traffic:
        fields["least_driving_rate"] = units.cost.rate(per_driving, per=units.time)
    return fields


class _ArcPrices:
    """For the cheapest vehicle, in the quickest period."""

    def __init__(self, layout: Layout, per_time: float) -> None:
        instance = layout.instance
        self._layout, self._per_time = layout, per_time
        self._per_distance = instance.objective.cost * layout.per_type("cost_per_distance").min()
        self._customers = np.arange(len(layout.customers))[:, None]
        self._is_metric = layout.has_distance_rule and not (per_time and layout.has_time_matrix)

    def detours(self) -> Matrix:
        """Per customer and neighbour, two arcs: to that neighbour, and as far again or to a depot.
        The first column is for a depot and the nearest customer."""
        layout = self._layout
        is_open = any(kind.open for kind in layout.types)
        ends = np.full(self._customers.shape, 0.0 if is_open else np.inf)
        for place in range(len(layout.customers), len(layout.source_places)):
            ends = np.minimum(ends, self._either_way(np.array(place)))
        near = self._either_way(layout.neighbours)
        if layout.instance.shipments:
            near = np.where(near > 0, near, self._between_deliveries())
        arcs = near + np.minimum(near, ends)
        arcs[:, :1] = ends + near[:, 1:2] if len(layout.customers) > 1 else 0
        return np.asarray(arcs)

    def shortcuts(self) -> Matrix:
        """Per customer, the most that is saved by going between two of its neighbours by way of
        it. Only a matrix can offer that."""
        if self._is_metric:
            return np.zeros(len(self._customers))
        near = self._layout.neighbours[:, : 1 + _SHORTCUT_NEIGHBOURS]
        direct = self._price(near[:, :, None], near[:, None, :])
        savings = direct - direct[:, :, :1] - direct[:, :1, :]
        return np.asarray(savings.max(axis=(1, 2), initial=0))

    def _between_deliveries(self) -> Matrix:
        """Per pickup and neighbouring pickup. It is 0 for all other neighbours."""
        near, (pickups, deliveries) = self._layout.neighbours, self._layout.shipment_ends
        delivery = np.full(len(near), -1)
        delivery[pickups] = deliveries
        own, other = delivery[:, None], delivery[near]
        return np.where((own >= 0) & (other >= 0), self._price(own, other), 0)

    def _price(self, origins: Ints, targets: Ints) -> Matrix:
        prices = self._per_distance * self._layout.distances(origins, targets)
        if self._per_time:
            prices += self._per_time * self._layout.least_travel_times(origins, targets)
        return np.asarray(prices)

    def _either_way(self, places: Ints) -> Matrix:
        there = self._price(self._customers, places)
        return there if self._is_metric else np.minimum(there, self._price(places, self._customers))
