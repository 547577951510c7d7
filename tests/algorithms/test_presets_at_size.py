"""The presets find feasible plans at their papers' sizes, and resume what a release stored."""

import pytest

from gpusolve import read, solve
from gpusolve.algorithms import PRESETS
from gpusolve.algorithms.base import Algorithm
from gpusolve.algorithms.colony import Colony
from gpusolve.instances import derive, generate
from gpusolve.model.errors import InputError
from gpusolve.solving.checkpoint import Checkpoint

ON_CPU = {"backend": "cpu", "threads": 1}
SOURCES = {
    "skills": ["solomon/C101.txt", "solomon/R101.txt"],
    "balance": ["cvrp-e/E-n51-k5.vrp", "cvrp-e/E-n101-k8.vrp"],
    "traffic": ["2l-cvrp/2l_cvrp0102.txt", "2l-cvrp/2l_cvrp2502.txt"],
    "relief": ["cordeau-mdvrp/p04", "cordeau-mdvrp/p07"],
}
LARGEST = {"skills": 100, "balance": 100, "location": 40}


def is_solved(instance, preset, seed):
    """A feasible plan is never lost, so the run stops at its first."""
    stop = lambda progress: progress.objective is not None  # noqa: E731
    return solve(instance, preset=preset, seed=seed, callback=stop, **ON_CPU).feasible


@pytest.mark.slow
@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "location-aco"])
def test_feasible_on_the_papers_source_of_instances(preset, data):
    family = preset.split("-")[0]
    for name in SOURCES[family]:
        instance = derive(read(data / name), family)
        assert all(is_solved(instance, preset, seed) for seed in (1, 2, 3)), name


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["skills-ga", "skills-pso", "balance-de", "location-aco"])
def test_feasible_on_generated_instances_of_the_papers_largest_size(preset):
    family = preset.split("-")[0]
    instance = generate(family, LARGEST[family], seed=1)
    assert all(is_solved(instance, preset, seed) for seed in (1, 2, 3))


@pytest.mark.slow
def test_differential_evolution_betters_its_first_population():
    instance = generate("balance", 21, seed=1)
    first, last = (solve(instance, preset="balance-de", generations=n, **ON_CPU) for n in (0, 100))
    assert first.feasible
    assert last.objective < 0.97 * first.objective


@pytest.mark.slow
def test_the_best_of_the_present_ants_is_reinforced_and_not_the_best_so_far(monkeypatch):
    costs, reinforce = [], Colony.reinforce

    def note(colony, best, score, rate):
        costs.append(int(score[0, 0]))
        reinforce(colony, best, score, rate)

    monkeypatch.setattr(Colony, "reinforce", note)
    monkeypatch.setattr(Algorithm, "is_recorded", False)
    solve(generate("location", 20, seed=1), preset="location-aco", generations=20, **ON_CPU)
    assert len(costs) == 20
    assert costs != sorted(costs, reverse=True)


def test_a_run_resumes_under_the_default_that_it_started_with(tmp_path):
    instance, path = generate("cvrp", 12, seed=1), tmp_path / "run"
    options = {"preset": "traffic-sa", "checkpoint": path, **ON_CPU}
    solve(instance, generations=1, parameters={"neighbours": 63}, **options)
    saved = Checkpoint.load(path)
    saved.progress["numbers"] = {}  # as the first release left them
    saved.save(path)
    with pytest.raises(InputError, match="another parameters"):
        solve(instance, generations=2, parameters={"neighbours": 20}, **options)
    run = solve(instance, generations=2, **options).run
    assert (run["generations"], run["parameters"]["neighbours"]) == (2, 63)
