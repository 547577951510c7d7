"""What NVRTC makes of the kernels. These need CuPy, and no GPU."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from days_under_way import random_day
from sample_kernels import sample_program

from gpusolve.backends import Program, nvrtc, open_backend
from gpusolve.backends.signatures import ParameterKind
from gpusolve.doctor.compilation import family_programs
from gpusolve.model.errors import BackendError
from gpusolve.search import programs
from gpusolve.solving.options import Options
from gpusolve.solving.task import Task

cupy = pytest.importorskip("cupy")

HEAD = ["u32", "u32", "u64", "u64"]  # the rows, and their scratch
PTX_TYPES = {"u8": "u8", "i32": "u32", "u32": "u32", "i64": "u64", "u64": "u64", "f64": "f64"}


def parameters_in_ptx(program):
    """For each kernel, a type such as "u32" or a struct's size for each parameter."""
    entries = re.findall(r"\.entry launch_(\w+)\((.*?)\)", nvrtc.compile_ptx(program, 86), re.S)
    parameter = re.compile(r"\.param (?:\.align \d+ \.b8 \w+\[(\d+)\]|\.(\w+))")
    return {
        name: [int(size) if size else kind for size, kind in parameter.findall(listed)]
        for name, listed in entries
    }


def parameters_checked_at_launch(program):
    sizes = {record.name: record.packed.nbytes for record in program.records}

    def passed(parameter):
        if parameter.kind is ParameterKind.RECORD:
            return [sizes[parameter.type_name]]
        if parameter.kind is ParameterKind.SCALAR:
            return [PTX_TYPES[parameter.type_name], *["u64"] * parameter.may_be_live]
        return [] if parameter.kind is ParameterKind.SCRATCH else ["u64"]

    return {
        name: [*HEAD, "u64", *(word for each in signature.parameters for word in passed(each))]
        for name, signature in program.signatures.items()
    }


def test_declarations_match_the_ptx():
    for program in [sample_program(open_backend("numpy")), *family_programs("mixed")]:
        assert parameters_in_ptx(program) == parameters_checked_at_launch(program)


def test_a_joint_launch_takes_only_its_table():
    for program in family_programs("cvrp"):
        found = parameters_in_ptx(replace(program, joint=True))
        assert found == {name: [*HEAD, "u64", "u32"] for name in program.signatures}


@pytest.mark.parametrize("family", ["cvrp", "location"])
def test_a_record_read_as_constants_is_passed_to_no_function(family):
    """Passing it on is what makes NVRTC 12.9 to 13.2 read freed memory."""
    inlined = [program for program in family_programs(family) if program.inlined]
    assert bool(inlined) == (family == "cvrp")
    for program in inlined:
        assert "cvta.param" not in nvrtc.compile_ptx(program, 86)


def test_nvrtc_checks_a_records_layout():
    program = sample_program(open_backend("numpy"))
    (record,) = program.records
    record.declaration = record.declaration.replace("i32 all;", "i32 padding, all;")
    with pytest.raises(BackendError, match=r"Offsets\.all"):
        nvrtc.compile_ptx(program, 86)


def test_spills_stack_and_shared_memory_are_reported(tmp_path):
    source = tmp_path / "greedy.cu"
    source.write_text("""
        KERNEL greedy(i32 row, i64* words) {
          __shared__ i64 common[32];
          i64 held[200];
          #pragma unroll
          for (i32 i = 0; i < 200; ++i) held[i] = ((volatile i64*)words)[i];
          common[lane()] = held[0];
          sync();
          #pragma unroll
          for (i32 i = 0; i < 200; ++i) ((volatile i64*)words)[i] = held[199 - i] + common[row];
        }""")
    (found,) = nvrtc.measure_resources(Program((str(source),), ()), 89)
    assert (found.kernel, found.shared) == ("greedy", 256)
    assert found.registers > 96
    assert min(found.spill_stores, found.spill_loads, found.stack) > 0


def test_doctor_reports_an_architecture_that_cannot_be_built(cli):
    result = cli("doctor", "--compile", "--arch", 11, "--family", "cvrp", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["ok"]) == (3, False)
    assert "sm_11" in report["builds"][0]["error"]


@pytest.mark.skipif(cupy.__version__ != "14.2.0", reason="the stand-in patches CuPy 14.2.0")
@pytest.mark.skipif(sys.platform != "linux", reason="the stand-in needs the emulator")
def test_the_cuda_backend_over_a_stand_in_driver():
    tests = Path(__file__).with_name("cuda_over_stand_in.py")
    result = subprocess.run([sys.executable, "-m", "pytest", tests], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.slow
def test_pins_and_the_insertion_of_orders_compile():
    day = random_day(7, 20, ())
    problem = Task(day.instance, Options(**day.options)).problem(sheds=False)
    record = programs.upload(problem, open_backend("numpy"))
    for make in programs.improvement_program, programs.orders_program:
        program = make(problem, record)
        assert program.inlined and "cvta.param" not in nvrtc.compile_ptx(program, 86)
