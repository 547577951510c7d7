"""Shipments that all start at one door, on one vehicle, are a CVRP in another form."""

import random

import pytest

from gpusolve import Customer, Depot, Instance, Shipment, VehicleType, solve
from gpusolve.backends import open_backend
from gpusolve.backends.mirror import Mirror
from gpusolve.problem.problem import Problem


def both_forms(count, seed=1):
    draw = random.Random(seed).randint
    orders = [(f"c{k}", draw(-40, 40), draw(-40, 40), draw(1, 5)) for k in range(count)]
    yard, van = [Depot("yard", 0, 0)], {"id": "van", "capacity": 12}
    drops = [Customer(name, x, y) for name, x, y, _ in orders]
    as_shipments = Instance(
        depots=yard,
        customers=drops + [Customer(f"load {name}", 0, 0) for name, *_ in orders],
        shipments=[Shipment(f"load {name}", name, amount) for name, *_, amount in orders],
        vehicles=[VehicleType(**van, count=1)],
    )
    loaded = [Customer(name, x, y, demand=amount) for name, x, y, amount in orders]
    return as_shipments, Instance(depots=yard, customers=loaded, vehicles=[VehicleType(**van)])


def test_pickups_at_one_door_are_as_near_as_their_deliveries():
    layout = Problem(both_forms(90)[0]).layout
    pickups, deliveries = layout.shipment_ends
    delivery_of = dict(zip(pickups.tolist(), deliveries.tolist(), strict=True))
    for pickup, *others in layout.neighbours[pickups].tolist():
        ways = [layout.distances(delivery_of[pickup], delivery_of[other]) for other in others]
        assert ways == sorted(ways) and len({pickup, *others}) == 64


@pytest.mark.slow
def test_the_search_matches_its_twin():
    mirror = Mirror(open_backend("cpu"))
    solve(both_forms(12)[0], backend=mirror, generations=3, population=1, improve_steps=20)
    assert mirror.compared["improve"]


@pytest.mark.slow
def test_both_forms_cost_about_the_same():
    sizes = {"backend": "cpu", "generations": 150, "population": 1, "improve_steps": 300}
    as_shipments, classic = (solve(each, **sizes).objective for each in both_forms(40))
    assert as_shipments < 1.02 * classic
