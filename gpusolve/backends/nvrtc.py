"""The CUDA text of a program, and its compilation by NVRTC with no GPU."""

import io
import re
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from gpusolve.backends.calls import Call, Live
from gpusolve.backends.driver import import_cupy, install_advice
from gpusolve.backends.memory import Array, Memory
from gpusolve.backends.program import Program, read_sources
from gpusolve.backends.signatures import ParameterKind, Signature
from gpusolve.model.errors import BackendError

WARPS_PER_BLOCK = 4
THREADS_PER_BLOCK = 32 * WARPS_PER_BLOCK
OPTIONS = (
    "--fmad=false",  # A fused multiply-add would round differently from NumPy.
    "--diag-suppress=177",  # No program uses every function.
)

_SCRATCH = "scratch + warp * stride"
_REGISTERS_PER_MULTIPROCESSOR = 65_536
_REPORT = re.compile(
    r"Function properties for launch_(?P<kernel>\w+)\s[^\n]*?"
    r"(?P<stack>\d+) bytes stack frame, (?P<stores>\d+) bytes spill stores, "
    r"(?P<loads>\d+) bytes spill loads\s[^\n]*?Used (?P<registers>\d+) registers(?P<rest>[^\n]*)"
)


@dataclass(frozen=True)
class Resources:
    """What one thread of a kernel takes, as ptxas reports it. All but registers are bytes."""

    kernel: str
    registers: int
    spill_stores: int
    spill_loads: int
    stack: int
    shared: int


def cuda_source(program: Program) -> str:
    blocks = _REGISTERS_PER_MULTIPROCESSOR // (program.registers * THREADS_PER_BLOCK)
    entries = [_entry_point(each, blocks, program) for each in program.signatures.values()]
    header = [read_sources("core/parts.cuh"), '#line 1 "entry points"'] * program.joint
    return program.text("\n".join(header + entries))


def packed(memory: Memory, call: Call) -> list[Any]:
    """What a kernel's entry point takes after its scratch, with exact types."""

    def address(array: Array | None) -> np.uint64:
        return np.uint64(0 if array is None else memory.address(array))

    values: list[Any] = [address(call.gate.word if call.gate else None)]
    for parameter, value in zip(call.signature.parameters, call.arguments, strict=True):
        if parameter.kind is ParameterKind.RECORD:
            values.append(value.packed)
        elif parameter.kind is ParameterKind.ARRAY:
            values.append(address(value))
        elif isinstance(value, Live):
            values += [parameter.dtype.type(0), address(value.word)]
        elif parameter.kind is ParameterKind.SCALAR:
            values += [parameter.dtype.type(value), *[address(None)] * parameter.may_be_live]
    return values


def packed_jointly(memory: Memory, table: Array) -> list[Any]:
    """The same for a joint program."""
    return [np.uint64(memory.address(table)), np.int32(len(table))]


def cupy_options(architecture: int, method: str = "cubin") -> tuple[str, ...]:
    """All that NVRTC gets from `RawModule(options=OPTIONS)` on such a GPU."""
    import_cupy()
    options = import_module("cupy._core.core").assemble_cupy_compiler_options(OPTIONS)
    target = f"-arch={'sm' if method == 'cubin' else 'compute'}_{architecture}"
    return (*options, "-ftz=true", target, "--device-as-default-execution-space")


def compile_ptx(program: Program, architecture: int) -> str:
    return _compile(program, architecture, "ptx")[0].decode()


def measure_resources(program: Program, architecture: int) -> list[Resources]:
    _, log = _compile(program, architecture, "cubin", "--ptxas-options=-v")
    found = {}
    for report in _REPORT.finditer(log):
        shared = re.search(r"(\d+) bytes smem", report["rest"])
        numbers = map(int, report.group("registers", "stores", "loads", "stack"))
        found[report["kernel"]] = (*numbers, int(shared[1]) if shared else 0)
    if missing := set(program.signatures) - set(found):
        raise BackendError(f"NVRTC reported nothing on {', '.join(sorted(missing))}:\n{log}")
    return [Resources(kernel, *found[kernel]) for kernel in program.signatures]


