"""The moves for clusters, mixed fleets and stuck searches give their twins' results."""

import pytest
from hard_instances import technicians, towns
from known_cases import load_case
from random_instances import random_instance

from gpusolve import solve
from gpusolve.backends import open_backend
from gpusolve.backends.emulated import EmulatedBackend
from gpusolve.backends.mirror import Mirror
from gpusolve.problem.problem import Problem
from gpusolve.search.annealing import PenaltyWeight

pytestmark = pytest.mark.slow


@pytest.fixture(params=["cpu", "emulated"])
def mirror(request):
    racing = request.param == "emulated"
    return Mirror(EmulatedBackend(seed=1, check_races=True) if racing else open_backend("cpu"))


@pytest.fixture
def stuck_at_once(monkeypatch):
    set_up = PenaltyWeight.__init__

    def stuck(self, *arguments):
        set_up(self, *arguments)
        self.price.stuck = True

    monkeypatch.setattr(PenaltyWeight, "__init__", stuck)


def test_runs_are_moved(mirror):
    instance = towns(6, 10, vans=3, spread=1)
    assert Problem(instance).defines["HAS_CLUSTERS"]
    solve(instance, backend=mirror, generations=2, population=2, improve_steps=80)
    assert mirror.compared["improve"]


@pytest.mark.parametrize("features", [None, ("mixed_fleet", "windows", "depots", "opening_costs")])
def test_routes_are_poured_into_other_types(features):
    instance = random_instance(3, 20, features) if features else load_case("bigger-fleet")
    assert Problem(instance).defines["HAS_FLEET_CHOICE"]
    mirror, own = Mirror(open_backend("cpu")), {"crossover_interval": 1}
    solve(instance, backend=mirror, generations=8, population=4, improve_steps=2, parameters=own)
    assert mirror.compared["improve"]


@pytest.mark.parametrize("islands", [2, 1])
def test_overloads_are_traded_under_pressure(mirror, stuck_at_once, islands):
    sizes = {"generations": 5, "population": 2, "improve_steps": 12}
    solve(
        load_case("full-trucks-pallets"), backend=mirror, parameters={"islands": islands}, **sizes
    )
    assert mirror.compared["press"]


@pytest.mark.parametrize("algorithm", ["ga", "pso", "de"])
def test_shifts_are_pressed(stuck_at_once, algorithm):
    mirror = Mirror(open_backend("cpu"))
    solve(technicians(8)[0], algorithm=algorithm, backend=mirror, generations=4, improve_steps=8)
    assert mirror.compared["press"]


def test_a_checkpoint_keeps_the_pressures(stuck_at_once, tmp_path):
    instance = load_case("full-trucks-pallets")
    options = {"backend": "cpu", "generations": 40, "population": 2, "improve_steps": 50}
    saving = options | {"checkpoint": tmp_path / "run.npz"}
    solve(instance, callback=lambda progress: progress.generation == 20, **saving)
    assert solve(instance, **saving).routes == solve(instance, **options).routes
