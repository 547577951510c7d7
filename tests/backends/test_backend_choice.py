"""Which backend opens, and what the user is told when one cannot."""

import re
import sys
from pathlib import Path

import pytest

from gpusolve import solve
from gpusolve.backends import choice, compiler, driver, open_backend
from gpusolve.backends.driver import Driver
from gpusolve.instances import generate
from gpusolve.model.errors import BackendError, InputError
from gpusolve.solving import first_use


def pretend_gpu(monkeypatch, found):
    for module in (choice, driver):
        monkeypatch.setattr(module, "find_driver", lambda: found)
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.mark.parametrize(
    ("found", "advice"),
    [
        (Driver(13000, (89,)), 'pip install ".[cuda13]"'),
        (Driver(13000, (89, 61)), 'pip install ".[cuda12]"'),
        (Driver(12040, (86,)), 'pip install ".[cuda12]"'),
        (Driver(11080, (86,)), "update the NVIDIA driver"),
    ],
)
def test_auto_says_what_an_idle_gpu_needs(monkeypatch, caplog, found, advice):
    pretend_gpu(monkeypatch, found)
    assert open_backend().name == "cpu"
    assert "GPU is present, but is not used: CuPy is not installed" in caplog.text
    assert advice in caplog.text


def test_ci_builds_for_the_old_gpus_that_the_manual_names():
    root = Path(__file__).parents[2]
    manual = (root / "docs" / "backends.md").read_text(encoding="utf-8")
    named = {number for card, number in (("GTX 10", "61"), ("V100", "70")) if card in manual}
    builds = re.findall(r"cuda12/bin/gpusolve.*", (root / ".ci" / "cuda").read_text())
    assert named <= set(re.findall(r"--arch (\d+)", " ".join(builds)))


@pytest.mark.parametrize(
    ("settings", "narrow"),
    [({"preset": "relief-pso"}, True), ({"population": 8}, True), ({"population": 4096}, False)],
)
def test_auto_takes_the_cpu_for_a_narrow_run_and_says_why(monkeypatch, caplog, settings, narrow):
    pretend_gpu(monkeypatch, Driver(13000, (89,)))
    monkeypatch.setattr(first_use, "gpu_count", lambda: 1)
    solve(generate("cvrp", 5, 1), generations=0, threads=2, **settings)
    assert ("too narrow to gain from a GPU" in caplog.text) == narrow
    assert ("CuPy is not installed" in caplog.text) != narrow


def test_auto_is_quiet_with_no_gpu(monkeypatch, caplog):
    pretend_gpu(monkeypatch, None)
    assert open_backend().name == "cpu"
    assert not caplog.text


@pytest.mark.parametrize("request_", [{"name": "cuda"}, {"device": 0}])
def test_a_gpu_that_was_asked_for_never_falls_back(monkeypatch, request_):
    pretend_gpu(monkeypatch, None)
    with pytest.raises(BackendError, match=r"CuPy is not installed; run `pip install"):
        open_backend(**request_)


def test_with_no_compiler_only_auto_falls_back(monkeypatch, caplog):
    pretend_gpu(monkeypatch, None)
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setattr(compiler, "_known_commands", lambda: [("no-such-compiler",)])
    assert open_backend().name == "numpy"
    assert 'pip install ".[compiler]"' in caplog.text
    with pytest.raises(BackendError, match="no C\\+\\+ compiler"):
        open_backend("cpu")


@pytest.mark.parametrize("command", ["no-such-compiler", "'unclosed"])
def test_a_wrong_cxx_is_named(monkeypatch, command):
    monkeypatch.setenv("CXX", command)
    with pytest.raises(BackendError, match=f"CXX is .{command}., which does not run"):
        open_backend("cpu")


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"name": "cdua"}, "did you mean 'cuda'"),
        ({"threads": 0}, "threads must be"),
        ({"threads": 10**6}, "threads must be"),
        ({"device": -1}, "device must be"),
        ({"name": "cpu", "device": 0}, "uses none"),
    ],
)
def test_bad_choices_are_input_errors(request_, message):
    with pytest.raises(InputError, match=message):
        open_backend(**request_)
