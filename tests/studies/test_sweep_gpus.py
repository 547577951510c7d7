"""How the threads of a Dask worker share its machine's GPUs."""

import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from gpusolve import BackendError, backends
from gpusolve.studies.sweeps import remote
from gpusolve.studies.sweeps.cluster import ClusterPool
from gpusolve.studies.sweeps.demand import Demand


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """It has two GPUs. A run calls `machine.run(slot)`, and its outcome is its device."""
    machine = SimpleNamespace(run=lambda slot: None)

    class Worker:
        def __init__(self, slot):
            self.slot = slot

        def run(self, jobs, deliver):
            machine.run(self.slot)
            for job in jobs:
                deliver(job, self.slot.device)

        def close(self):
            pass

    monkeypatch.setenv("GPUSOLVE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(backends, "gpu_count", lambda: 2)
    monkeypatch.setattr(backends, "gpu_uuids", lambda: ("a", "b"), raising=False)
    monkeypatch.setattr(remote, "Worker", Worker)
    monkeypatch.setattr(remote, "IDLE_SECONDS", 600)
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 0, raising=False)
    monkeypatch.setattr(remote, "_broken", {}, raising=False)
    yield machine
    for worker, timer in list(remote._idle.items()):
        timer.cancel()
        remote._retire(worker)


def jobs(count, **settings):
    return [SimpleNamespace(settings=settings, run=SimpleNamespace(key=n)) for n in range(count)]


def run(place="any", **settings):
    sent = []
    refusal = remote.run_batch(pickle.dumps((jobs(1, **settings), place)), sent.append)
    return ("ran on", pickle.loads(sent[0])[1]) if sent else refusal


@pytest.mark.parametrize("settings", [{}, {"backend": "cuda"}])
def test_sixteen_threads_put_one_run_on_each_gpu(machine, settings):
    everyone = threading.Barrier(16, timeout=60)
    machine.run = lambda _slot: everyone.wait()

    def thread(_):
        reply = run(**settings)
        if reply is None:
            everyone.wait()
        return reply

    with ThreadPoolExecutor(16) as pool:
        replies = [reply for reply in pool.map(thread, range(16)) if reply]
    assert sorted(replies) == [("ran on", 0), ("ran on", 1)]


def test_waiting_threads_take_turns(machine, monkeypatch):
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 600)
    with ThreadPoolExecutor(16) as pool:
        assert set(pool.map(lambda _: run(), range(64))) <= {("ran on", 0), ("ran on", 1)}


def test_cpu_runs_take_every_thread(machine):
    everyone = threading.Barrier(16, timeout=60)
    machine.run = lambda _slot: everyone.wait()
    with ThreadPoolExecutor(16) as pool:
        assert set(pool.map(lambda _: run(backend="cpu"), range(16))) == {("ran on", None)}


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_a_gpu_that_another_process_holds_is_passed_over(machine):
    script = (
        "from gpusolve.studies.sweeps.leases import *; print(acquire('a'), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as holder:
        assert holder.stdout.readline() == "True\n"
        assert run() == ("ran on", 1)
        holder.communicate("\n")


def test_broken_gpus_are_passed_over_and_only_auto_falls_back(machine):
    broken = {0}

    def fail(slot):
        if slot.device in broken:
            raise BackendError("it is on fire")

    machine.run = fail
    assert run(backend="cuda") == ("ran on", 1)
    broken.add(1)
    assert run(backend="cuda") == run(backend="cuda") == "it is on fire"
    assert run() == ("ran on", None)


def test_a_narrow_run_takes_no_gpu(machine):
    assert run("cpu") == ("ran on", None)


@pytest.mark.parametrize(("gpus", "runs"), [(2, 5), (0, 1)])
def test_a_gpus_batch_is_not_left_to_one_core(machine, monkeypatch, gpus, runs):
    monkeypatch.setattr(backends, "gpu_count", lambda: gpus)
    sent = []
    remote.run_batch(pickle.dumps((jobs(5), "gpu")), sent.append)
    assert (len(sent), len(remote.usable_gpus())) == (runs, gpus)


class KilledWorker(Exception):
    allowed_failures = 3


class Future:
    def __init__(self, workers):
        self.workers, self.error = workers, None

    def done(self):
        return True

    def result(self, timeout):
        if self.error:
            raise self.error
        return "a", ["x", "y"], None


@pytest.fixture
def pool(monkeypatch):
    """Two Dask workers see the same two GPUs, and a third has none. No batch sends an outcome."""
    client = SimpleNamespace(
        nthreads=lambda: {"a": 2, "b": 2, "c": 3},
        run=lambda *_, **__: {"a": ["x", "y"], "b": ["x", "y"], "c": []},
        submit=lambda *_, workers, **__: Future(workers),
    )

    def connect(self):
        self._client, self._dask = client, SimpleNamespace(KilledWorker=KilledWorker)
        self._outcomes = SimpleNamespace(name="", get=lambda batch: [])

    monkeypatch.setattr(ClusterPool, "_connect", connect)
    return ClusterPool("")


def test_a_cluster_gives_each_gpu_one_batch_and_other_machines_their_own(pool):
    def crews(*demand):
        return [(crew.place, crew.size) for crew in pool.crews(Demand(*demand))]

    assert crews("auto", None, True, 5000) == [("gpu", 2), ("cpu", 3)]
    assert crews("cuda", None, True, 8) == [("gpu", 2)]
    assert crews("auto", None, False, None) == [("any", 7)]
    assert crews("auto", None, False, 8) == [("cpu", 7)]
    pool.submit(jobs(3), "gpu")
    assert [future.workers for future in pool._running] == [["a", "b"]]
    assert pool.crews(Demand("cuda", None, True, 8))[0].room == 1


def test_a_batch_that_found_no_free_gpu_is_submitted_again(pool):
    pool.submit(batch := jobs(2), "gpu")
    assert pool.collect(0) == [(job, None) for job in batch]
    assert pool.size == 7


def test_of_a_batch_that_kills_dask_workers_only_the_culprit_fails(pool):
    batch, ended = jobs(5), []
    batch[3].failed = str
    pool.submit(batch, "any")
    while pool._running:
        for future, held in pool._running.items():
            future.error = KilledWorker() if batch[3] in held.jobs else None
        ended += pool.collect(0)
    causes = {job.run.key: cause for job, cause in ended}
    assert causes == dict.fromkeys(range(5)) | {3: "Dask workers lost with this run: 4"}