def build_failure(target: str, error: Exception) -> BackendError:
    """An error at a line of the kernels is ours to mend. Any other lies in the installation."""
    report = "\n".join(str(error).strip().splitlines()[:20])
    in_source = re.search(r"\(\d+\): error", report)
    advice = "use --backend cpu, and report this" if in_source else install_advice()
    return BackendError(f"the kernels could not be built for {target}; {advice}:\n{report}")


def _compile(program: Program, architecture: int, method: str, *extra: str) -> tuple[bytes, str]:
    compiler = import_cupy().cuda.compiler
    log = io.StringIO()
    try:
        options = (*cupy_options(architecture, method), *extra)
        # Private, but CuPy's public ways to compile all ask the driver first.
        unit = compiler._NVRTCProgram(cuda_source(program), "kernels.cu", method=method)
        return unit.compile(options, log)[0], log.getvalue()
    except (compiler.CompileException, RuntimeError, OSError) as error:
        raise build_failure(f"sm_{architecture}", error) from error


def _entry_point(signature: Signature, blocks: int, program: Program) -> str:
    """Warp w of the grid runs row `first + w`, in the w-th part of the scratch memory.

    The compiler must fit `blocks` blocks on one multiprocessor, which limits the registers.
    """
    declared, body = _from_table(signature) if program.joint else _by_value(signature, program)
    return (
        f'extern "C" __global__ void __launch_bounds__({WARPS_PER_BLOCK} * LANES, {blocks})\n'
        f"launch_{signature.name}(i32 first, i32 rows, u8* scratch, u64 stride, {declared}) {{\n"
        f"  static_assert(gpusolve::WARPS_PER_BLOCK == {WARPS_PER_BLOCK});\n"
        # The shuffle shows the compiler that all lanes hold one value, which saves registers.
        f"  const i32 warp = blockIdx.x * {WARPS_PER_BLOCK} + broadcast(threadIdx.x / LANES, 0);\n"
        "  if (warp >= rows) return;\n"
        f"  {body}\n"
        "}"
    )


def _by_value(signature: Signature, program: Program) -> tuple[str, str]:
    """The entry point's further parameters, and its call. A GPU reads these as constants."""
    declared, passed = ["const i64* gate"], ["first + warp"]
    for index, parameter in enumerate(signature.parameters):
        name = f"argument_{index}"
        if parameter.kind is ParameterKind.SCRATCH:
            name = _SCRATCH
        elif parameter.kind is ParameterKind.RECORD:
            declared.append(f"BY_VALUE {parameter.type_name} {name}")
            name = name if program.inlined else f"gpusolve::untraced({name})"
        elif parameter.may_be_live:
            declared += [f"{parameter.c_type} {name}", f"const {parameter.c_type}* live_{index}"]
            name = f"live_{index} ? *live_{index} : {name}"
        else:
            declared.append(f"{parameter.c_type} {name}")
        passed.append(name)
    call = f"if (!gate || *gate) gpusolve::{signature.name}({', '.join(passed)});"
    return ", ".join(declared), call


def _from_table(signature: Signature) -> tuple[str, str]:
    passed = ["part.own_row(first + warp)"]
    for index, parameter in enumerate(signature.parameters):
        if parameter.kind is ParameterKind.SCRATCH:
            passed.append(_SCRATCH)
        elif parameter.kind is ParameterKind.RECORD:
            passed.append(f"*part.argument<const {parameter.type_name}*>({index})")
        else:
            passed.append(f"part.argument<{parameter.c_type}>({index})")
    return "const u64* table, i32 parts", (
        f"const Part& part = Part::of_row(table, parts, {len(passed) - 1}, first + warp);\n"
        f"  if (part.is_open()) gpusolve::{signature.name}({', '.join(passed)});"
    )
