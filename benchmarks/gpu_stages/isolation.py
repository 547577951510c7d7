"""Runs a stage in a process of its own, so that neither a crash nor a hang reaches the others."""

import os
import signal
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from typing import TypeAlias

from gpu_stages.bench import Bench, Row
from gpu_stages.report import Skipped
from gpusolve.model.errors import BackendError, InputError

StageFunction: TypeAlias = Callable[[Bench], Iterator[Row]]


class Failed(Exception):
    pass


def isolated(stage: StageFunction, bench: Bench, seconds: float) -> Iterator[Row]:
    """Its rows as they come. Raises `Failed` or `Skipped`."""
    context, deadline = get_context("spawn"), time.monotonic() + seconds
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(stage, bench, sender))
    process.start()
    sender.close()
    try:
        while True:
            if not receiver.poll(max(0, deadline - time.monotonic())):
                raise Failed(f"stopped after {seconds:g} s")
            message = receiver.recv()
            if isinstance(message, Exception):
                raise message
            if message is None:
                process.join(min(10, max(0, deadline - time.monotonic())))
                return
            yield message
    except EOFError:
        process.join()
        raise Failed(f"its process ended with code {process.exitcode}") from None
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()


def _serve(stage: StageFunction, bench: Bench, sender: Connection) -> None:
    os.setsid()  # So that all that it starts can be stopped with it.
    try:
        for row in stage(bench):
            sender.send(row)
    except Skipped as reason:
        sender.send(reason)
    except Exception as error:
        if not isinstance(error, BackendError | InputError):
            traceback.print_exc()
        sender.send(Failed(str(error) or repr(error)))
    else:
        sender.send(None)
