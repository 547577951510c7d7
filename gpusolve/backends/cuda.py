"""The `cuda` backend: the kernel source through CuPy, one warp for each row."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpusolve.backends.base import Backend
from gpusolve.backends.cache import announce, cache_folder, fingerprint
from gpusolve.backends.driver import import_cupy
from gpusolve.backends.launch import Runner
from gpusolve.backends.memory import Array, Shape
from gpusolve.backends.nvrtc import OPTIONS, WARPS_PER_BLOCK, build_failure, cuda_source
from gpusolve.backends.program import Program
from gpusolve.backends.signatures import Kind, Signature
from gpusolve.model.errors import BackendError

# A running kernel cannot be interrupted, and a GPU that drives a display kills it after 2 s.
LAUNCH_SECONDS = 0.1
_MAX_GROWTH = 8
_WARPS_PER_MULTIPROCESSOR = 16  # What its 65,536 registers hold at 128 for each thread.
_SCRATCH_ALIGNMENT = 128
_SPARE_SCRATCH_BYTES = 64 << 20  # Allowed for more than one wave of rows with little scratch.
_OUT_OF_MEMORY, _WATCHDOG = 2, 702


class CudaBackend(Backend):
    """Every launch is waited for, so a fault is reported with the kernel that caused it."""

    name = "cuda"
    lanes = 32

    def __init__(self, device: int | None = None) -> None:
        self._cupy = import_cupy()
        runtime = self._cupy.cuda.runtime
        self.device = device or 0
        try:
            count = runtime.getDeviceCount()
        except RuntimeError as error:
            raise BackendError(
                f"CUDA finds no usable GPU ({error}); it needs an NVIDIA GPU with driver 580 or "
                "newer for the cuda13 extra, or 525 or newer for cuda12; --backend cpu needs no GPU"
            ) from error
        if self.device >= count:
            raise BackendError(
                f"there is no GPU {self.device}; CUDA sees {count}, and --device counts from 0"
            )
        self.description = f"GPU {self.device}"
        if self.device:
            self._leave_first_gpu_alone()
        with self._on_device("starting"):
            properties = runtime.getDeviceProperties(self.device)
            versions = runtime.driverGetVersion(), runtime.runtimeGetVersion()
        self.architecture: int = 10 * properties["major"] + properties["minor"]
        self.concurrent_rows = properties["multiProcessorCount"] * _WARPS_PER_MULTIPROCESSOR
        model = properties["name"].decode(errors="replace")
        self.description = f"{model} (GPU {self.device}, sm_{self.architecture})"
        self.software = (
            f"CuPy {self._cupy.__version__}, CUDA runtime {_dotted(versions[1])}, "
            f"driver for CUDA {_dotted(versions[0])}"
        )
        self._modules: dict[str, Any] = {}
        self._scratch: Array | None = None
        self._scratch_lock = threading.Lock()

    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        with self._on_device("allocating an array"):
            array: Array = self._cupy.empty(shape, dtype)
        return array

    def zeros(self, shape: Shape, dtype: DTypeLike) -> Array:
        with self._on_device("allocating an array"):
            array: Array = self._cupy.zeros(shape, dtype)
        return array

    def write(self, array: Any, values: NDArray[Any]) -> None:
        values = np.asarray(np.broadcast_to(values, array.shape), array.dtype, order="C")
        if values.size:
            with self._on_device("copying to it"):
                array.set(values)

    def download(self, array: Any) -> NDArray[Any]:
        with self._on_device("copying from it"):
            values: NDArray[Any] = array.get()
        return values

    def owns(self, array: object) -> bool:
        candidate: Any = array
        if not isinstance(candidate, self._cupy.ndarray):
            return False
        return bool(candidate.size == 0 or candidate.data.device_id == self.device)

    def address(self, array: Any) -> int:
        return int(array.data.ptr)

    def free_bytes(self) -> int:
        with self._on_device("measuring its memory"):
            pool = self._cupy.get_default_memory_pool()
            free = self._cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
            if limit := pool.get_limit():  # CUPY_GPU_MEMORY_LIMIT
                free = min(free, limit - pool.used_bytes())
        return int(free)

    def synchronize(self) -> None:
        with self._on_device("finishing its work"):
            self._cupy.cuda.get_current_stream().synchronize()

    def _leave_first_gpu_alone(self) -> None:
        """Leaving a `with Device` block selects GPU 0 again, which makes a context there."""
        with suppress(RuntimeError):  # The next call fails too, and explains.
            if not self._cupy.cuda.driver.ctxGetCurrent():
                self._cupy.cuda.Device(self.device).use()

    def _prepare(self, program: Program) -> Runner:
        source = cuda_source(program)
        with self.one_time_work(), self._on_device("loading the kernels"):
            if source not in self._modules:
                self._modules[source] = self._compile(source)
            module = self._modules[source]
            functions = {name: module.get_function(f"launch_{name}") for name in program.signatures}

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            with self._scratch_lock, self._on_device(f"running kernel {signature.name}"):
                packed, most_rows = self._pack(signature, len(rows), arguments)
                self._run_in_pieces(functions[signature.name], rows, packed, most_rows)

        return run

    def _compile(self, source: str) -> Any:
        seen = cache_folder() / f"{fingerprint(source, self.description, self.software)}.seen"
        if not seen.exists():  # CuPy does not tell whether its own cache has it.
            announce(f"Compiling kernels for {self.description} (first use only)...")
        try:
            module = self._cupy.RawModule(code=source, options=OPTIONS)
            module.compile()
        except (self._cupy.cuda.compiler.CompileException, RuntimeError, OSError) as error:
            if getattr(error, "status", None) == _OUT_OF_MEMORY:
                raise
            raise build_failure(self.description, error) from error
        with suppress(OSError):
            seen.touch()
        return module

    def _pack(
        self, signature: Signature, rows: int, arguments: Sequence[Any]
    ) -> tuple[list[object], int]:
        """The arguments with their exact types, and the most rows that the scratch serves."""
        packed: list[object] = []
        for parameter, value in zip(signature.parameters, arguments, strict=True):
            if parameter.kind is Kind.SCRATCH:
                stride = max(1, -(-value // _SCRATCH_ALIGNMENT)) * _SCRATCH_ALIGNMENT
                scratch = self._reserve_scratch(rows, stride)
                rows = min(rows, scratch.size // stride)
                packed += [scratch, np.uint64(stride)]
            elif parameter.kind is Kind.RECORD:
                packed.append(value.packed)
            elif parameter.kind is Kind.SCALAR:
                packed.append(parameter.dtype.type(value))
            else:
                packed.append(value)
        return packed, rows

    def _reserve_scratch(self, rows: int, stride: int) -> Array:
        """Scratch for as many rows as are worth running at once, or as memory allows."""
        wanted = min(rows, max(self.concurrent_rows, _SPARE_SCRATCH_BYTES // stride))
        held = 0 if self._scratch is None else self._scratch.size
        if held < wanted * stride:
            affordable = max(1, (self.free_bytes() + held) * 9 // 10 // stride)
            if held < (size := min(wanted, affordable) * stride):
                self._scratch = None  # Freed first, so that its memory can serve again.
                self._scratch = self.empty(size, np.uint8)
        assert self._scratch is not None
        return self._scratch

    def _run_in_pieces(
        self, function: Any, rows: range, packed: Sequence[object], most_rows: int
    ) -> None:
        """Start with one wave of rows, and take more at a time while launches stay short.

        Less than a wave would take as long, so a kernel with slow rows must be cut by its caller.
        """
        stream = self._cupy.cuda.get_current_stream()
        first, waves = rows.start, 1
        while first < rows.stop:
            count = min(waves * self.concurrent_rows, most_rows, rows.stop - first)
            grid, block = (-(-count // WARPS_PER_BLOCK),), (WARPS_PER_BLOCK * self.lanes,)
            started = time.perf_counter()
            function(grid, block, (np.int32(first), np.int32(count), *packed))
            stream.synchronize()
            seconds = max(time.perf_counter() - started, LAUNCH_SECONDS / _MAX_GROWTH)
            waves = max(1, int(count / self.concurrent_rows * LAUNCH_SECONDS / seconds))
            first += count

    @contextmanager
    def _on_device(self, doing: str) -> Iterator[None]:
        """Select this GPU for the block, and turn CUDA's errors into advice."""
        cuda = self._cupy.cuda
        try:
            with cuda.Device(self.device):
                yield
        except (MemoryError, cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            status = getattr(error, "status", _OUT_OF_MEMORY)
            if status == _OUT_OF_MEMORY:
                what = "ran out of memory"
                advice = "use a smaller --population, or close other programs that use the GPU"
            elif status == _WATCHDOG:
                what = "was stopped by its display's watchdog"
                advice = "use fewer --improve-steps, or a GPU that drives no display"
            else:
                what = "failed"
                advice = "use --backend cpu, and report this with the output of `gpusolve doctor`"
            raise BackendError(
                f"{self.description} {what} while {doing} ({str(error).rstrip('.')}); {advice}"
            ) from error


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}"
