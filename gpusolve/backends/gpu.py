"""One GPU as this process uses it: the launches that are queued there, and its first fault."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from gpusolve.backends import faults
from gpusolve.backends.driver import import_cupy
from gpusolve.model.errors import BackendError

# A running kernel cannot be interrupted, and a GPU that drives a display kills it after 2 s.
LAUNCH_SECONDS = 0.1
MOST_QUEUED = 64


class Gpu:
    """Work goes to the caller's current stream, and is ordered after all earlier work here."""

    def __init__(self, device: int) -> None:
        self._cuda = cuda = import_cupy().cuda
        self.device = device
        self.description = f"GPU {device}"
        self.errors: tuple[type[Exception], ...] = (
            MemoryError,
            cuda.runtime.CUDARuntimeError,
            cuda.driver.CUDADriverError,
        )
        self._process = os.getpid()
        self._lock = threading.RLock()
        self._fault: str | None = None
        self._busy_stream: tuple[int, int] | None = None
        self._queue: list[str] = []
        self._held: list[object] = []
        self._queued_seconds = 0.0

    @contextmanager
    def working(self, doing: str) -> Iterator[None]:
        """Select this GPU for the block, and turn CUDA's errors into advice."""
        self._require_own_process()
        with self._lock:
            if self._fault:
                raise BackendError(self._fault)
            try:
                with self._cuda.Device(self.device):
                    self._follow_stream()
                    yield
            except self.errors as error:
                raise BackendError(self._explain(error, doing)) from error

    def retry(self) -> None:
        """Forget a fault if the GPU works again, as it may after a reset."""
        self._require_own_process()
        with self._lock:
            if self._fault and not self._try_waiting():
                self._fault = None

    def note_launch(self, kernel: str, expected_seconds: float) -> None:
        """Call it before each launch, within `working`. It keeps the queue short."""
        if len(self._queue) >= MOST_QUEUED or self._queued_seconds >= LAUNCH_SECONDS:
            self.wait()
        self._queue.append(kernel)
        self._queued_seconds += expected_seconds

    def hold(self, arguments: object) -> None:
        """Keep these until the queued launches have ended, so that their memory is not reused."""
        if self._queue:
            self._held.append(arguments)

    def wait(self) -> None:
        """Finish all work. Call it within `working`."""
        self._cuda.get_current_stream().synchronize()
        self._note_idle()

    def wait_for_launches(self) -> None:
        if self._queue:
            self.wait()

    def _note_idle(self) -> None:
        self._queue.clear()
        self._held.clear()
        self._queued_seconds = 0.0

    def _follow_stream(self) -> None:
        """Streams overlap, and launches share scratch and arrays, so a change of stream waits."""
        # With per-thread default streams, one handle names a different stream in each thread.
        stream = self._cuda.get_current_stream().ptr, threading.get_ident()
        if self._busy_stream not in (None, stream):
            self._cuda.runtime.deviceSynchronize()  # The earlier stream may be gone by now.
            self._note_idle()
        self._busy_stream = stream

    def _explain(self, error: Exception, doing: str) -> str:
        """A kernel's fault ruins the context: every later call fails, so it is remembered."""
        lasting = self._try_waiting()
        if lasting is None:
            return faults.explain_failure(self.description, error, doing)
        faults.silence_destructors(self.errors, faults.status_of(lasting))
        faults.never_release(self._cuda.Module)
        self._fault = faults.explain_failure(self.description, lasting, doing, self._queue)
        return self._fault

    def _try_waiting(self) -> Exception | None:
        try:
            with self._cuda.Device(self.device):
                self.wait()
        except self.errors as error:
            return error
        return None

    def _require_own_process(self) -> None:
        if self._process != os.getpid():
            raise BackendError(f"{self.description} cannot be used: {faults.FORKED}")


@cache
def gpu_numbered(device: int) -> Gpu:
    """Backends on one GPU share its context, and so its queue and its faults."""
    return Gpu(device)
