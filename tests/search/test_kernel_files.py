"""Each kernel file includes what it uses, and messages name its own lines."""

import shutil
import subprocess
from pathlib import Path

import pytest
from own_rules import Everything
from random_instances import FEATURES
from random_orders import ORDER_FEATURES, planted_orders

import gpusolve.kernels
from gpusolve.backends import Program, open_backend
from gpusolve.problem.features.registry import RULES, TERMS
from gpusolve.problem.problem import Problem
from gpusolve.search import programs

KERNELS = Path(gpusolve.kernels.__file__).parent
FILES = sorted(str(path.relative_to(KERNELS)) for path in KERNELS.rglob("*.cu*"))

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")


def complaints(program):
    command = ["g++", "-std=c++17", "-fsyntax-only", "-xc++", "-"]
    return subprocess.run(command, input=program.text(""), text=True, capture_output=True).stderr


@pytest.fixture(scope="module")
def every_feature():
    instance = planted_orders(3, 40, (*FEATURES, *ORDER_FEATURES))[0]
    with_a_gap = instance.distance.copy()
    with_a_gap[0, 1] = float("inf")
    problem = Problem(gpusolve.replace(instance, distance=with_a_gap, rules=[Everything(instance)]))
    assert problem.features == [*RULES, *TERMS]
    return problem.defines, (programs.upload(problem, open_backend("numpy")),)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in FILES if name != "core/self_test.cu"])
def test_a_file_compiles_alone(name, every_feature):
    assert complaints(Program((name,), (), *every_feature)) == ""


def test_an_error_is_reported_at_its_own_line(tmp_path):
    (tmp_path / "inner.cuh").write_text("#pragma once\n\nconstexpr i32 A = first_fault;\n")
    (tmp_path / "outer.cu").write_text('#include "inner.cuh"\n' * 2 + "i32 b = second_fault;\n")
    report = complaints(Program((str(tmp_path / "outer.cu"),), ()))
    places = [line.split(":")[:2] for line in report.splitlines() if "error" in line]
    assert places == [["inner.cuh", "3"], ["outer.cu", "3"]]
