"""Gives each of this machine's GPUs to one holder at a time, among threads and processes."""

import sys
import threading
from contextlib import suppress
from typing import BinaryIO

from gpusolve.backends.cache import cache_folder

if sys.platform != "win32":
    import fcntl

_held: dict[str, BinaryIO | None] = {}
_lock = threading.Lock()


def acquire(uuid: str) -> bool:
    """By UUID, since processes may number the GPUs differently. It ends with the process."""
    with _lock:
        if uuid in _held:
            return False
        file = None
        with suppress(OSError):  # Where files cannot be locked, threads still take turns.
            file = (cache_folder() / f"gpu-{uuid}.lock").open("ab")
            if sys.platform != "win32":
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    file.close()
                    return False
        _held[uuid] = file
        return True


def release(uuid: str) -> None:
    with _lock:
        if file := _held.pop(uuid):
            file.close()
