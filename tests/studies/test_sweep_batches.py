"""Runs of a sweep that share their launches, and methods that run once for all seeds."""

import json
from types import SimpleNamespace

import pytest
from sweep_support import (
    REPEATABLE,
    outcomes,
    read_csv,
    skip_drawing,
    stored,
    worker_processes,
    write_instance,
    write_sweep,
)

import gpusolve
from gpusolve import BackendError, InputError, backends
from gpusolve.studies.sweeps import pool as pool_module
from gpusolve.studies.sweeps import serving, slots, worker
from gpusolve.studies.sweeps.backlog import Backlog
from gpusolve.studies.sweeps.definition import read_experiment
from gpusolve.studies.sweeps.demand import demand_alone
from gpusolve.studies.sweeps.estimate import Durations
from gpusolve.studies.sweeps.pool import Crew
from gpusolve.studies.sweeps.record import Fault, Outcome, RunRecord
from gpusolve.studies.sweeps.results import Results


@pytest.fixture(autouse=True)
def instance(tmp_path):
    return write_instance(tmp_path / "data" / "a.json", customers=20)


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out"


def test_keys_and_plans_do_not_depend_on_the_batch(cli, tmp_path, output, monkeypatch):
    write_instance(tmp_path / "data" / "b.json", seed=2, customers=33)
    grid = {"algorithm": ["ga", "pso", "de"], "improve_steps": [0, 25]}
    sweep = write_sweep(tmp_path, (1, 2), grid=grid)
    assert cli("sweep", sweep, "-o", output, "--workers", 1, "--batch", 8).exit_code == 0
    alone = gpusolve.sweep(sweep, tmp_path / "alone", workers=1, batch=1)
    assert outcomes(output) == outcomes(tmp_path / "alone")
    assert {row["batch"] for row in read_csv(output / "results.csv")} == {"8"}
    assert {row["batch"] for row in alone} == {1}
    skip_drawing(monkeypatch)
    assert "Up to 8 runs shared" in " ".join(gpusolve.report(output).cautions)
    assert "shared" not in " ".join(gpusolve.report(tmp_path / "alone").cautions)


@pytest.mark.parametrize(
    ("settings", "shares"),
    [
        (REPEATABLE, True),
        ({"steps": 100, "population": 4, "improve_steps": 5}, True),
        ({"preset": "traffic-ga"}, True),
        ({"preset": "relief-pso", "improve_steps": 5}, True),
        ({"preset": "traffic-ga", "improve_steps": 5}, False),
        ({"preset": "relief-pso", "algorithm": "ga"}, False),
        ({"preset": "relief-pso", "time_limit": 5}, False),
        (REPEATABLE | {"seconds_per_customer": 1}, False),
        (REPEATABLE | {"algorithm": "sa"}, False),
        (REPEATABLE | {"algorithm": "wolves.py:wolves"}, False),
        ({"generations": 4, "population": 4}, False),
        ({"generations": 4, "improve_steps": 4}, False),
        ({"population": 4, "improve_steps": 4}, False),
        ({"algorithm": "exact"}, False),
    ],
)
def test_only_runs_that_their_seed_decides_may_share(settings, shares):
    assert demand_alone(settings).shares == shares


def batches(sweep, crew, most=None, seconds=None):
    """The sizes of all its batches, where each instance's runs are known to take `seconds`."""
    results = Results(read_experiment(sweep), None)
    durations, sizes = Durations(results), []
    for run in results.runs[: seconds is not None]:
        durations.add(run, SimpleNamespace(seconds=seconds))
    backlog = Backlog(results.experiment, results.pending(), durations, most)
    while taken := backlog.take(SimpleNamespace(crews=lambda _: [crew])):
        sizes.append(len(taken[0]))
    return sizes


