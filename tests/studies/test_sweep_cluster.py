"""Sweeps on a real Dask scheduler with two workers, all on the loopback interface."""

import json
import os
import re
import socket
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import dask
import distributed
import psutil
import pytest
from own_algorithms import WOLVES, wolves
from own_rules import TOLL_FILE
from sweep_support import (
    has_ended,
    outcomes,
    started,
    stored,
    wait_until,
    worker_processes,
    write_instance,
    write_sweep,
)

import gpusolve
from gpusolve.studies.sweeps import cluster as cluster_module

pytestmark = pytest.mark.slow

MANUAL = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text(encoding="utf-8")


def status_options(role):
    """Those of the manual's command, on any free port."""
    (host,) = re.findall(rf"^dask {role} .*--dashboard-address (127\.0\.0\.1):\d+$", MANUAL, re.M)
    return "--dashboard-address", f"{host}:0"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its processes work in another folder, where the sweep's relative paths lead nowhere.

    It is slow to start, so the tests share it: one kills a worker, and the last the scheduler.
    """
    folder = tmp_path_factory.mktemp("cluster")
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    with ExitStack() as stack:

        def start(role, *arguments):
            options = {"cwd": folder, "env": environment, "stderr": subprocess.DEVNULL}
            module = f"distributed.cli.dask_{role}"
            arguments = (*arguments, "--host", "127.0.0.1", *status_options(role))
            return stack.enter_context(started(*arguments, module=module, **options))

        def announced():
            try:
                return json.loads((folder / "scheduler.json").read_text())["address"]
            except (OSError, ValueError):
                return None

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        address = wait_until(announced)
        assert address.startswith("tcp://127.0.0.1:")
        workers = [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False, timeout=120) as client:
            wait_until(lambda: len(client.nthreads()) == 2)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


@pytest.fixture
def sweep(tmp_path):
    write_instance(tmp_path / "data" / "a.json")
    return write_sweep(tmp_path, range(1, 7), grid={"algorithm": ["ga", "de"]})


def test_the_manuals_commands_open_no_port_on_other_interfaces(cluster):
    for process in (cluster.scheduler, *cluster.workers):
        sockets = psutil.Process(process.pid).net_connections()
        listening = [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
        assert len(listening) >= 2 and set(listening) == {"127.0.0.1"}


def test_side_files_travel_with_the_runs_and_notes_come_back(cluster, tmp_path, caplog):
    (tmp_path / "orders.csv").write_text("id,duration\ndepot,0\na,1\n")
    (tmp_path / "km.csv").write_text(",depot,a\ndepot,0,3\na,4,0\n")
    options = {"generations": 1, "distance": "km.csv"}
    path = write_sweep(tmp_path, solve=options, instances=["*.csv"])
    (row,) = gpusolve.sweep(path, tmp_path / "out", scheduler=cluster.address)
    assert row["objective"] == 7
    assert "reading 'duration' as service" in caplog.text


def test_a_users_rule_reaches_the_workers(cluster, tmp_path):
    write_instance(tmp_path / "data" / "a.json", customers=4)
    (tmp_path / "tolls.py").write_text(TOLL_FILE)
    solve = {"backend": "numpy", "generations": 1, "population": 2, "improve_steps": 0}
    sweep = write_sweep(tmp_path, solve=solve | {"rules": "tolls.py"})
    (row,) = gpusolve.sweep(sweep, tmp_path / "out", scheduler=cluster.address)
    assert (row["status"], row["term_Toll"]) == ("ok", 4 * 7)


def test_a_users_algorithm_and_instance_reach_the_workers(cluster, tmp_path):
    (tmp_path / "wolves.py").write_text(WOLVES)
    instance = gpusolve.instances.generate("cvrp", 30, 1)
    sizes = {"steps": 500, "population": 4, "improve_steps": 10}
    study = {
        "instances": [instance],
        "solve": sizes | {"algorithm": f"{tmp_path}/wolves.py:wolves"},
    }
    (row,) = gpusolve.sweep(study, tmp_path / "out", scheduler=cluster.address)
    assert row["objective"] == gpusolve.solve(instance, algorithm=wolves, **sizes).objective


def test_runs_share_launches_and_come_back_before_their_batch_ends(cluster, sweep, tmp_path):
    rows = gpusolve.sweep(sweep, tmp_path / "out", scheduler=cluster.address, batch=2)
    gpusolve.sweep(sweep, tmp_path / "alone", workers=1, batch=1)
    assert max(row["batch"] for row in rows) == 2
    assert outcomes(tmp_path / "out") == outcomes(tmp_path / "alone")

    def kill_once_a_run_is_stored(progress):
        for worker in cluster.workers if progress.done else ():
            for child in worker_processes(worker.pid):
                with suppress(psutil.NoSuchProcess):
                    child.kill()

    # Each batch has a short run and an endless one.
    uneven = write_sweep(tmp_path, range(1, 6), grid={"generations": [1, 10**9]})
    where = {"scheduler": cluster.address, "batch": 2}
    rows = gpusolve.sweep(uneven, tmp_path / "uneven", callback=kill_once_a_run_is_stored, **where)
    assert ("ok", 2) in {(row["status"], row["batch"]) for row in rows}
    assert {row["status"] for row in rows[5:]} == {"failed"}


def test_a_killed_client_and_a_killed_worker_change_no_result(cluster, sweep, tmp_path):
    output = tmp_path / "out"
    gpusolve.sweep(sweep, tmp_path / "unbroken", workers=1)
    part = tmp_path / "part.toml"
    part.write_text(sweep.read_text().replace('"ga", "de"', '"ga"'))
    with started("sweep", part, "-o", output, "--scheduler", cluster.address):
        wait_until(lambda: stored(output))
    kept, children = stored(output), []

    def kill_a_worker(progress):
        # The first progress comes when both workers have been given runs.
        if not children:
            children.extend(wait_until(lambda: worker_processes(cluster.workers[0].pid)))
            cluster.workers[0].kill()
            assert progress.done < progress.total

    gpusolve.sweep(sweep, output, scheduler=cluster.address, callback=kill_a_worker)
    assert kept.items() <= stored(output).items()
    assert len(stored(output)) == 12
    assert outcomes(output) == outcomes(tmp_path / "unbroken")
    wait_until(lambda: all(map(has_ended, children)))
    wait_until(lambda: not worker_processes(cluster.workers[1].pid))


def test_unusable_workers_and_a_lost_scheduler_stop_the_sweep(
    cluster, sweep, tmp_path, monkeypatch
):
    output = tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "__version__", "99")
        with pytest.raises(gpusolve.BackendError, match=r"No Dask worker can .* install 99 there"):
            gpusolve.sweep(sweep, output, scheduler=cluster.address)
    assert not stored(output)

    def kill_the_scheduler(progress):
        if progress.done:
            cluster.scheduler.kill()

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),
        pytest.raises(gpusolve.BackendError, match="was lost"),
    ):
        gpusolve.sweep(sweep, output, scheduler=cluster.address, callback=kill_the_scheduler)
    assert {status for _, _, status, *_ in outcomes(output)} == {"ok"}


@pytest.mark.parametrize(
    ("scheme", "code", "message"), [("tcp", 3, "No Dask scheduler answers"), ("tpc", 2, "tcp://")]
)
def test_a_wrong_address_gets_one_message(sweep, tmp_path, scheme, code, message):
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        command = ("sweep", sweep, "-o", tmp_path / "out", "--scheduler", address)
        with started(*command, env=environment, stderr=subprocess.PIPE) as process:
            (said,) = process.communicate()[1].splitlines()
    assert (process.returncode, message in said) == (code, True)
    assert not (tmp_path / "out").exists()
