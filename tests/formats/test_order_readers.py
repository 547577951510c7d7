"""The public formats of orders and shifts are read to the right fields, or refused by line."""

import re
from pathlib import Path

import pytest

from gpusolve.formats import read
from gpusolve.model.errors import InputError
from gpusolve.model.parts import Customer, Reloads, Shipment, VehicleType

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def read_edited(tmp_path):
    """Read a sample with some pieces of its text replaced."""

    def read_with(name, *changes):
        text = (SAMPLES / name).read_text().replace("\t", " ")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / name).write_text(text)
        return read(tmp_path / name)

    return read_with


def column(instance, field):
    return [getattr(customer, field) for customer in instance.customers]


@pytest.mark.parametrize(("name", "ids"), [("li-lim.txt", "1234"), ("shipments.vrp", "2345")])
def test_shipments(name, ids):
    instance = read(SAMPLES / name)
    assert instance.distance == "euclidean"
    assert instance.shipments == (Shipment(ids[0], ids[2], 60), Shipment(ids[1], ids[3], 70))
    assert instance.customers[1] == Customer(ids[1], 6, 8, service=3, ready=10, deadline=60)
    assert instance.vehicles == (VehicleType("vehicle", 2, 100, max_duration=200),)


def test_li_and_lim_may_give_no_speed(read_edited):
    assert read_edited("li-lim.txt", ("2 100 1", "2 100 0")) == read(SAMPLES / "li-lim.txt")


def test_a_prize_is_a_skip_cost_and_none_makes_a_customer_required():
    instance = read(SAMPLES / "prizes.vrp")
    assert (instance.distance, column(instance, "skip_cost")) == ("trunc1", [20, 4, None])


def test_reloads_and_releases(read_edited):
    instance = read(SAMPLES / "reloads.vrp")
    assert (instance.distance, column(instance, "release")) == ("trunc1", [0, 5, 105])
    assert instance.vehicles[0].reloads == Reloads(("1",))
    limited = read_edited("reloads.vrp", ("CAPACITY", "VEHICLES_MAX_RELOADS: 2\nCAPACITY"))
    assert limited.vehicles[0].reloads == Reloads(("1",), most=2)


def test_only_the_type_puts_backhauls_last(read_edited):
    instance = read(SAMPLES / "backhauls.vrp")
    assert (column(instance, "demand"), column(instance, "pickup")) == ([6, 0, 7], [0, 4, 0])
    assert instance.backhauls
    assert not read_edited("backhauls.vrp", ("VRPB", "CVRP")).backhauls


def test_lkh_gives_the_pickup_before_the_delivery():
    instance = read(SAMPLES / "pickups.vrpspd")
    assert instance.customers[1] == Customer("3", 6, 8, demand=1, pickup=8)
    assert instance.vehicles == (VehicleType("vehicle", 2, 10),)


def test_allowed_clients_become_each_customers_vehicles():
    instance = read(SAMPLES / "access.vrp")
    assert column(instance, "vehicles") == [None, ("type-1",), ("type-2",)]


@pytest.mark.parametrize("name", ["access.vrp", "depots.vrp"])
def test_a_duration_shorter_than_the_day_frees_the_departure(read_edited, name):
    instance = read(SAMPLES / name)
    shifts = {(each.max_duration, each.latest_start, each.end_time) for each in instance.vehicles}
    assert (instance.distance, shifts) == ("euclidean", {(40, 200, 200)})
    vehicle = read_edited(name, ("DURATION: 40", "DURATION: 900")).vehicles[0]
    assert (vehicle.max_duration, vehicle.latest_start) == (200, None)


def test_a_group_of_one_is_a_required_customer():
    assert column(read(SAMPLES / "groups.vrp"), "group") == [None, "2", "2"]


def test_open_routes():
    vehicle = VehicleType("vehicle", 2, 20, max_duration=30, open=True)
    assert read(SAMPLES / "open.vrp").vehicles == (vehicle,)


def test_a_column_for_each_kind_of_load(read_edited):
    demands = ("1 0\n2 6\n3 4\n4 7", "1 0 0\n2 6 1\n3 4 0\n4 7 2")
    instance = read_edited("groups.vrp", ("CAPACITY: 20", "CAPACITY: 20 3"), demands)
    assert instance.vehicles[0].capacity == {"load-1": 20, "load-2": 3}
    assert instance.customers[2].demand == {"load-1": 7, "load-2": 2}


def test_the_highest_bit_of_a_pattern_is_day_one():
    instance = read(SAMPLES / "periodic.txt")
    assert (instance.days, column(instance, "patterns")) == (3, [None, ((1, 3),), ((1,), (2,))])
    assert instance.vehicles == (VehicleType("vehicle", 2, 20, max_duration=90),)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("li-lim.txt", "2.5 0 3", "2.5 0 9", "line 3: the delivery of customer 1 is 9, and there"),
        ("li-lim.txt", "2.5 0 3", "2.5 0 4", "line 3: the delivery of customer 1 is 4, but line 6"),
        ("li-lim.txt", "2.5 0 3", "2.5 0 0", "line 3: customer 1 must name either"),
        ("li-lim.txt", "-60", "-5", "line 3: pickup 1 has the demand 60 and its delivery -5"),
        ("li-lim.txt", "10 60", "60 10", "line 4: the due date 10 is before"),
        ("li-lim.txt", "200 0", "200 5", "line 2: the depot's demand, service time"),
        ("li-lim.txt", "3 0 4", "3 4", "line 4: expected 9 values"),
        ("periodic.txt", "2 1 5", "2 1 4", "line 7: pattern 4 (100 in binary) must mark 2 of"),
        ("periodic.txt", "2 1 5", "2 1 9", "line 7: pattern 9 (1001 in binary)"),
        ("periodic.txt", "2 1 5", "2 2 5", "line 7: the number of patterns is 2, but"),
        ("periodic.txt", "20\n90", "20\n80", "line 3: the vehicle limits of day 2 differ"),
        ("prizes.vrp", "2 20", "2 -20", "line 25: prize must be 0 or more"),
        ("prizes.vrp", "PRIZE_SECTION\n1 0\n2 20\n3 4\n4 0\n", "", "PRIZE_SECTION is missing"),
        ("reloads.vrp", "SECTION\n1 1", "SECTION\n1 2", "line 29: node 2 is not a depot"),
        ("groups.vrp", "2 3 4\nDEPOT", "2 3 2\nDEPOT", "line 19: node 2 is already in the group"),
        ("groups.vrp", "2 3 4\nDEPOT", "2 1 4\nDEPOT", "line 19: node 1 is not a customer"),
        ("groups.vrp", "CAPACITY", "VEHICLES_MAX_RELOADS: 1\nCAPACITY", "line 5: VEHICLES_MAX_REL"),
        ("access.vrp", "2 2 4", "2 2", "no row of VEHICLES_ALLOWED_CLIENTS_SECTION lists node 4"),
        ("pickups.vrpspd", "VRPSPD", "CVRP", "line 13: PICKUP_AND_DELIVERY_SECTION ends in"),
        ("shipments.vrp", "3 2 0", "3 3 0", "line 15: the delivery of customer 2 is 4, but"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(read_edited, name, old, new, message):
    with pytest.raises(InputError, match=f"{re.escape(name)}: .*{re.escape(message)}"):
        read_edited(name, (old, new))
