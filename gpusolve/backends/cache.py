"""Where compiled kernels are kept between runs."""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_private_folders: list[Path] = []
_announcing = threading.Lock()


def cache_folder() -> Path:
    """The first usable of $GPUSOLVE_CACHE_DIR, the user's cache, and the temporary folder."""
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_usable(folder):
                return folder
    if not (_private_folders and _private_folders[-1].is_dir()):
        _private_folders.append(Path(tempfile.mkdtemp(prefix="gpusolve-")))
        atexit.register(shutil.rmtree, _private_folders[-1], ignore_errors=True)
    return _private_folders[-1]


def fingerprint(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:32]


@contextmanager
def take_turns(entry: Path) -> Iterator[None]:
    """Spare processes that start together the same work. Nothing breaks where locks fail."""
    with entry.with_suffix(".lock").open("ab") as file:
        if sys.platform != "win32":
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
        yield


def announce(message: str) -> None:
    """Explain a wait to a person, once, and keep logs free of it."""
    with _announcing:  # Builds start side by side.
        _say_once(message)


@cache
def _say_once(message: str) -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print(message, file=sys.stderr, flush=True)


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("GPUSOLVE_CACHE_DIR"):
        yield Path(chosen).absolute()
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        yield Path(base, "gpusolve").absolute()
    with suppress(RuntimeError):  # There may be no home at all.
        yield Path.home() / ".cache" / "gpusolve"
    if sys.platform != "win32":
        yield Path(tempfile.gettempdir(), f"gpusolve-{os.getuid()}")


def _is_usable(folder: Path) -> bool:
    if sys.platform != "win32":
        # What lies here is run as code, so nobody else may be able to put it there.
        status = folder.stat()
        if status.st_uid != os.getuid() or status.st_mode & 0o002:
            return False
        if os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0):
            return False
    return os.access(folder, os.W_OK | os.X_OK)
