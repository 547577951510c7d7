"""What `cpu` and `emulated` share: kernels built by the host compiler and called through ctypes."""

import ctypes
import struct
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from gpusolve.backends.compiler import build_library, find_compiler
from gpusolve.backends.host import HostBackend
from gpusolve.backends.launch import Runner
from gpusolve.backends.program import Program, read_sources
from gpusolve.backends.signatures import Kind, Signature

_WORD = 2**64 - 1


class NativeBackend(HostBackend):
    def __init__(self) -> None:
        self._compiler = find_compiler()

    def _build(self, source: str, flags: tuple[str, ...]) -> ctypes.CDLL:
        with self.one_time_work():
            return build_library(self._compiler, read_sources("host/entry.h") + source, flags)

    @abstractmethod
    def _build_program(self, program: Program) -> ctypes.CDLL: ...

    @abstractmethod
    def _run(self, name: str, entry: int, rows: range, words: bytes, scratch_bytes: int) -> None:
        """Call the function at address `entry` for each row."""

    def _prepare(self, program: Program) -> Runner:
        library = self._build_program(program)
        entries = {name: entry_address(library, name) for name in program.signatures}

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            words, scratch_bytes = pack_words(signature, arguments)
            self._run(signature.name, entries[signature.name], rows, words, scratch_bytes)

        return run


def entry_points(program: Program) -> str:
    """For each kernel, an `Entry` as kernels/host/entry.h describes it."""
    return "\n".join(map(_entry_point, program.signatures.values()))


def entry_address(library: ctypes.CDLL, kernel: str) -> int:
    return ctypes.cast(library[f"launch_{kernel}"], ctypes.c_void_p).value or 0


def pack_words(signature: Signature, arguments: Sequence[Any]) -> tuple[bytes, int]:
    """The words that an entry point reads, and the bytes of scratch that a row needs."""
    words = []
    scratch_bytes = 0
    for parameter, value in zip(signature.parameters, arguments, strict=True):
        if parameter.kind is Kind.ARRAY:
            value = value.ctypes.data
        elif parameter.kind is Kind.RECORD:
            value = value.packed.ctypes.data
        elif parameter.kind is Kind.SCRATCH:
            scratch_bytes = value
        elif parameter.type_name == "f64":
            value = int.from_bytes(struct.pack("<d", value), "little")
        words.append(value & _WORD)
    return struct.pack(f"{len(words)}Q", *words), scratch_bytes


def _entry_point(signature: Signature) -> str:
    arguments = ["row"]
    for index, parameter in enumerate(signature.parameters):
        if parameter.kind is Kind.SCRATCH:
            arguments.append("scratch")
        elif parameter.kind is Kind.RECORD:
            arguments.append(f"*from_word<const {parameter.type_name}*>(words[{index}])")
        else:
            arguments.append(f"from_word<{parameter.c_type}>(words[{index}])")
    return (
        f"EXPORT void launch_{signature.name}(i32 row, u8* scratch, const u64* words) {{\n"
        f"  gpusolve::{signature.name}({', '.join(arguments)});\n"
        "}"
    )
