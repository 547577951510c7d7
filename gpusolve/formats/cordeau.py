"""Cordeau's multi-depot files."""

from collections.abc import Sequence

from gpusolve.formats.rows import MAX_DEPOTS, Row, Rows, is_number
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot, VehicleType
from gpusolve.model.quantities import MAX_CUSTOMERS

_HEADER = ("type", "vehicles per depot", "customers", "depots")
# The columns after these describe visits over several days, and say nothing in type 2.
_NODE = ("number", "x", "y", "service time", "demand")
_MULTI_DEPOT = 2
_OTHER_TYPES = {
    0: "VRP",
    1: "PVRP",
    3: "SDVRP",
    4: "VRPTW",
    5: "PVRPTW",
    6: "MDVRPTW",
    7: "SDVRPTW",
}


def recognises(head: Sequence[Row]) -> bool:
    words = head[0].words
    return len(words) == len(_HEADER) and all(map(is_number, words))


def parse(text: str, name: str) -> Instance:
    rows = Rows(text)
    header = rows.take("the header")
    words = header.columns(_HEADER)
    kind = header.whole(words[0], "the problem type")
    if kind != _MULTI_DEPOT:
        raise header.error(
            f"Cordeau's type {kind} ({_OTHER_TYPES.get(kind, 'unknown')}) is not supported, only "
            f"type {_MULTI_DEPOT} (MDVRP); write the instance as gpusolve's JSON"
        )
    count = header.whole(words[1], "the number of vehicles", least=1)
    customer_count = header.whole(words[2], "the number of customers", most=MAX_CUSTOMERS)
    depot_count = header.whole(words[3], "the number of depots", least=1, most=MAX_DEPOTS)
    depot_numbers = range(customer_count + 1, customer_count + depot_count + 1)
    vehicles = tuple(_fleet(rows, number, count) for number in depot_numbers)
    customers = tuple(_node(rows, "customer", number) for number in range(1, customer_count + 1))
    depots = [_node(rows, "depot", number) for number in depot_numbers]
    rows.require_end("the last depot")
    return Instance(
        depots=tuple(Depot(depot.id, depot.x, depot.y) for depot in depots),
        customers=customers,
        vehicles=vehicles,
        name=name,
    )


def _fleet(rows: Rows, depot: int, count: int) -> VehicleType:
    row = rows.take(f"the vehicle limits of depot {depot}")
    duration, capacity = row.columns(("maximum duration", "capacity"))
    return VehicleType(
        f"vehicle-{depot}",
        count=count,
        capacity=row.positive(capacity, "the capacity"),
        depot=str(depot),
        max_duration=row.amount(duration, "the maximum duration") or None,
    )


def _node(rows: Rows, kind: str, number: int) -> Customer:
    row = rows.take(f"{kind} {number}")
    found, x, y, service, demand = row.values(*_NODE, more=True)
    row.require_number(found, number, kind)
    if kind == "depot" and (service or demand):
        raise row.error("a depot's service time and demand must be 0; check the counts on line 1")
    _refuse_other_columns(row)
    return Customer(str(number), x, y, demand, service)


def _refuse_other_columns(row: Row) -> None:
    visits = [row.whole(word, "a visit code") for word in row.words[len(_NODE) :]]
    if len(visits) > 1 and (visits[0] > 1 or len(visits) != 2 + visits[1]):
        raise row.error(
            "after the demand, type 2 has a visit frequency of 1, a count and that many codes; "
            "time windows and repeated visits are not supported in this format"
        )
