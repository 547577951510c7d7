"""The `emulated` backend: the kernel source with 32 lanes, as unforgiving as a GPU may be."""

import ctypes
import random
import sys
import threading
from ctypes import c_char_p, c_int, c_size_t, c_uint64, c_void_p
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import DTypeLike

from gpusolve.backends.base import Array, Shape
from gpusolve.backends.native import NativeBackend, entry_points
from gpusolve.backends.program import Program, read_sources
from gpusolve.errors import BackendError

_SANITIZERS = ("-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
_FENCE = bytes(range(128, 256)) * 2  # Stands on both sides of every array.
_ATTACH = "EXPORT void attach(const Emulator* running) { emulator = running; }"
_ONE_WARP = threading.Lock()


def under_sanitizer() -> bool:
    """Whether AddressSanitizer's runtime was preloaded into this process."""
    return sys.platform != "win32" and hasattr(ctypes.CDLL(None), "__asan_init")


class EmulatedBackend(NativeBackend):
    """`seed` decides the order of rows and lanes, and the garbage in fresh memory."""

    name = "emulated"
    lanes = 32

    def __init__(self, seed: int = 0) -> None:
        if sys.platform == "win32":
            raise BackendError("The emulated backend needs Linux or macOS. On Windows, use WSL.")
        super().__init__()
        sanitized = under_sanitizer()
        self.description = "32 emulated lanes" + " under ASan and UBSan" * sanitized
        self._flags = ("-O1", *(_SANITIZERS if sanitized else ()))
        self._fence = b"" if sanitized else _FENCE  # It would hide stray reads from the sanitizer.
        self._fenced: WeakValueDictionary[int, Array] = WeakValueDictionary()
        self._random = random.Random(seed)
        source = read_sources("host/emulator.h", "host/fiber.h", "host/emulator.cpp")
        self._library = self._build(source, ("-O2",))
        self._library.get_emulator.restype = c_void_p
        self._library.run_warp.restype = c_char_p
        self._library.run_warp.argtypes = [c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_uint64]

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
            raise BackendError(f"In kernel {name}, {failure.decode()}.")

    def build_program(self, program: Program) -> ctypes.CDLL:
        header = "#define EMULATED\n" + read_sources("host/emulator.h")
        source = header + program.text(f"{entry_points(program)}\n{_ATTACH}")
        library = self._build(source, self._flags)
        library.attach(c_void_p(self._library.get_emulator()))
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
                        f"Kernel {name} wrote out of range, "
                        f"just {side} {what} of {memory.size - 2 * margin} bytes."
                    )