def test_a_default_batch_fills_a_gpu_or_takes_a_cpu_two_seconds(tmp_path):
    gpu, cpu = Crew("gpu", 1, 1), Crew("cpu", 1, 1)
    assert batches(write_sweep(tmp_path, range(600)), gpu) == [512, 88]
    assert batches(write_sweep(tmp_path, range(300), {"preset": "skills-ga"}), gpu) == [218, 82]
    assert batches(write_sweep(tmp_path, range(3), {"time_limit": 1}), gpu, most=9) == [1] * 3
    sweep = write_sweep(tmp_path, range(40))
    assert batches(sweep, Crew("gpu", 2, 2))[0] == batches(sweep, Crew("cpu", 2, 2), 99)[0] == 20
    assert batches(sweep, cpu) == batches(sweep, cpu, seconds=5) == [1] * 40
    assert batches(sweep, cpu, seconds=0.25) == [8] * 5
    assert batches(sweep, cpu, seconds=0.001) == [32, 8]


@pytest.mark.parametrize(
    ("solve", "where", "on_gpu"),
    [
        (REPEATABLE, {}, True),
        (REPEATABLE, {"batch": 1}, False),
        ({"time_limit": 1}, {}, True),
        ({"time_limit": 1, "population": 1000}, {}, True),
        ({"time_limit": 1, "population": 8}, {}, False),
        ({"time_limit": 1, "population": 8, "backend": "cuda"}, {}, True),
        ({"time_limit": 1, "population": 8}, {"devices": [0, 1]}, True),
    ],
)
def test_narrow_runs_go_to_cpu_workers(tmp_path, output, monkeypatch, solve, where, on_gpu):
    places = set()

    def run(self, jobs, deliver):
        places.add(self.slot.device)
        for job in jobs:
            deliver(job, job.failed("a stand-in"))

    monkeypatch.setattr(backends, "gpu_count", lambda: 2)
    monkeypatch.setattr(backends, "core_count", lambda: 8)
    monkeypatch.setattr(pool_module.Worker, "run", run)
    gpusolve.sweep(write_sweep(tmp_path, range(70), solve), output, **where)
    assert places == ({0, 1} if on_gpu else {None})


def test_with_no_compiler_narrow_runs_stay_on_the_gpu(monkeypatch):
    monkeypatch.setattr(backends, "gpu_count", lambda: 1)
    monkeypatch.setattr(backends, "core_count", lambda: 8)
    narrow = [{"population": 8}]
    assert slots.describe(slots.local_slots(narrow, None, None)) == "GPU 0 and 7 CPU workers"
    monkeypatch.setattr(slots, "has_compiler", lambda: False)
    assert slots.describe(slots.local_slots(narrow, None, None)) == "GPU 0"


