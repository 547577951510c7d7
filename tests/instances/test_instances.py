"""Generated and derived instances follow their recipes, and have a feasible plan."""

import random
from pathlib import Path

import numpy as np
import pytest
from known_cases import load_case
from msgspec.structs import replace as changed

from gpusolve import instances
from gpusolve.checking import check, obstacles
from gpusolve.formats import read
from gpusolve.instances import FAMILIES, derive, generate
from gpusolve.instances.families import derive_with_witness, generate_with_witness
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, Objective, Shipment, VehicleType
from gpusolve.model.plan import Plan
from gpusolve.model.quantities import MAX_MATRIX_PLACES

SAMPLES = Path(__file__).parents[1] / "samples"
EXAMPLES = Path(instances.__file__).parent


def assert_feasible(built):
    instance, witness = built
    if witness is not None:
        assert check(instance, Plan(tuple(witness))).violations == ()
    assert obstacles(instance) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_every_size_has_a_feasible_plan(family):
    for seed, customers in enumerate([1, 1, 2, 2, 3, 4, 5, 7, 12, 33, 65, 150, 1001]):
        built = generate_with_witness(family, customers, seed)
        assert len(built.instance.customers) == customers
        assert built.witness
        assert_feasible(built)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("source", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_every_family_derives_from_every_format(family, source):
    original = read(source)
    built = derive_with_witness(original, family, 3)
    assert [(c.id, c.x) for c in built.instance.customers] == [
        (c.id, c.x) for c in original.customers
    ]
    assert_feasible(built)


@pytest.mark.parametrize("family", FAMILIES)
def test_derived_from_a_matrix_with_no_triangle_inequality(family):
    matrix = np.random.default_rng(5).integers(0, 200, (82, 82))
    source = Instance.from_arrays(distance=matrix, depots=2, demand=[3.3, 0, 9, 14.1] * 20)
    built = derive_with_witness(source, family, 1)
    first = len(built.instance.depots)
    assert distances(built.instance, first + 4, first + 9) == matrix[6, 11]
    assert built.witness
    assert_feasible(built)


@pytest.mark.parametrize(
    ("family", "rules"),
    [
        ("cvrp", {"capacity"}),
        ("windows", {"deadline"}),
        ("skills", {"vehicles"}),
        ("balance", {"capacity", "max_duration"}),
        ("periodic", {"capacity", "patterns"}),
        ("traffic", {"capacity", "loading"}),
        ("relief", {"capacity", "max_duration", "max_ride"}),
        ("mixed", {"deadline", "loading", "max_duration", "max_ride", "patterns", "vehicles"}),
        ("orders", {"capacity", "shipments", "windows"}),
        ("backhauls", {"backhauls", "capacity"}),
        ("shifts", {"deadline", "end_time", "max_distance", "max_stops", "reloads"}),
    ],
)
def test_a_careless_plan_breaks_the_familys_rules(family, rules):
    instance, witness = generate_with_witness(family, 200, 1)
    stops = [stop for route in witness for stop in route.stops]
    random.Random(1).shuffle(stops)
    used = witness[:: len(witness) // 25 or 1]
    routes = [changed(route, stops=tuple(stops[n :: len(used)])) for n, route in enumerate(used)]
    violations = check(instance, Plan(tuple(routes))).violations
    assert rules <= {violation.partition(":")[0] for violation in violations}


def test_location_needs_several_depots_and_bans_short_arcs():
    instance = generate("location", 100, 1)
    total = sum(customer.demand for customer in instance.customers)
    capacities = sorted(depot.capacity for depot in instance.depots)
    assert sum(capacities[-2:]) < total < sum(capacities[:5])
    arcs = [[instance.place_index[end] for end in arc] for arc in instance.vehicles[1].banned_arcs]
    assert len(arcs) > 20
    assert np.median(distances(instance, *np.transpose(arcs))) < 10


def test_four_families_have_every_feature():
    mixed, *others = (generate(name, 200, 1) for name in ("mixed", "orders", "backhauls", "shifts"))
    made = [mixed, *others]
    labels = {"details", "date", "distance_unit", "time_unit", "geographic"}
    users_own = {"rules", "data"}
    for kind, parts, unused in [
        (Instance, made, {"travel_time", "start_time", "clock_times"}),
        (Customer, [part for each in made for part in each.customers], set()),
        (VehicleType, [part for each in made for part in each.vehicles], {"depot"}),
        (Shipment, others[0].shipments, set()),
        (Depot, mixed.depots, set()),
        (Objective, [mixed.objective], set()),
    ]:
        for name in set(kind.__struct_fields__) - unused - labels - users_own:
            assert any(getattr(part, name) for part in parts), name
    assert mixed.destinations and mixed.teams and mixed.traffic and mixed.uncertainty
    assert mixed.days > 1 and mixed.use_all_vehicles
    assert others[0].load_kinds == ("kg", "pallets")


@pytest.mark.parametrize("family", ["orders", "backhauls", "shifts"])
def test_orders_and_shifts_have_a_feasible_plan_for_many_seeds(family):
    for seed in range(60):
        assert_feasible(generate_with_witness(family, 1 + seed, seed))


def test_shifts_has_no_profile_where_the_model_allows_none():
    built = generate_with_witness("shifts", MAX_MATRIX_PLACES, 1)
    assert not built.instance.profiles
    assert_feasible(built)


def test_the_plan_of_shifts_does_all_that_its_vehicles_may():
    _, witness = generate_with_witness("shifts", 100, 1)
    assert any(route.departure for route in witness)
    assert any(route.breaks and route.breaks[0] for route in witness)
    assert any(route.end is None for route in witness)
    assert any(stop.reload for route in witness for stop in route.stops)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("case", "lost"),
    [
        ("backhauls", "backhauls, customers.pickup"),
        ("breaks", "vehicles.cost_per_duration, vehicles.breaks"),
        ("choices", "customers.group, customers.skip_cost"),
        ("ends", "profiles, vehicles.end, vehicles.max_distance, vehicles.open"),
        ("loads", "customers.pickup, load '"),
        ("reloads", "customers.release, vehicles.reloads"),
        ("shifts", "vehicles.latest_start, vehicles.end_time"),
        ("shipments", "shipments"),
        ("slots", "customers.windows"),
    ],
)
def test_derive_names_the_orders_and_shifts_that_it_drops(family, case, lost, caplog):
    source = load_case(case)
    built = derive_with_witness(source, family, 1)
    if built.instance == replace(source, name=built.instance.name):
        assert family == "windows" and not caplog.messages
    else:
        (message,) = caplog.messages
        assert lost in message
        if built.witness is not None:
            assert_feasible(built)


def test_derive_keeps_the_scarcest_kind_of_load():
    customers = (Customer("a", 1, 1, {"kg": 10, "m3": 3}), Customer("b", 2, 1, {"kg": 30}))
    vans = (VehicleType("van", capacity={"kg": 100, "m3": 4}),)
    instance = derive(Instance((Depot("d", 0, 0),), customers, vans), "cvrp", 1)
    assert ([c.demand for c in instance.customers], instance.vehicles[0].capacity) == ([3, 0], 4)


def test_skills_follows_the_paper():
    source = read(SAMPLES / "solomon.txt")
    instance = derive(source, "skills", 1)
    for vehicle in instance.vehicles:
        assert 10 <= vehicle.speed <= 20 and 2 <= vehicle.cost_per_time <= 8
    assert all(10 <= team.cost_per_time <= 20 for team in instance.teams)
    for customer, original in zip(instance.customers, source.customers, strict=True):
        assert customer.due == original.deadline + 15 and 1 <= customer.late_cost <= 3
        assert all(15 <= time <= 15 / 0.4 for time in customer.team_service.values())


def test_traffic_follows_the_paper_and_keeps_the_files_items():
    source = read(SAMPLES / "iori.txt")
    instance = derive(source, "traffic", 1)
    assert instance.vehicles == source.vehicles and instance.use_all_vehicles
    assert [c.items for c in instance.customers] == [c.items for c in source.customers]
    instance = generate("traffic", 30, 1)
    early, calm, late = instance.traffic.matrices
    direct = distances(instance, np.arange(31)[:, None], np.arange(31))
    far = direct > 10
    noise = abs(calm - 2 * direct)[far]
    assert noise.min() > 0.99 and noise.max() < 10.01
    for rush in (early, late):
        assert (rush[far] / calm[far]).min() > 1.009 and (rush[far] / calm[far]).max() < 1.201


def test_relief_keeps_the_files_fleet_and_puts_a_hospital_at_each_depot():
    source = read(SAMPLES / "cordeau.txt")
    instance = derive(source, "relief", 1)
    assert [(h.x, h.y) for h in instance.destinations] == [(0, 0), (25, 10)]
    assert instance.vehicles == tuple(replace(v, max_duration=None) for v in source.vehicles)
    assert instance.customers == source.customers
    assert instance.objective == Objective(makespan=1)
    # Six vehicles cannot all be used by two customers.
    assert not instance.use_all_vehicles


def test_relief_on_cordeaus_files_uses_all_vehicles_with_no_obstacle(data):
    for path in sorted((data / "cordeau-mdvrp").glob("p*[0-9]")):
        instance = derive(read(path), "relief", 1)
        assert instance.use_all_vehicles and obstacles(instance) == []


def test_new_places_do_not_take_an_id_in_use():
    source = Instance((Depot("d", 0, 0),), (Customer("hospital-1", 1, 1),), (VehicleType("v"),))
    assert derive(source, "relief", 1).destinations[0].id == "new-hospital-1"


@pytest.mark.parametrize("family", FAMILIES)
def test_the_example_is_what_the_generator_makes(family):
    example = read(EXAMPLES / f"{family}.json")
    assert example == generate(family, len(example.customers), seed=1)
    assert example.customers != generate(family, len(example.customers), seed=2).customers


def test_bad_arguments():
    with pytest.raises(InputError, match="did you mean 'relief'"):
        generate("releif", 5, 1)
    for customers in (0, 100_001):
        with pytest.raises(InputError, match="from 1 to 100,000"):
            generate("cvrp", customers, 1)
    with pytest.raises(InputError, match="no customers"):
        derive(replace(generate("cvrp", 1, 1), customers=()), "skills", 1)


def test_generate_command(cli, tmp_path):
    output = tmp_path / "out.json"
    assert cli("generate", "skills", "--customers", 9, "--seed", 4, "-o", output).exit_code == 0
    assert read(output) == generate("skills", 9, 4)
    refused = cli("generate", "skills", "--customers", 0, "-o", output)
    assert refused.exit_code == 2 and "from 1 to 100,000" in refused.stderr
    assert read(output) == generate("skills", 9, 4)
