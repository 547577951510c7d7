"""What `cpu` and `emulated` share: kernels built by the host compiler and called through ctypes."""

import ctypes
import struct
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from gpusolve.backends.builds import CompilingBackend
from gpusolve.backends.compiler import build_library, find_compiler
from gpusolve.backends.host import HostBackend
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.program import Program, read_sources
from gpusolve.backends.signatures import ParameterKind, Signature

_WORD_CODES = {"i32": "q", "i64": "q", "f64": "d"}


class NativeBackend(HostBackend, CompilingBackend[ctypes.CDLL]):
    def __init__(self) -> None:
        super().__init__()
        self._compiler = find_compiler()
        self._entries: dict[tuple[str, str], tuple[int, _Packer]] = {}

    def _build(self, source: str, flags: tuple[str, ...]) -> ctypes.CDLL:
        return build_library(self._compiler, read_sources("host/entry.h") + source, flags)

    @abstractmethod
    def _run(self, name: str, entry: int, rows: range, words: bytes, scratch_bytes: int) -> None:
        """Call the function at address `entry` for each row."""

    def _entry(self, program: Program, kernel: str) -> tuple[int, "_Packer"]:
        if (key := (program.key, kernel)) not in self._entries:
            address = entry_address(self._built(program), kernel)
            self._entries[key] = address, _Packer(program.signatures[kernel])
        return self._entries[key]

    def _prepare(self, program: Program) -> RowRunner:
        self._built(program)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            entry, pack = self._entry(program, signature.name)
            self._run(signature.name, entry, rows, *pack(arguments))

        return run


def entry_points(program: Program) -> str:
    """For each kernel, an `Entry` as kernels/host/entry.h describes it."""
    return "\n".join(map(_entry_point, program.signatures.values()))


def entry_address(library: ctypes.CDLL, kernel: str) -> int:
    return ctypes.cast(library[f"launch_{kernel}"], ctypes.c_void_p).value or 0


class _Packer:
    """Turns a kernel's arguments into the words that its entry point reads."""

    def __init__(self, signature: Signature) -> None:
        kinds = [parameter.kind for parameter in signature.parameters]
        self._arrays = [index for index, kind in enumerate(kinds) if kind is ParameterKind.ARRAY]
        self._records = [index for index, kind in enumerate(kinds) if kind is ParameterKind.RECORD]
        self._scratch = (
            kinds.index(ParameterKind.SCRATCH) if ParameterKind.SCRATCH in kinds else None
        )
        codes = (_WORD_CODES.get(parameter.c_type, "Q") for parameter in signature.parameters)
        self._layout = struct.Struct("".join(codes))

    def __call__(self, arguments: Sequence[Any]) -> tuple[bytes, int]:
        """The words, and the bytes of scratch that a row needs."""
        words = list(arguments)
        for index in self._arrays:
            words[index] = words[index].ctypes.data
        for index in self._records:
            words[index] = words[index].host_address
        return self._layout.pack(*words), 0 if self._scratch is None else words[self._scratch]


def _entry_point(signature: Signature) -> str:
    arguments = ["row"]
    for index, parameter in enumerate(signature.parameters):
        if parameter.kind is ParameterKind.SCRATCH:
            arguments.append("scratch")
        elif parameter.kind is ParameterKind.RECORD:
            arguments.append(f"*from_word<const {parameter.type_name}*>(words[{index}])")
        else:
            arguments.append(f"from_word<{parameter.c_type}>(words[{index}])")
    return (
        f"EXPORT void launch_{signature.name}(i32 row, u8* scratch, const u64* words) {{\n"
        f"  gpusolve::{signature.name}({', '.join(arguments)});\n"
        "}"
    )
