"""`gpusolve doctor` on a machine with no CuPy."""

import json
import re
import sys

import pytest

from gpusolve.backends.cpu import CpuBackend
from gpusolve.doctor.parity import compare_kernels


@pytest.fixture(autouse=True)
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.mark.slow
def test_a_missing_gpu_is_explained_and_is_no_fault(cli, monkeypatch):
    monkeypatch.setattr("gpusolve.cli.doctor.BACKENDS", ("cuda", "cpu"))
    result = cli("doctor", "--json")
    report = json.loads(result.stdout)
    cuda, cpu = report["backends"]
    assert (result.exit_code, report["ok"]) == (0, True)
    assert (cuda["status"], cpu["status"]) == ("missing", "ok")
    assert "pip install" in cuda["detail"]
    assert "improve" in cpu["kernels"]
    assert re.search(r"large instances.*: \d+ launches equal to numpy", result.stderr)


@pytest.mark.slow
def test_every_program_is_started_before_the_first_launch():
    class Watched(CpuBackend):
        def _build_program(self, program):
            built.append((program, len(launched)))
            return super()._build_program(program)

        def _run(self, name, *rest):
            launched.append(name)
            super()._run(name, *rest)

    built, launched = [], []
    compare_kernels(Watched(), families=["cvrp"])
    assert {launches for _, launches in built} == {0}
    broods = [program.defines for program, _ in built if "grow" in program.signatures]
    large = [each for each in broods if each["IS_LARGE"] and not each["HAS_MATRIX"]]
    assert {each["HAS_WHOLE_POINTS"] for each in large} == {False, True}


@pytest.mark.parametrize("arguments", [["--backend", "cuda"], ["--compile"]])
def test_what_was_asked_for_must_work(cli, arguments):
    result = cli("doctor", *arguments)
    assert result.exit_code == 3
    assert "CuPy is not installed" in result.stdout + result.stderr


@pytest.mark.slow
def test_a_wrong_kernel_is_named(cli, monkeypatch):
    monkeypatch.setattr("gpusolve.cpu_fallback.core.self_test.try_atomics", lambda *_: None)
    result = cli("doctor", "--backend", "cpu")
    assert result.exit_code == 3
    assert "kernel try_atomics differs" in result.stdout


@pytest.mark.parametrize("arguments", [["--arch", 89], ["--compile", "--backend", "cpu"]])
def test_options_that_would_be_ignored_are_refused(cli, arguments):
    assert cli("doctor", *arguments).exit_code == 2
