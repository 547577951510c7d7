"""What a vehicle carries on each haul: the part of a route between two visits to load.

The model calls a haul a trip. Here `Trip` is a whole route.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum

from gpusolve.model.instance import Instance
from gpusolve.model.loads import amounts
from gpusolve.model.parts import Customer, Depot


@dataclass(slots=True)
class Haul:
    """The stops that one loading at `depot` serves, from the route's stop number `first` (from 0).

    `demand` is on board as it leaves, and `peak` is the most on board. Both are by kind of load.
    """

    depot: Depot
    first: int
    customers: list[Customer]
    demand: tuple[float, ...]
    peak: tuple[float, ...]

    @property
    def positions(self) -> slice:
        """Its part of the route's stops."""
        return slice(self.first, self.first + len(self.customers))

    @property
    def release(self) -> float:
        return max([customer.release for customer in self.customers], default=0.0)


def weigh(instance: Instance, depot: Depot, first: int, customers: list[Customer]) -> Haul:
    """The haul that serves `customers` in this order."""
    demands = [customer.demand for customer in customers]
    demand: tuple[float, ...]
    if kinds := instance.load_kinds:
        named = [load for load in demands if isinstance(load, dict)]
        demand = tuple(fsum(load.get(kind, 0.0) for load in named) for kind in kinds)
    else:
        demand = (fsum([load for load in demands if isinstance(load, float)]),)
    grows = instance.shipments or [customer for customer in customers if customer.pickup]
    peak = _peak(instance, customers, demand) if grows else demand
    return Haul(depot, first, customers, demand, peak)


def _peak(
    instance: Instance, customers: Sequence[Customer], demand: tuple[float, ...]
) -> tuple[float, ...]:
    loads = demand, *on_board_after(instance, customers, demand)
    return tuple(map(max, zip(*loads, strict=True)))


def on_board_after(
    instance: Instance, customers: Sequence[Customer], demand: tuple[float, ...]
) -> Iterator[tuple[float, ...]]:
    """The load after each stop of a haul that leaves with `demand`."""
    on_board, awaited = list(demand), set()
    for customer in customers:
        changes = [(-1, customer.demand), (1, customer.pickup)]
        if shipment := instance.shipment_of.get(customer.id):
            if shipment.pickup == customer.id:
                awaited.add(shipment.delivery)
                changes.append((1, shipment.amount))
            elif customer.id in awaited:
                awaited.remove(customer.id)
                changes.append((-1, shipment.amount))
        for sign, load in changes:
            for kind, amount in enumerate(amounts(instance, load)):
                on_board[kind] += sign * amount
        yield tuple(on_board)
