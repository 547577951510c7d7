"""The `cpu` backend: the kernel source as native code, one lane wide, with threads over rows."""

import ctypes
import os
import struct
import threading
import weakref
from collections.abc import Sequence
from ctypes import c_char_p, c_int, c_size_t, c_void_p

import numpy as np

from gpusolve.backends import machine
from gpusolve.backends.calls import Call, Joint, table_of
from gpusolve.backends.compiler import NATIVE
from gpusolve.backends.native import NativeBackend, entry_address, entry_points
from gpusolve.backends.program import Program, read_sources

_CACHE_LINES = 128  # Threads' scratch areas start this far apart, so that they share no line.


class CpuBackend(NativeBackend):
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        super().__init__()
        self.threads = self.concurrent_rows = threads or machine.core_count()
        plural = "s" * (self.threads > 1)
        self.description = f"{self.threads} CPU thread{plural}, built by {self._compiler.version}"
        source = "#define HOT inline\n" + read_sources("core/parts.cuh", "host/pool.cpp")
        with self.one_time_work():
            self._library = self._build(source, ("-O2", "-pthread"))
        self._pool = _Pool(self._library, self.threads)
        self._scratch = self.empty(0, np.uint8)
        self._scratch_start = 0

    def _build_program(self, program: Program) -> ctypes.CDLL:
        return self._build(program.text(entry_points(program)), ("-O2", NATIVE))

    def join(self, calls: Sequence[Call]) -> Joint:
        name, count = calls[0].signature.name, len(calls[0].arguments)
        entry, _ = self._entry(calls[0].program, name)
        table, scratch_bytes = table_of(self, calls), max(call.scratch_bytes for call in calls)
        words = struct.pack("4Q", entry, self.address(table), len(calls), count)
        part_entry = entry_address(self._library, "part")

        def launch(rows: range, _kept: object = (calls, table)) -> None:
            self._run(name, part_entry, rows, words, scratch_bytes)

        return launch

    def _run(self, name: str, entry: int, rows: range, words: bytes, scratch_bytes: int) -> None:
        if self._pool.process != os.getpid():  # Threads do not survive a fork.
            self._pool = _Pool(self._library, self.threads)
        stride = scratch_bytes + -scratch_bytes % _CACHE_LINES
        needed = stride * min(self.threads, len(rows)) + _CACHE_LINES
        with self._pool.lock:
            if self._scratch.size < needed:
                self._scratch = self.empty(needed, np.uint8)
                address = self.address(self._scratch)
                self._scratch_start = address + -address % _CACHE_LINES
            self._library.run_rows(
                self._pool.handle, entry, rows.start, rows.stop, words, self._scratch_start, stride
            )


class _Pool:
    """Owns the threads of kernels/host/pool.cpp."""

    def __init__(self, library: ctypes.CDLL, threads: int) -> None:
        library.open_pool.restype = c_void_p
        library.close_pool.argtypes = [c_void_p]
        library.run_rows.argtypes = [c_void_p, c_void_p, c_int, c_int, c_char_p, c_void_p, c_size_t]
        self.process = os.getpid()
        self.lock = threading.Lock()
        self.handle = library.open_pool(threads)
        # At exit a daemon thread may still be in a launch, and the threads end with the process.
        weakref.finalize(self, _close, library, self.handle, self.process).atexit = False


def _close(library: ctypes.CDLL, handle: int, process: int) -> None:
    if process == os.getpid():
        library.close_pool(handle)
