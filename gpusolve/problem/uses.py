"""Which parts of the model an instance uses, where more than one module must know."""

from gpusolve.model.instance import Instance
from gpusolve.model.loads import has_any
from gpusolve.model.parts import VehicleType


def vehicle_types(instance: Instance) -> list[VehicleType]:
    """Those that have vehicles."""
    return [kind for kind in instance.vehicles if kind.count != 0]


def most_reloads(kind: VehicleType) -> float:
    if kind.reloads is None:
        return 0
    return float("inf") if kind.reloads.most is None else kind.reloads.most


def has_reloads(instance: Instance) -> bool:
    return any(map(most_reloads, vehicle_types(instance)))


def has_one_demand(instance: Instance) -> bool:
    """Whether all that a route takes from depots is one number, and from one depot."""
    return len(instance.load_kinds) <= 1 and not has_reloads(instance)


def has_pickups(instance: Instance) -> bool:
    return any(customer.pickup and has_any(customer.pickup) for customer in instance.customers)


def has_varying_loads(instance: Instance) -> bool:
    """Whether the sum of a route's demands fails to show if it is overloaded."""
    return bool(instance.shipments) or not has_one_demand(instance) or has_pickups(instance)


def has_floors(instance: Instance) -> bool:
    floors = any(kind.floor for kind in vehicle_types(instance))
    return floors and any(customer.items for customer in instance.customers)
