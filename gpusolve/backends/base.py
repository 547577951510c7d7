"""What every backend does: allocate, copy and launch. It knows nothing of routing."""

import time
from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from gpusolve.backends.calls import Call, Joint, open_parts
from gpusolve.backends.launch import Kernels, RowRunner
from gpusolve.backends.memory import Memory
from gpusolve.backends.program import Program
from gpusolve.backends.record import Field, Record


class Backend(Memory):
    name: str
    threads = 1
    lanes = 1
    concurrent_rows = 1  # How many rows of a usual kernel run at once; see `wave`.
    compile_seconds = 0.0  # One-time work so far, which a time limit leaves out.
    compile_cpu_seconds = 0.0  # This process's part in that.

    @abstractmethod
    def synchronize(self) -> None:
        """Wait for all work started so far."""

    def record(
        self,
        name: str,
        fields: Mapping[str, Field],
        twin: object,
        writable: Collection[str] = (),
    ) -> Record:
        """Upload `fields` as `struct name`. NumPy twins get `twin` in its place."""
        return Record(self, name, fields, twin, writable)

    def load(self, program: Program) -> Kernels:
        """Compile the program, or take it from a cache."""
        return Kernels(self, program, self._prepare(program), partial(self.wave, program))

    def load_soon(self, program: Program) -> Kernels:
        """As `load`, but it may return at once, so that several programs compile side by side.

        The first launch waits for them, and raises any error of the compiler.
        """
        return self.load(program)

    def join(self, calls: Sequence[Call]) -> Joint:
        """One launch for recorded calls of one kernel, none of which may depend on another.

        A backend with nothing to gain from that makes them one by one.
        """
        run = self._prepare(calls[0].program)

        def launch(rows: range) -> None:
            for call in open_parts(self, calls, rows):
                run(call.signature, call.rows, call.arguments)

        return launch

    def finish_loading(self) -> None:
        """Wait for all that `load_soon` has started."""

    def wave(self, program: Program, kernel: str) -> int:
        """How many rows of that kernel run at once. `Kernels.wave` asks this."""
        return self.concurrent_rows

    @abstractmethod
    def _prepare(self, program: Program) -> RowRunner: ...

    @contextmanager
    def one_time_work(self) -> Iterator[None]:
        """Add the block's time to `compile_seconds`, once even where blocks are nested."""
        before, started = self.compile_seconds, time.monotonic()
        cpu_before = self.compile_cpu_seconds - time.process_time()
        try:
            yield
        finally:
            self.compile_seconds = before + time.monotonic() - started
            self.compile_cpu_seconds = cpu_before + time.process_time()
