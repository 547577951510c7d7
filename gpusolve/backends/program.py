"""A set of kernels, and the text that a compiler gets for it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import gpusolve.kernels
from gpusolve.backends.record import Record
from gpusolve.backends.signatures import Signature, parse_signatures

_KERNELS = Path(gpusolve.kernels.__file__).parent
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

    @property
    def signatures(self) -> Mapping[str, Signature]:
        return _signatures(self.sources)

    def text(self, entry_points: str) -> str:
        """One file with no includes, since CuPy's cache would not notice a change in one."""
        return "\n".join(
            [
                *(_define(name, value) for name, value in self.defines.items()),
                # The names stay clear of libc's and CUDA's, and the optimiser sees every use.
                "namespace gpusolve { namespace {",
                read_sources("warp.cuh"),
                '#line 1 "records"',
                *(record.declaration for record in self.records),
                read_sources(*self.sources),
                '#line 1 "entry points"',
                "}",
                entry_points,
                "}\n",
            ]
        )


@cache
def read_sources(*paths: str) -> str:
    """Join files under kernels/, marked so that messages name the right file and line."""
    return "".join(
        f'#line 1 "{Path(path).name}"\n{(_KERNELS / path).read_text(encoding="utf-8")}\n'
        for path in paths
    )


@cache
def _signatures(paths: tuple[str, ...]) -> Mapping[str, Signature]:
    return parse_signatures(read_sources(*paths))


def _define(name: str, value: str | int) -> str:
    text = value if isinstance(value, str) else str(int(value))
    if not _MACRO_NAME.fullmatch(name) or not text.isprintable() or text.endswith("\\"):
        raise ValueError(f"{name!r} = {value!r} is not a one-line macro")
    return f"#define {name} {text}"
