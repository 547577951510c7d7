"""Generated and derived instances follow their recipes, and have a feasible plan."""

import random
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace as changed

from gpusolve import instances
from gpusolve.checking import check, obstacles
from gpusolve.formats import read
from gpusolve.instances import FAMILIES, derive, generate
from gpusolve.instances.families import derive_with_witness, generate_with_witness
from gpusolve.model.distances import distances
from gpusolve.model.errors import InputError
from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Customer, Depot, Objective, VehicleType
from gpusolve.model.plan import Plan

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


def test_mixed_has_every_feature():
    instance = generate("mixed", 200, 1)
    for kind, parts in [
        (Customer, instance.customers),
        (Depot, instance.depots),
        (Objective, [instance.objective]),
    ]:
        for name in kind.__struct_fields__:
            assert any(getattr(part, name) for part in parts), name
    for name in set(VehicleType.__struct_fields__) - {"depot"}:
        assert any(getattr(vehicle, name) for vehicle in instance.vehicles), name
    assert instance.destinations and instance.teams and instance.traffic and instance.uncertainty
    assert instance.days > 1 and instance.use_all_vehicles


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
