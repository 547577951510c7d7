"""Quick proofs that an instance has no feasible plan."""

from collections.abc import Iterable, Iterator, Sequence
from math import fsum

import numpy as np

from gpusolve.checking.needs import Mask, Needs, floor_area, or_unlimited, over
from gpusolve.checking.reach import Reach, Times, direct_is_fastest
from gpusolve.checking.wording import amount_of, figure, naming
from gpusolve.model.instance import Instance
from gpusolve.model.loads import capacities
from gpusolve.model.parts import Customer, VehicleType
from gpusolve.model.quantities import TOLERANCE
from gpusolve.model.roads import missing_roads

_Holders = Iterable[tuple[float, float]]  # how many there are, and what each holds

_CAUSES = {
    "no road there": "no roads lead from where a vehicle starts to",
    "no road back": "no roads lead to where a vehicle ends from",
    "capacity": "the demand is over the capacity of every vehicle that may serve",
    "depot capacity": "the demand is over the capacity of every depot that may serve",
    "loading": "the items do not fit on the floor of any vehicle that may serve",
    "deadline": "no vehicle can arrive by the deadline of",
    "windows": "no vehicle can arrive by the end of the last window of",
    "max_ride": "even the quickest ride is over the max_ride of",
    "max_duration": "no vehicle can be done within its max_duration if it serves",
    "end_time": "no vehicle can be done by its end_time if it serves",
    "max_distance": "no vehicle can keep within its max_distance if it serves",
    "max_stops": "no vehicle may make enough stops to serve",
}

_HOW_TO_SKIP = (
    "let customers be left out at a price: give them a skip_cost (a field in JSON, a column in a "
    "sheet), or read a sheet with --skip-cost COST"
)
_OR_SKIP = f", or {_HOW_TO_SKIP}"
_RULES_OF_A_SMALL_FLEET = {*_CAUSES, "count", "vehicles", "no road", "exact"}


def obstacles(instance: Instance) -> list[str]:
    """Reasons why no plan can be feasible. An empty list does not prove that one is."""
    needs = Needs(instance)
    return [
        *_impossible_customers(needs),
        *_shortages(needs),
        *_unshared_shipments(needs),
        *_lone_pickups(needs),
        *_idle_vehicles(instance),
    ]


def advice_on_fleet(instance: Instance, reasons: Sequence[str]) -> str | None:
    """What to do if these broken rules may come from too few vehicles, unless they say so."""
    is_limited = any(vehicle.count is not None for vehicle in instance.vehicles)
    all_optional = all(c.skip_cost is not None for c in instance.customers)
    is_short = any(reason.partition(":")[0] in _RULES_OF_A_SMALL_FLEET for reason in reasons)
    if not (is_limited and is_short) or all_optional or any(_OR_SKIP in each for each in reasons):
        return None
    return f"If the fleet is too small, add vehicles{_OR_SKIP}."


def _impossible_customers(needs: Needs) -> Iterator[str]:
    instance = needs.instance
    causes = _causes(needs, Reach(instance, direct=True))
    if causes and not all(direct_is_fastest(instance, each.profile) for each in instance.vehicles):
        causes = _causes(needs, Reach(instance, direct=False))
    if any(rule.startswith("no road") for rules in causes for rule in rules):
        yield from _isolated_ends(instance)
    for rules, customers in causes.items():
        if not rules:
            yield f"vehicles: the count is 0 for every type that may serve {naming(customers)}"
        elif len(rules) == 1:
            cause = _CAUSES[rules[0]]
            if rules[0] == "capacity" and (instance.shipments or needs.pickup.any()):
                cause = cause.replace("demand", "load")
            yield f"{rules[0]}: {cause} {naming(customers)}"
        else:
            yield f"{', '.join(rules)}: every vehicle breaks one of these at {naming(customers)}"


def _isolated_ends(instance: Instance) -> Iterator[str]:
    """Depots and destinations with no road to or from any customer, which may explain the rest."""
    first = len(instance.depots)
    customers = np.arange(first, first + len(instance.customers))
    profiles = {vehicle.profile for vehicle in instance.vehicles}
    for at in (*range(first), *range(first + len(customers), len(instance.places))):
        place = instance.places[at]
        if at < first and all(missing_roads(instance, at, customers, p).all() for p in profiles):
            yield f"no road: none leads from {place.id} to a customer"
        if all(missing_roads(instance, customers, at, p).all() for p in profiles):
            yield f"no road: none leads from a customer to {place.id}"


def _causes(needs: Needs, reach: Reach) -> dict[tuple[str, ...], list[Customer]]:
    """The customers whom no type can serve, grouped by the rules that stop the types."""
    stuck = np.ones(len(needs.demand), bool)
    blamed = {rule: np.zeros_like(stuck) for rule in _CAUSES}
    for vehicle in needs.instance.vehicles:
        able = needs.allows(vehicle)
        for rule, broken in needs.broken_rules(vehicle, reach).items():
            blamed[rule] |= able & broken
            able &= ~broken
        stuck &= ~able
        if not stuck.any():
            break
    causes: dict[tuple[str, ...], list[Customer]] = {}
    for row in np.flatnonzero(_indispensable(needs, stuck)):
        rules = tuple(rule for rule in blamed if blamed[rule][row])
        causes.setdefault(rules, []).append(needs.instance.customers[row])
    return causes


