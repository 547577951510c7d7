"""Finds the host's C++ compiler, and builds and caches shared libraries with it."""

import ctypes
import os
import platform
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from gpusolve.backends import machine
from gpusolve.backends.cache import announce, cache_folder, fingerprint, take_turns
from gpusolve.errors import BackendError

_FLAGS = (
    "-std=c++17",
    "-shared",
    "-fPIC",
    "-fvisibility=hidden",
    "-fno-exceptions",
    "-fno-rtti",
    "-fno-strict-aliasing",  # Kernels carve scratch memory into arrays of several types.
    "-fno-math-errno",
    "-ffp-contract=off",  # A fused multiply-add would round differently from NumPy.
)
NATIVE = "-march=native" if platform.machine().lower() in {"x86_64", "amd64"} else "-mcpu=native"
_SUFFIX = ".dll" if sys.platform == "win32" else ".so"
_ADVICE = 'Install g++ or clang++, or run `pip install ".[compiler]"` in your clone of gpusolve.'


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    version: str


def find_compiler() -> Compiler:
    """$CXX if it is set, and otherwise the first of g++, clang++ and the ziglang wheel."""
    if chosen := os.environ.get("CXX", "").strip():
        with suppress(ValueError):
            if compiler := _probe(tuple(shlex.split(chosen, posix=sys.platform != "win32"))):
                return compiler
        raise BackendError(f"CXX is {chosen!r}, which does not run. Correct it or unset it.")
    for command in _known_commands():
        if compiler := _probe(command):
            return compiler
    raise BackendError(f"No C++ compiler was found. {_ADVICE}")


@cache
def build_library(compiler: Compiler, source: str, flags: tuple[str, ...]) -> ctypes.CDLL:
    command = (*compiler.command, *_FLAGS, *flags)
    name = fingerprint(source, *command, compiler.version, machine.processor()) + _SUFFIX
    try:
        path = cache_folder() / name
        with suppress(OSError):  # A missing or damaged file is built again.
            return ctypes.CDLL(str(path))
        announce("Compiling kernels for this machine (first use only)...")
        with take_turns(path):
            with suppress(OSError):  # Another process has just built it.
                return ctypes.CDLL(str(path))
            _compile(command, source, path)
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise BackendError(
            f"The compiled kernels cannot be stored or loaded: {error}. "
            "Set GPUSOLVE_CACHE_DIR to a folder of your own with free space."
        ) from error


def _compile(command: Sequence[str], source: str, target: Path) -> None:
    # Other processes may look at any moment, so the library appears whole or not at all.
    with tempfile.TemporaryDirectory(dir=target.parent, prefix="build-") as folder:
        Path(folder, "kernels.cpp").write_text(source, encoding="utf-8")
        built = Path(folder, target.name)
        result = _run([*command, str(Path(folder, "kernels.cpp")), "-o", str(built)], target.parent)
        if result.returncode:
            report = "\n".join(result.stderr.splitlines()[:40])
            raise BackendError(
                f"{shlex.join(command[:1])} could not build the kernels. They need a C++17 "
                f"compiler that takes GCC's options; CXX chooses one.\n{report}"
            )
        with built.open("r+b") as file:
            os.fsync(file.fileno())
        try:
            built.replace(target)
        except PermissionError:  # Windows keeps a library that another process has loaded.
            if not target.exists():
                raise


def _known_commands() -> Iterator[tuple[str, ...]]:
    yield ("g++",)
    yield ("clang++",)
    if find_spec("ziglang"):
        # `cc`, because `c++` would first spend a minute building a library that nothing here uses.
        yield (sys.executable, "-m", "ziglang", "cc")


@cache
def _probe(command: tuple[str, ...]) -> Compiler | None:
    with suppress(OSError):
        result = _run([*command, "--version"], cache_folder())
        if result.returncode == 0:
            return Compiler(command, result.stdout.partition("\n")[0].strip())
    return None


def _run(command: Sequence[str], cache: Path) -> subprocess.CompletedProcess[str]:
    environment = {"ZIG_GLOBAL_CACHE_DIR": str(cache / "zig"), **os.environ}
    environment.pop("LD_PRELOAD", None)  # A sanitizer is meant for the kernels, not the compiler.
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        env=environment,
    )
