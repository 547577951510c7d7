"""Starts, feeds and replaces one worker process.

It is a plain subprocess and not one of `multiprocessing`, which would run the user's script again.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from gpusolve.model.errors import BackendError
from gpusolve.studies.sweeps.record import Fault, Job, Outcome
from gpusolve.studies.sweeps.settings import time_limit
from gpusolve.studies.sweeps.slots import Slot

# A run has hung after twice its time limit and this long, which leaves room to compile.
GRACE_SECONDS = 900.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

Deliver = Callable[[Job, Outcome], object]


class Worker:
    """The process starts with the first job, and stays for the next."""

    def __init__(self, slot: Slot) -> None:
        self.slot = slot
        self._process: _Process | None = None
        self._closed = False
        self._changing = threading.Lock()

    def run(self, jobs: Sequence[Job], deliver: Deliver) -> None:
        """The jobs share their launches, and each is delivered as it ends.

        After a fault, those that are left are tried again in halves, and only one that fails alone
        has failed. Raises `BackendError` if their backend cannot be opened in this slot at all.
        """
        left = {job.run.key: job for job in jobs}
        with self._changing:
            if self._closed:
                return
            if self._process is None or not self._process.alive():
                self._stop()
                self._process = _Process(self.slot)
            process = self._process
        fault = process.ask(jobs, lambda key, outcome: deliver(left.pop(key), outcome))
        if fault is None:
            return
        if isinstance(fault, str) or fault.spoilt:
            with self._changing:
                self._stop()
        if isinstance(fault, str):
            raise BackendError(fault)
        if len(jobs) > 1:
            for half in halves(list(left.values())):
                self.run(half, deliver)
        elif left:
            deliver(jobs[0], jobs[0].failed(fault.cause, fault.plan))

    def close(self) -> None:
        """Ends a run in progress too. Any thread may call it."""
        with self._changing:
            self._closed = True
            self._stop()

    def _stop(self) -> None:
        if self._process is not None:
            self._process.close()
            self._process = None


class _Process:
    def __init__(self, slot: Slot) -> None:
        self._slot = slot
        self._hung = False
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "gpusolve.studies.sweeps.serving"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=_environment(slot),
                process_group=0,  # Ctrl-C is for the sweep, which then ends its workers.
            )
        except OSError as error:
            self._log.close()
            raise BackendError(f"A worker process cannot be started: {error}") from None

    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(
        self, jobs: Sequence[Job], hear: Callable[[str, Outcome], object]
    ) -> Fault | str | None:
        """`hear` gets each run's key and outcome. Text says why the backend cannot be opened."""
        assert self._child.stdin
        limit = time_limit(jobs[0].settings) or threading.TIMEOUT_MAX
        patience = min(2 * limit + GRACE_SECONDS, threading.TIMEOUT_MAX)
        watchdog = threading.Timer(patience, self._give_up)
        watchdog.daemon = True
        watchdog.start()
        try:
            with suppress(OSError, ValueError):  # It has died, as the reply will tell.
                pickle.dump((jobs, self._slot), self._child.stdin)
                self._child.stdin.flush()
            while isinstance(reply := self._reply(), tuple):
                hear(*reply)
        except BaseException:
            self.close()  # Or its other replies would be taken for the next batch's.
            raise
        finally:
            watchdog.cancel()
        return reply

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        for stream in (self._child.stdin, self._child.stdout, self._log):
            with suppress(OSError):
                if stream:
                    stream.close()

    def _reply(self) -> tuple[str, Outcome] | Fault | str | None:
        assert self._child.stdout
        try:
            reply: tuple[str, Outcome] | Fault | str | None = pickle.load(self._child.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return Fault(self._cause_of_death())
        return reply

    def _give_up(self) -> None:
        self._hung = True
        self._child.kill()

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(timeout=10)
        code = self._child.returncode
        if self._hung:
            return "the worker hung, far past the time limit, and was killed"
        if code is not None and code < 0:
            hint = "; the machine may have run out of memory" * (-code == signal.SIGKILL)
            return f"the worker died of signal {-code} ({signal.strsignal(-code)}){hint}"
        return f"the worker died with exit code {code}{self._last_words()}"

    def _last_words(self) -> str:
        with suppress(OSError, ValueError, IndexError):
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 1000))
            return ": " + self._log.read().decode(errors="replace").strip().splitlines()[-1]
        return ""


def halves(jobs: Sequence[Job]) -> list[Sequence[Job]]:
    middle = len(jobs) // 2
    return [half for half in (jobs[:middle], jobs[middle:]) if half]


def _environment(slot: Slot) -> dict[str, str]:
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(slot.threads))
    # The worker must import the same gpusolve, wherever this process found it.
    environment["PYTHONPATH"] = os.pathsep.join(str(entry) or os.curdir for entry in sys.path)
    if slot.hide_gpus:
        environment["CUDA_VISIBLE_DEVICES"] = "-1"
    return environment
