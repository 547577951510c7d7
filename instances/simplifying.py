"""Takes from a source what no recipe builds on, and says what that was."""

from math import inf

from msgspec import Struct
from msgspec.structs import replace as changed

from gpusolve.model.fields import definitions, stated_fields
from gpusolve.model.instance import Instance, replace
from gpusolve.model.loads import amounts, capacities
from gpusolve.model.parts import Customer, Objective, VehicleType

_DROPPED: dict[type[Struct], str] = {
    Instance: "shipments backhauls profiles rules",
    Customer: "pickup skip_cost group windows release",
    VehicleType: "start_time latest_start end_time end open max_distance max_stops "
    "cost_per_duration overtime reloads breaks profile",
}


def simplified(source: Instance) -> tuple[Instance, list[str]]:
    """The source with no field of orders or shifts and one kind of load, and what it has lost."""
    lost: dict[str, None] = {}

    def defaults(part: Struct, prefix: str) -> dict[str, object]:
        stated, fields = stated_fields(part), definitions(type(part))
        names = [name for name in _DROPPED[type(part)].split() if name in stated]
        lost.update(dict.fromkeys(prefix + name for name in names))
        return {name: fields[name].default for name in names}

    own = defaults(source, "")
    customers = [changed(each, **defaults(each, "customers.")) for each in source.customers]
    vehicles = [changed(each, **defaults(each, "vehicles.")) for each in source.vehicles]
    if not lost and not source.load_kinds:
        return source, []
    kind = _scarcest_kind(source)
    others = [name for index, name in enumerate(source.load_kinds) if index != kind]
    lost.update(dict.fromkeys(f"load {name!r}" for name in others))

    def room(capacity: float | dict[str, float] | None) -> float | None:
        limit = capacities(source, capacity)[kind]
        return None if limit == inf else limit

    simple = replace(
        source,
        depots=[changed(each, capacity=room(each.capacity)) for each in source.depots],
        customers=[changed(each, demand=amounts(source, each.demand)[kind]) for each in customers],
        vehicles=[changed(each, capacity=room(each.capacity)) for each in vehicles],
        objective=Objective(cost=1),  # the imbalance may have needed another kind's capacity
        **own,
    )
    return simple, list(lost)


def _scarcest_kind(source: Instance) -> int:
    """The kind of load that fills the largest vehicle with a limit on it most often."""
    demands = zip(*(amounts(source, each.demand) for each in source.customers), strict=True)
    limits = zip(*(capacities(source, each.capacity) for each in source.vehicles), strict=True)
    fills = [
        sum(demand) / max((room for room in rooms if room < inf), default=inf)
        for demand, rooms in zip(demands, limits, strict=True)
    ]
    return fills.index(max(fills))
