"""The `cuda` backend: the kernel source through CuPy, one warp for each row."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpusolve.backends import foreign
from gpusolve.backends.builds import CompilingBackend
from gpusolve.backends.cache import announce, cache_folder, fingerprint
from gpusolve.backends.calls import Call, Joint, table_of
from gpusolve.backends.driver import import_cupy
from gpusolve.backends.faults import explain_absence, status_of
from gpusolve.backends.gpu import gpu_numbered
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.memory import SCRATCH_SHARE, SPARE_SCRATCH_SHARE, Array, Shape
from gpusolve.backends.nvrtc import (
    OPTIONS,
    THREADS_PER_BLOCK,
    WARPS_PER_BLOCK,
    build_failure,
    cuda_source,
    packed,
    packed_jointly,
)
from gpusolve.backends.pieces import Launcher
from gpusolve.backends.program import Program
from gpusolve.backends.signatures import Signature
from gpusolve.model.errors import BackendError

_USUAL_WARPS = 16  # What a multiprocessor's 65,536 registers hold at 128 for each thread.
_SCRATCH_ALIGNMENT = 128
_NO_SCRATCH: tuple[object, object] = np.uint64(0), np.uint64(0)
_FIRST_BUILD = 'extern "C" __global__ void nothing() {}'
_UNUSABLE_CODE = (200, 209, 218, 221, 222)  # The driver refuses what this NVRTC makes.


class CudaBackend(CompilingBackend[dict[str, Any]]):
    """Launches are queued. With no `device`, it takes the GPU that is current in this thread."""

    name = "cuda"
    lanes = 32

    def __init__(self, device: int | None = None) -> None:
        super().__init__()
        self.xp = self._cupy = import_cupy()
        runtime = self._cupy.cuda.runtime
        try:
            count = runtime.getDeviceCount()
            self.device: int = runtime.getDevice() if device is None else device
        except RuntimeError as error:
            raise BackendError(explain_absence(error)) from error
        if self.device >= count:
            raise BackendError(
                f"there is no GPU {self.device}; CUDA sees {count}, and --device counts from 0"
            )
        self._gpu = gpu_numbered(self.device)
        self._gpu.retry()
        with self._gpu.working("starting"):
            properties = runtime.getDeviceProperties(self.device)
            versions = runtime.driverGetVersion(), runtime.runtimeGetVersion()
        self.architecture: int = 10 * properties["major"] + properties["minor"]
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.concurrent_rows = self.multiprocessors * _USUAL_WARPS
        model = properties["name"].decode(errors="replace")
        self.description = f"{model} (GPU {self.device}, sm_{self.architecture})"
        self._gpu.description = self.description
        self.software = (
            f"CuPy {self._cupy.__version__}, CUDA runtime {_dotted(versions[1])}, "
            f"driver for CUDA {_dotted(versions[0])}"
        )
        self._scratch: Array | None = None
        self._spare_bytes = int(SPARE_SCRATCH_SHARE * self.free_bytes())
        # CuPy finds and loads NVRTC at its first build, in a way that is not safe among threads.
        with self.one_time_work(), self._gpu.working("starting"):
            self._compile(_FIRST_BUILD, ())

    def selected(self) -> AbstractContextManager[object]:
        device: AbstractContextManager[object] = self._cupy.cuda.Device(self.device)
        return device

    def copy(self, array: Any) -> Array:
        copy: Any = self.empty(array.shape, array.dtype)
        with self._gpu.working("copying an array"):
            copy.data.copy_from_device_async(array.data, array.nbytes)
        return cast(Array, copy)

    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        return self._allocate(self._cupy.empty, shape, dtype)

    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array:
        return self._allocate(self._cupy.zeros, shape, dtype)

    def write(self, array: Any, values: NDArray[Any]) -> None:
        values = np.asarray(np.broadcast_to(values, array.shape), array.dtype, order="C")
        if values.size:
            with self._gpu.working("copying to it"):
                # On the launches' stream, so that it cannot overtake one that reads the array.
                array.set(values, self._cupy.cuda.get_current_stream())

    def download(self, array: Any) -> NDArray[Any]:
        with self._gpu.working("copying from it"):
            self._gpu.wait_for_launches()
            values: NDArray[Any] = array.get()
        return values

    def adopt(self, array: object, dtype: DTypeLike) -> Array | None:
        adopted: Array | None = foreign.adopt(self._gpu, array, dtype)
        return adopted

    def owns(self, array: object) -> bool:
        candidate: Any = array
        if not isinstance(candidate, self._cupy.ndarray):
            return False
        return bool(candidate.size == 0 or candidate.data.device_id == self.device)

    def address(self, array: Any) -> int:
        return int(array.data.ptr)

    def free_bytes(self) -> int:
        """Scratch counts as free, since it gives way to arrays."""
        with self._gpu.working("measuring its memory"):
            self._gpu.wait_for_launches()  # They hold on to their arrays.
            pool = self._cupy.get_default_memory_pool()
            free = self._cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
            if limit := pool.get_limit():  # CUPY_GPU_MEMORY_LIMIT
                free = min(free, limit - pool.used_bytes())
            return int(free) + (0 if self._scratch is None else self._scratch.size)

    def synchronize(self) -> None:
        with self._gpu.working("finishing its work"):
            self._gpu.wait()

    def wave(self, program: Program, kernel: str) -> int:
        return self._wave(self._built(program)[kernel])

    def _wave(self, function: Any) -> int:
        blocks_that_fit = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
        with self._gpu.working("measuring a kernel"):
            blocks: int = blocks_that_fit(function.kernel.ptr, THREADS_PER_BLOCK, 0)
        return max(1, blocks) * WARPS_PER_BLOCK * self.multiprocessors

    def _allocate(self, make: Callable[..., Array], shape: Shape, dtype: DTypeLike) -> Array:
        with self._gpu.working("allocating an array"):
            try:
                array = make(shape, dtype)
            except MemoryError:
                self._release_scratch()
                array = make(shape, dtype)
        return array

    def _prepare(self, program: Program) -> RowRunner:
        launchers = {
            name: Launcher(self._gpu, name, function, self._wave(function))
            for name, function in self._built(program).items()
        }

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            call = Call(program, signature, rows, arguments)
            values = packed(self, call)
            self._launch(launchers[signature.name], rows, call.scratch_bytes, values, arguments)

        return run

    def join(self, calls: Sequence[Call]) -> Joint:
        """A lone call goes by value, which is quicker and needs no second build."""
        program, name, offset = calls[0].program, calls[0].signature.name, 0
        if len(calls) == 1:
            table, values, offset = None, packed(self, calls[0]), calls[0].rows.start
        else:
            program, table = replace(program, joint=True), table_of(self, calls)
            values = packed_jointly(self, table)
        self._start(program)
        scratch_bytes = max(call.scratch_bytes for call in calls)

        @cache
        def launcher() -> Launcher:
            function = self._built(program)[name]
            return Launcher(self._gpu, name, function, self._wave(function))

        def launch(rows: range) -> None:
            own = range(offset + rows.start, offset + rows.stop)
            self._launch(launcher(), own, scratch_bytes, values, (calls, table))

        return launch

    def _launch(
        self, launcher: Launcher, rows: range, scratch_bytes: int, values: list[Any], held: object
    ) -> None:
        """`held` has the arrays whose addresses are among the values."""
        with self._gpu.working(f"running kernel {launcher.name}"):
            scratch, most_rows = _NO_SCRATCH, len(rows)
            if scratch_bytes:
                stride = -(-scratch_bytes // _SCRATCH_ALIGNMENT) * _SCRATCH_ALIGNMENT
                wanted = min(most_rows, max(launcher.wave, self._spare_bytes // stride))
                memory = self._reserve_scratch(wanted, stride)
                scratch, most_rows = (memory, np.uint64(stride)), memory.size // stride
            launcher.launch(rows, (*scratch, *values), min(most_rows, len(rows)))
            self._gpu.hold(held)

    def _build_program(self, program: Program) -> dict[str, Any]:
        source = cuda_source(program)
        seen = cache_folder() / f"{fingerprint(source, self.description, self.software)}.seen"
        if not seen.exists():  # CuPy does not tell whether its own cache has it.
            announce(f"Compiling kernels for {self.description} (first use only)...")
        try:
            # Not `with`: going back to this thread's first device would make a context on GPU 0.
            self._cupy.cuda.Device(self.device).use()
            functions = self._compile(source, program.signatures)
        except self._gpu.errors:
            with self._gpu.working("loading the kernels"):
                raise
        with suppress(OSError):
            seen.touch()
        return functions

    def _compile(self, source: str, kernels: Iterable[str]) -> dict[str, Any]:
        try:
            module = self._cupy.RawModule(code=source, options=OPTIONS)
            module.compile()
            return {name: module.get_function(f"launch_{name}") for name in kernels}
        except (self._cupy.cuda.compiler.CompileException, RuntimeError, OSError) as error:
            if isinstance(error, self._gpu.errors) and status_of(error) not in _UNUSABLE_CODE:
                raise
            raise build_failure(self.description, error) from error

    def _reserve_scratch(self, rows: int, stride: int) -> Array:
        """Scratch for that many rows, or for as many as memory allows."""
        held = 0 if self._scratch is None else self._scratch.size
        if held < rows * stride:
            rows = min(rows, max(1, int(self.free_bytes() * SCRATCH_SHARE) // stride))
        if held < rows * stride:
            self._release_scratch()
        while self._scratch is None:
            try:
                self._scratch = self._cupy.empty(rows * stride, np.uint8)
            except MemoryError:  # Free memory may lie in several parts.
                if rows == 1:
                    raise
                rows //= 2
        return self._scratch

    def _release_scratch(self) -> None:
        self._gpu.wait_for_launches()
        self._scratch = None


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}"
