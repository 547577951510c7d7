"""Choosing, opening and testing a GPU."""

import os
import re
import threading
import warnings

import numpy as np
import pytest
from sample_kernels import load, reverses, sample_program

from gpusolve.backends import choice, nvrtc, open_backend
from gpusolve.backends.cuda import CudaBackend
from gpusolve.backends.driver import Driver
from gpusolve.backends.mirror import Mismatch
from gpusolve.doctor import speed
from gpusolve.formats.native.instances import instance_to_json
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError
from gpusolve.solving.first_use import open_tested
from over_stand_in.fixtures import cupy


def test_doctor_compiles_with_the_options_that_cupy_passes(backend, driver, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    program = sample_program(backend)
    program.defines["NEVER_BUILT_BEFORE"] = 1
    backend.load(program)
    assert driver.nvrtc_options[-1] == nvrtc.cupy_options(86)


def test_a_device_is_tested_on_first_use_only(driver, tmp_path, monkeypatch):
    monkeypatch.setenv("GPUSOLVE_CACHE_DIR", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr("gpusolve.cpu_fallback.core.self_test.try_atomics", lambda *_: None)
        with pytest.raises(Mismatch, match="try_atomics"):
            open_backend("cuda")
        patch.setattr(choice, "find_driver", lambda: Driver(13000, (86, 86)))
        assert open_backend("auto").name == "cpu"
    for expected in (True, False):
        driver.launches.clear()
        open_tested("cuda", None, None)
        launched = {launch.kernel for launch in driver.launches}
        assert ({"try_atomics", "evaluate", "breed"} <= launched) == expected
        assert "improve" not in launched  # The run compiles its own.


def test_the_device_is_chosen_for_all_work(backend, driver):
    second = open_backend("cuda", device=1)
    driver.launches.clear()
    assert reverses(second)
    assert {launch.device for launch in driver.launches} == {1}
    for stranger in (backend.zeros(1, np.int32), np.zeros(1, np.int32)):
        assert not second.owns(stranger)
        with pytest.raises(TypeError, match=r"not an array of Stand-in \(GPU 1"):
            load(second).launch("count_visits", 1, stranger)
    with pytest.raises(BackendError, match="there is no GPU 2; CUDA sees 2"):
        open_backend("cuda", device=2)


def test_the_callers_current_device_is_followed_and_left_as_it_was(driver):
    with cupy.cuda.Device(1):
        followed = open_backend("cuda")
        assert reverses(open_backend("cuda", device=0))
        assert driver.device == 1
    driver.launches.clear()
    assert reverses(followed)
    assert reverses(open_backend("cuda", device=1))
    assert ({launch.device for launch in driver.launches}, driver.device) == ({1}, 0)


def test_the_command_makes_no_context_on_another_gpu(driver, cli, tmp_path):
    (tmp_path / "instance.json").write_text(instance_to_json(generate("cvrp", 20, 1)))
    driver.selected = set()
    options = "--device", 1, "--generations", 1, "--population", 2, "--improve-steps", 1
    assert cli("solve", tmp_path / "instance.json", *options).exit_code == 0
    assert driver.selected == {1}


@pytest.mark.parametrize(
    ("status", "cause"), [(3, "forked"), (35, "driver 580"), (100, "CUDA_VISIBLE_DEVICES")]
)
def test_the_true_cause_of_finding_no_gpu_is_named(driver, monkeypatch, status, cause):
    def fail():
        raise cupy.cuda.runtime.CUDARuntimeError(status)

    monkeypatch.setattr(cupy.cuda.runtime, "getDeviceCount", fail)
    with pytest.raises(BackendError, match=cause) as failure:
        open_backend("cuda")
    assert ("driver 580" in str(failure.value)) == (status == 35)


def test_a_forked_child_is_told_why_it_has_no_gpu(backend):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child == 0:
        try:
            for use in (backend.synchronize, lambda: open_backend("cuda")):
                with pytest.raises(BackendError, match=r"forked .*spawn"):
                    use()
            os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0


def test_cupys_first_build_is_over_before_others_start_side_by_side(driver, monkeypatch):
    threads, make = [], cupy.RawModule

    def note(**options):
        threads.append(threading.current_thread())
        return make(**options)

    monkeypatch.setattr(cupy, "RawModule", note)
    load(CudaBackend())
    assert threads[0] is threading.current_thread() is not threads[1]


def test_a_missing_nvrtc_is_met_with_what_to_install(backend, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("libnvrtc.so.13: cannot open shared object file")

    monkeypatch.setattr(cupy, "RawModule", fail)
    with pytest.raises(BackendError, match=r"(?s)pip install .*libnvrtc"):
        load(backend)


def test_doctor_tests_and_times_a_gpu(driver, cli, monkeypatch):
    monkeypatch.setattr(speed, "SIZES", (20,))
    monkeypatch.setattr(speed, "SECONDS", 0.3)
    result = cli("doctor", "--backend", "cuda", "--device", 1)
    assert result.exit_code == 0, result.output
    assert "Stand-in (GPU 1, sm_86)" in result.stdout
    assert "kernels match numpy" in result.stdout
    assert re.findall(r"\| +20 \| +(\w+) \|", result.stdout) == ["cuda", "cpu"]