def test_a_batch_keeps_each_runs_failure_and_notes_to_itself(tmp_path, output):
    (tmp_path / "data" / "bad.json").write_text('{"depots": [')
    (tmp_path / "data" / "noted.csv").write_text("id,x,y,colour\ndepot,0,0,\na,3,4,red\n")
    optional = [{"id": "a", "x": 1, "y": 1, "skip_cost": 5}]
    path = write_instance(tmp_path / "data" / "refused.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"customers": optional}))
    sweep = write_sweep(tmp_path, (1, 2), {"preset": "skills-pso", "generations": 2})
    rows = gpusolve.sweep(sweep, output, workers=1, batch=8)
    assert [row["status"] for row in rows[::2]] == ["ok", "failed", "ok", "failed"]
    assert ("skip_cost" in rows[-1]["cause"], rows[0]["batch"]) == (True, 4)
    for row, count in ((rows[0], 0), (rows[4], 1), (rows[5], 1)):
        record = json.loads((output / row["plan"].replace("plans", "runs")).read_text())
        assert len(record["notes"]) == count


def test_a_run_is_stored_before_its_batch_ends_and_a_death_fails_no_other(tmp_path, output):
    sweep = write_sweep(tmp_path, grid={"generations": [1, 10**9, 2]})

    def kill_the_worker(progress):
        for process in worker_processes() if progress.done == 2 else ():
            process.kill()

    rows = gpusolve.sweep(sweep, output, workers=1, batch=3, callback=kill_the_worker)
    ends = [(row["status"], row["batch"]) for row in rows]
    assert ends == [("ok", 3), ("failed", 1), ("ok", 3)]


def test_after_a_fault_only_the_run_that_fails_alone_has_failed(tmp_path, output, monkeypatch):
    class Process(SimpleNamespace):
        def __init__(self, _slot):
            super().__init__(alive=lambda: True, close=lambda: None)

        def ask(self, jobs, hear):
            if any(job.run.seed == 5 for job in jobs):
                return Fault("an illegal address")
            for job in jobs:
                record = RunRecord(instance_sha256="", settings={}, seed=job.run.seed, status="ok")
                hear(job.run.key, Outcome(record, "{}"))
            return None

    monkeypatch.setattr(worker, "_Process", Process)
    rows = gpusolve.sweep(write_sweep(tmp_path, range(9)), output, workers=1, batch=9)
    assert [(row["seed"], row["cause"]) for row in rows if row["status"] != "ok"] == [
        (5, "an illegal address")
    ]


def test_a_backends_error_is_the_batchs_fault_and_no_runs(tmp_path, output, monkeypatch):
    def fail(*_):
        raise BackendError("it is on fire")

    def run(self, jobs, deliver):
        answers.append(serving._answer(jobs, self.slot, answers.append))
        raise BackendError("enough")

    answers = []
    monkeypatch.setattr(serving, "solve_requests", fail)
    monkeypatch.setattr(pool_module.Worker, "run", run)
    with pytest.raises(BackendError, match="enough"):
        gpusolve.sweep(write_sweep(tmp_path, (1, 2)), output, workers=1, batch=2)
    assert answers == [Fault("it is on fire", spoilt=True)]


def test_ctrl_c_stores_every_run_that_has_ended(tmp_path, output, monkeypatch):
    def collect(self, _seconds):
        return [(job, job.failed("a stand-in")) for job in submitted]

    def stop(progress):
        if progress.done:
            raise KeyboardInterrupt

    submitted = []
    monkeypatch.setattr(pool_module.LocalPool, "submit", lambda _, jobs, __: submitted.extend(jobs))
    monkeypatch.setattr(pool_module.LocalPool, "collect", collect)
    with pytest.raises(KeyboardInterrupt):
        gpusolve.sweep(write_sweep(tmp_path, range(5)), output, workers=1, callback=stop)
    assert len(stored(output)) == len(read_csv(output / "results.csv")) == 5


@pytest.mark.parametrize("batch", [0, -1, 2.5, "2", True])
def test_a_wrong_batch_is_refused(tmp_path, output, batch):
    with pytest.raises(InputError, match="batch must be a whole number"):
        gpusolve.sweep(write_sweep(tmp_path), output, batch=batch)
    assert not output.exists()


def test_exact_runs_once_for_all_seeds_and_for_later_ones(cli, tmp_path, output, monkeypatch):
    pytest.importorskip("highspy")
    write_instance(tmp_path / "data" / "a.json", customers=4)
    solve = {"algorithm": "exact", "time_limit": 600}
    said = cli("sweep", write_sweep(tmp_path, (1, 2, 3), solve), "--workers", 1, "--dry-run").stdout
    assert "3 to do.\n2 of those need no solving" in said and "About 0:10:00" in said
    first = gpusolve.sweep(write_sweep(tmp_path, (1, 2, 3), solve), output, workers=1)
    monkeypatch.delattr(pool_module.LocalPool, "submit")
    rows = gpusolve.sweep(write_sweep(tmp_path, (4, 3, 2), solve), output, workers=1)
    assert [row["seed"] for row in rows] == [4, 3, 2]
    assert len({(row["objective"], row["seconds"]) for row in first + rows}) == 1
    assert len({(output / row["plan"]).read_text() for row in first + rows}) == 1
    skip_drawing(monkeypatch)
    assert "exact ran once" in " ".join(gpusolve.report(output).cautions)
