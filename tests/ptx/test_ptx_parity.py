"""The PTX that NVRTC makes of the kernels gives NumPy's results. These need CuPy, and no GPU."""

import re
from pathlib import Path

import numpy as np
import pytest
from own_rules import EXAMPLES, Everything, town

import gpusolve.kernels
from gpu_model.backend import PtxBackend
from gpu_model.compilation import ptx_of
from gpu_model.library import PtxError
from gpu_model.parsing import parse
from gpusolve import Evaluator, solve
from gpusolve.backends import nvrtc
from gpusolve.backends.mirror import LAYOUT_KERNELS, Mirror, Mismatch
from gpusolve.backends.self_test import run_self_test
from gpusolve.backends.signatures import parse_signatures
from gpusolve.doctor.compilation import family_programs
from gpusolve.doctor.parity import FAMILIES, compare_kernels
from gpusolve.instances import generate
from gpusolve.search.programs import POPULATION
from gpusolve.solving.first_use import CUSTOMERS, IMPROVING_GA, SHORT_RUN

pytest.importorskip("cupy")


class Planted(PtxBackend):
    """Changes the PTX of the programs that `where` chooses."""

    def __init__(self, old, new, where=lambda program: True):
        super().__init__()
        self._change = old, new
        self._where = where

    def ptx(self, program):
        text = super().ptx(program)
        return re.sub(*self._change, text) if self._where(program) else text


def test_every_kernel_matches_its_twin():
    programs = [program for family in FAMILIES for program in family_programs(family)]
    kernels = {name for program in programs for name in program.signatures}
    for path in Path(gpusolve.kernels.__file__).parent.rglob("*.cu"):
        kernels |= set(parse_signatures(path.read_text()))
    mirror = compare_kernels(PtxBackend())
    assert set(mirror.compared) == kernels - LAYOUT_KERNELS


def test_solve_gives_the_plan_that_numpy_gives():
    instance = generate("cvrp", CUSTOMERS, 2)
    ours, theirs = (solve(instance, backend=each, **SHORT_RUN) for each in (PtxBackend(), "numpy"))
    assert (ours.routes, ours.run["backend"]) == (theirs.routes, "ptx")


def test_a_users_rules_give_the_bits_that_numpy_gives():
    instance = town(1, 10, *EXAMPLES.values(), Everything(town(1, 1)))
    ours, twin = Evaluator(instance, PtxBackend()), Evaluator(instance, "numpy")
    rows = np.random.default_rng(1).random((16, twin.dimension))
    assert ours.evaluate(rows).tobytes() == twin.evaluate(rows).tobytes()
    mirror = Mirror(PtxBackend())
    solve(
        instance,
        backend=mirror,
        generations=1,
        population=2,
        improve_steps=4,
        parameters={"islands": 2},
    )
    assert mirror.compared["improve"]


def test_a_fault_planted_in_the_routing_kernels_is_found():
    def is_routing(program):
        return bool(program.defines)

    faulty = Mirror(Planted(r"\bmul\.hi\.u64|\bxor\.b64", "or.b64", is_routing))
    with pytest.raises(Mismatch, match="on ptx and"):
        solve(generate("cvrp", CUSTOMERS, 1), backend=faulty, **IMPROVING_GA)


def test_one_wrong_rounding_is_found():
    with pytest.raises(Mismatch, match="kernel try_arithmetic differs"):
        run_self_test(Planted(r"cvt\.rpi", "cvt.rni"))


def test_an_unknown_instruction_is_an_error_that_names_its_line():
    with pytest.raises(PtxError, match=r"sqrt\.approx\.f64 is not known.* in self_test\.cu:\d+"):
        run_self_test(Planted(r"sqrt\.rn", "sqrt.approx"))


def test_source_lines_change_no_instruction():
    def instructions(ptx):
        return [each.text for function in parse(ptx)[1] for each in function.body]

    plain = instructions(nvrtc.compile_ptx(POPULATION, 89))
    assert len(plain) > 100
    assert instructions(ptx_of(POPULATION, 89)) == plain