def _required(needs: Needs) -> Mask:
    required = np.ones(len(needs.demand), bool)
    required[[needs.row_of(name) for name in needs.instance.optional_ids]] = False
    return required


def _group_rows(needs: Needs) -> list[list[int]]:
    return [[needs.row_of(each.id) for each in group] for group in needs.instance.groups.values()]


def _indispensable(needs: Needs, among: Mask) -> Mask:
    """Those of `among` who must be served, or whose whole group is among them."""
    found = among & _required(needs)
    for rows in _group_rows(needs):
        found[rows] = among[rows].all()
    return found


def _least_total(needs: Needs, per_visit: Times) -> list[float]:
    """For each column, a lower bound on its sum over the visits of any plan."""
    customers = needs.instance.customers
    visits = np.array([min(map(len, each.patterns)) if each.patterns else 1 for each in customers])
    totals = per_visit * visits[:, None]
    least_of_groups = [totals[rows].min(axis=0) for rows in _group_rows(needs)]
    return [fsum(column) for column in np.vstack([totals[_required(needs)], *least_of_groups]).T]


def _shortages(needs: Needs) -> Iterator[str]:
    instance = needs.instance
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    hauls = [_most_hauls(vehicle) for vehicle in fleet]
    carried = np.array([capacities(instance, vehicle.capacity) for vehicle in fleet]).T.tolist()
    stored = np.array([capacities(instance, each.capacity) for each in instance.depots]).T.tolist()
    kinds, demands = instance.load_kinds or ("",), _least_total(needs, needs.demand)

    def short(rule: str, what: str, need: float, holders: _Holders, kind: str = "") -> list[str]:
        if not over(need, _total(holders, TOLERANCE) * instance.days):
            return []
        room = figure(_total(holders, 0) * instance.days)
        who = "the depots" if rule == "depot capacity" else "the whole fleet"
        return [
            f"{rule}: the total {what}, {amount_of(kind, need)}, is over the {room} "
            f"that {who} can hold; add more, or larger ones{_OR_SKIP}"
        ]

    for what, totals in (("demand", demands), ("pickup", _least_total(needs, needs.pickup))):
        for kind, need, sizes in zip(kinds, totals, carried, strict=True):
            yield from short("capacity", what, need, list(zip(hauls, sizes, strict=True)), kind)
    (area,) = _least_total(needs, needs.cargo[:, 2:])
    floors = list(zip(hauls, map(floor_area, fleet), strict=True))
    yield from short("loading", "area of the items", area, floors)
    for kind, need, sizes in zip(kinds, demands, stored, strict=True):
        yield from short("depot capacity", "demand", need, [(1.0, size) for size in sizes], kind)
    (stops,) = _least_total(needs, np.ones((len(needs.demand), 1)))
    stopping = [vehicle for vehicle in fleet if vehicle.max_stops != 0]
    room = _total(((or_unlimited(v.count), or_unlimited(v.max_stops)) for v in stopping), 0)
    if stopping and stops > room * instance.days:
        yield (
            f"max_stops: {figure(stops)} visits are required, but the whole fleet may make "
            f"{figure(room * instance.days)}; add vehicles, or raise max_stops{_OR_SKIP}"
        )


def _most_hauls(vehicle: VehicleType) -> float:
    """How many times a day the vehicles of a type can be filled."""
    reloads = or_unlimited(vehicle.reloads.most) if vehicle.reloads else 0
    return or_unlimited(vehicle.count) * (1 + reloads)


def _total(holders: _Holders, slack: float) -> float:
    return sum(count * (size + slack) for count, size in holders)


def _unshared_shipments(needs: Needs) -> Iterator[str]:
    instance = needs.instance
    for shipment in instance.shipments:
        ends = [
            instance.customers[needs.row_of(end)] for end in (shipment.pickup, shipment.delivery)
        ]
        first, second = (end.vehicles for end in ends)
        if shipment.skip_cost is None and first and second and set(first).isdisjoint(second):
            yield f"shipments: no vehicle type may serve both {naming(ends)}"


def _lone_pickups(needs: Needs) -> Iterator[str]:
    if needs.instance.backhauls and not needs.demand.any():
        rows = np.flatnonzero(_indispensable(needs, np.asarray(needs.pickup.any(axis=1))))
        if customers := [needs.instance.customers[row] for row in rows]:
            yield (
                "backhauls: a trip with a pickup needs a demand, and there is none to go with "
                f"{naming(customers)}"
            )


def _idle_vehicles(instance: Instance) -> Iterator[str]:
    if not instance.use_all_vehicles:
        return
    visits = [max(map(len, each.patterns)) if each.patterns else 1 for each in instance.customers]
    routes = instance.days * sum(vehicle.count or 0 for vehicle in instance.vehicles)
    if routes > sum(visits):
        yield (
            f"use_all_vehicles: {routes} routes are required, but there are at most "
            f"{sum(visits)} visits to make; lower the counts"
        )
        return
    for vehicle in instance.vehicles:
        required = instance.days * (vehicle.count or 0)
        allowed = sum(
            times
            for customer, times in zip(instance.customers, visits, strict=True)
            if customer.vehicles is None or vehicle.id in customer.vehicles
        )
        if required > allowed:
            yield (
                f"use_all_vehicles: {vehicle.id} must drive {required} routes, but may make at "
                f"most {allowed} visits; lower its count"
            )
