"""A set of kernels, and the text that a compiler gets for it."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import gpusolve.kernels
from gpusolve.backends.record import Record
from gpusolve.backends.signatures import Signature, parse_signatures

_KERNELS = Path(gpusolve.kernels.__file__).parent
_DIRECTIVE = re.compile(r'^#(?:pragma once|include (?:"(.+)"|(\w+))).*$', re.MULTILINE)
_MACRO_NAME = re.compile(r"[A-Za-z_]\w*(\([\w, ]*\))?", re.ASCII)


@dataclass(frozen=True)
class Program:
    """`sources` are paths under kernels/; `twins` are the modules that hold their NumPy twins."""

    sources: tuple[str, ...]
    twins: tuple[str, ...]
    defines: Mapping[str, str | int] = field(default_factory=dict)
    records: tuple[Record, ...] = ()
    # The most that a GPU thread may use. Fewer let more warps run, but too few spill to memory.
    registers: int = 255
    # Whether no COLD function is given a record. Only then does a GPU read it as constants.
    inlined: bool = False
    # Whether a GPU's entry points read their arguments from a table, as a joint launch needs.
    joint: bool = False

    @property
    def signatures(self) -> Mapping[str, Signature]:
        return _signatures(self.sources)

    @cached_property
    def key(self) -> str:
        """Equal for programs that compile alike, and far quicker to make than their text."""
        declarations = [record.declaration for record in self.records]
        build = self.sources, self.defines, self.registers, self.inlined, self.joint
        return "".join([repr(build), *declarations])

    def text(self, entry_points: str) -> str:
        """One file with no includes, since CuPy's cache would not notice a change in one."""
        joiner = _Joiner(self.defines)
        return "\n".join(
            [
                *(_define(name, value) for name, value in self.defines.items()),
                # The names stay clear of libc's and CUDA's, and the optimiser sees every use.
                "namespace gpusolve { namespace {",
                *joiner.join(_KERNELS / "core/warp.cuh"),
                '#line 1 "records"',
                *(record.declaration for record in self.records),
                *(part for path in self.sources for part in joiner.join(_KERNELS / path)),
                '#line 1 "entry points"',
                "}",
                entry_points,
                "}\n",
            ]
        )


class _Joiner:
    """Puts each file once in the place of its #include, whatever #if it stands under.

    `#include NAME` stands for the files that the define NAME lists, as paths under kernels/.
    """

    def __init__(self, defines: Mapping[str, str | int]) -> None:
        self._defines = defines
        self._joined: set[Path] = set()

    def join(self, path: Path) -> Iterator[str]:
        path = Path(os.path.normpath(path))
        if path in self._joined:
            return
        self._joined.add(path)
        text, start = _read(path), 0
        for found in (*_DIRECTIVE.finditer(text), None):
            line = 1 + text.count("\n", 0, start)
            yield f'#line {line} "{path.name}"\n{text[start : found.start() if found else None]}'
            if found:
                start, quoted, listed = found.end(), found[1], found[2]
                if quoted:
                    yield from self.join(path.parent / quoted)
                for name in str(self._defines[listed]).split() if listed else ():
                    yield from self.join(_KERNELS / name)


@cache
def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def read_sources(*paths: str) -> str:
    """Join files under kernels/, marked so that messages name the right file and line."""
    return "".join(f'#line 1 "{Path(path).name}"\n{_read(_KERNELS / path)}\n' for path in paths)


@cache
def _signatures(paths: tuple[str, ...]) -> Mapping[str, Signature]:
    return parse_signatures(read_sources(*paths))


def _define(name: str, value: str | int) -> str:
    text = value if isinstance(value, str) else str(int(value))
    if not _MACRO_NAME.fullmatch(name) or not text.isprintable() or text.endswith("\\"):
        raise ValueError(f"{name!r} = {value!r} is not a one-line macro")
    return f"#define {name} {text}"
