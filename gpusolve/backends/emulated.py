"""The `emulated` backend: the kernel source with 32 lanes, as unforgiving as a GPU may be."""

import ctypes
import random
import re
import shutil
import subprocess
import sys
import threading
from ctypes import c_char_p, c_int, c_size_t, c_uint64, c_void_p
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import DTypeLike

from gpusolve.backends.memory import Array, Shape
from gpusolve.backends.native import NativeBackend, entry_address, entry_points
from gpusolve.backends.program import Program, read_sources
from gpusolve.model.errors import BackendError

_SANITIZERS = ("-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
# ThreadSanitizer's calls before each access, answered by race_hooks.h and not by its runtime.
_WATCHED = ("-g1", "-fsanitize=thread", "-nodefaultlibs", "-lgcc")
_FENCE = bytes(range(128, 256)) * 2  # Stands on both sides of every array.
_CODE = re.compile(r"<(0x[0-9a-f]+)>")
_ONE_WARP = threading.Lock()


def under_sanitizer() -> bool:
    """Whether AddressSanitizer's runtime was preloaded into this process."""
    return sys.platform != "win32" and hasattr(ctypes.CDLL(None), "__asan_init")


class EmulatedBackend(NativeBackend):
    """`seed` decides the order of rows and lanes, and the garbage in fresh memory.

    A shuffle makes emulated lanes wait for each other, and so hides a missing barrier next to it.
    `check_races` finds those too, by watching every read and write. It needs GCC.
    """

    name = "emulated"
    lanes = 32

    def __init__(self, seed: int = 0, check_races: bool = False) -> None:
        if sys.platform == "win32":
            raise BackendError("the emulated backend needs Linux or macOS; on Windows, use WSL")
        super().__init__()
        sanitized = under_sanitizer()
        self.description = "32 emulated lanes" + " under ASan and UBSan" * sanitized
        self._flags = ("-O1", *(_WATCHED if check_races else _SANITIZERS if sanitized else ()))
        self._header = "#define EMULATED\n" + read_sources(
            "host/emulator.h", *["host/race_hooks.h"] * check_races
        )
        self._files: dict[int, str] = {}
        self._fence = b"" if sanitized else _FENCE  # It would hide stray reads from the sanitizer.
        self._fenced: WeakValueDictionary[int, Array] = WeakValueDictionary()
        self._random = random.Random(seed)
        source = read_sources(
            "host/emulator.h",
            "host/fiber.h",
            "host/recent_writes.h",
            "host/warp_counts.h",
            "host/emulator.cpp",
        )
        with self.one_time_work():
            self._library = self._build(source, ("-O2",))
        self._library.get_emulator.restype = c_void_p
        self._library.run_warp.restype = c_char_p
        self._library.run_warp.argtypes = [c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_uint64]

    def counts(self) -> dict[str, int]:
        """Totals for all warps that this process has run. Accesses need `check_races`."""
        names = ("barriers", "shuffles", "accesses", "solitary")
        self._library.get_counts.restype = ctypes.POINTER(ctypes.c_int64)
        return dict(zip(names, self._library.get_counts()[: len(names)], strict=True))

    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        size, margin = int(np.prod(shape)) * np.dtype(dtype).itemsize, len(self._fence)
        memory = super().empty(size + 2 * margin, np.uint8)
        garbage = np.random.default_rng(self._random.getrandbits(64)).bytes(size)
        memory[:] = np.frombuffer(self._fence + garbage + self._fence, np.uint8)
        if margin:
            self._fenced[id(memory)] = memory
        return memory[margin : margin + size].view(dtype).reshape(shape)

    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array:
        array = self.empty(shape, dtype)
        array.fill(0)
        return array

    def run_warp(
        self, name: str, entry: int, row: int, words: bytes, scratch: int, size: int
    ) -> None:
        """Run one row, with `size` bytes of garbage at the address `scratch`."""
        seed = self._random.getrandbits(64)
        with _ONE_WARP:
            failure = self._library.run_warp(entry, row, words, scratch, size, seed)
        if failure:
            message = _CODE.sub(
                lambda code: _source_lines(self._files[entry], code[1]), failure.decode()
            )
            raise BackendError(f"in kernel {name}, {message}")

    def build_text(self, source: str) -> ctypes.CDLL:
        """Build code that calls this emulator."""
        library = self._build(self._header + source, self._flags)
        library.attach(c_void_p(self._library.get_emulator()))
        return library

    def _build_program(self, program: Program) -> ctypes.CDLL:
        library = self.build_text(program.text(entry_points(program)))
        self._files |= {entry_address(library, name): library._name for name in program.signatures}
        return library

    def _run(self, name: str, entry: int, rows: range, words: bytes, scratch_bytes: int) -> None:
        scratch = self.empty(scratch_bytes, np.uint8)
        for row in self._random.sample(rows, len(rows)):
            self.run_warp(name, entry, row, words, self.address(scratch), scratch_bytes)
        margin = len(self._fence)
        for key, memory in list(self._fenced.items()):
            for side, fence in (("before", memory[:margin]), ("after", memory[-margin:])):
                if fence.tobytes() != self._fence:
                    del self._fenced[key]  # Later launches are not to blame.
                    what = "its scratch" if memory is scratch.base else "an array"
                    raise BackendError(
                        f"kernel {name} wrote out of range, "
                        f"just {side} {what} of {memory.size - 2 * margin} bytes"
                    )


def _source_lines(library: str, offset: str) -> str:
    """The source line of an instruction, and those that it was inlined into."""
    if not shutil.which("addr2line"):
        return offset
    command = ["addr2line", "--inlines", "--basenames", "--exe", library, offset]
    listing = subprocess.run(command, capture_output=True, text=True).stdout
    return " in ".join(re.findall(r"^\S+\.cuh?:\d+", listing, re.MULTILINE)) or offset
