"""One launch of a kernel, whose rows can be interpreted one at a time."""

import ctypes
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_model.assembler import describe
from gpu_model.library import Caches, PtxError, Region, RowCounts, RowState, Space, run_row
from gpu_model.module import GARBAGE, Module, aligned, garbage
from gpusolve.backends import Live, Record
from gpusolve.backends.calls import Call, table_of
from gpusolve.backends.memory import Memory
from gpusolve.backends.nvrtc import WARPS_PER_BLOCK, packed, packed_jointly

_SCRATCH_PARAMETER = 2


class Launch:
    """Of one call, or jointly of several, for which the module must be of a joint program.

    A `trial` leaves the arguments as they were, so that any rows can be tried in any order."""

    def __init__(
        self,
        module: Module,
        memory: Memory,
        calls: Sequence[Call],
        rows: range | None = None,
        trial: bool = False,
    ) -> None:
        """`rows` count from 0, and are all of them if not given."""
        first, count = calls[0], sum(len(call.rows) for call in calls)
        rows, self._calls = rows or range(count), calls  # Their addresses are in use.
        self.module, self.name = module, first.signature.name
        self._entry = module.entries[f"launch_{self.name}"]
        named = dict(zip(first.signature.names, first.arguments, strict=True))
        self.steps: int = named.get("end_step", 0) - named.get("first_step", 0)
        self.scratch = garbage(aligned(max(call.scratch_bytes for call in calls)))
        arrays = [module.memory[Space.GLOBAL]]
        if len(calls) == 1:
            self.rows, values = first.rows[rows.start : rows.stop], packed(memory, first)
        else:
            self._table = table_of(memory, calls)
            self.rows, values = rows, packed_jointly(memory, self._table)
            arrays.append(self._table)
        for call in calls:
            arrays += _arrays_of(call, by_value=len(calls) == 1)
        head = np.int32(self.rows.start), np.int32(len(rows)), np.uint64(0)
        values = [*head, np.uint64(self.scratch.size), *values]
        for place, value in zip(self._entry.parameters, values, strict=True):
            module.write(place, value.tobytes())

        regions = _joined(_region(array, Space.GLOBAL, trial) for array in arrays)
        own = [(Space.GLOBAL, self.scratch)]
        own += [(space, memory) for space, memory in module.memory.items() if space != Space.GLOBAL]
        regions += [_region(memory, space, False) for space, memory in own]
        for number, region in enumerate(regions):
            region.card_address = number << 40
        regions = sorted((each for each in regions if each.size), key=lambda each: each.start)
        self.regions = (Region * len(regions))(*regions)
        self._shared_writers = np.zeros_like(module.memory[Space.SHARED])
        self._block = -1

    def run_all(self) -> None:
        for row in self.rows:
            self.run(row)

    def run(
        self, row: int, caches: Caches | None = None, profile: NDArray[np.int64] | None = None
    ) -> RowCounts:
        """With a `profile`, it is timed, and each instruction's cycles are added there."""
        module, warp = self.module, row - self.rows.start
        module.place_warp(warp, len(self.rows), WARPS_PER_BLOCK)
        if warp // WARPS_PER_BLOCK != self._block:
            self._block = warp // WARPS_PER_BLOCK
            module.memory[Space.SHARED].fill(GARBAGE)
            self._shared_writers.fill(0)
        if self.scratch.size:
            # The kernel adds its warp's offset, and so comes to the only scratch that there is.
            start = (self.scratch.ctypes.data - warp * self.scratch.size) % 2**64
            module.write(self._entry.parameters[_SCRATCH_PARAMETER], np.uint64(start).tobytes())
            self.scratch.fill(GARBAGE)
        state = RowState(
            code=ctypes.addressof(module.code),
            registers=module.registers.ctypes.data,
            regions=ctypes.addressof(self.regions),
            shared=module.memory[Space.SHARED].ctypes.data,
            shared_writers=self._shared_writers.ctypes.data,
            profile=None if profile is None else profile.ctypes.data,
            entry=self._entry.start,
            register_count=len(module.registers),
            region_count=len(self.regions),
            warp_in_block=warp % WARPS_PER_BLOCK,
            caches=caches or Caches(),
        )
        if fault := run_row(state):
            place = describe(module.statements[state.failed_at])
            raise PtxError(f"in row {row} of kernel {self.name}, {fault} ({place})")
        counts: RowCounts = state.counts
        return counts


def _arrays_of(call: Call, by_value: bool) -> Iterator[NDArray[Any]]:
    for value in (call.gate, *call.arguments):
        if isinstance(value, Record):
            yield from value.arrays.values()
            yield from () if by_value else (value.resident,)
        elif isinstance(value, Live | np.ndarray):
            yield value.word if isinstance(value, Live) else value


def _region(array: NDArray[Any], space: Space, restored: bool) -> Region:
    return Region(start=array.ctypes.data, size=array.nbytes, space=space, restored=restored)


def _joined(regions: Iterable[Region]) -> list[Region]:
    """Arguments may be parts of one array. The order does not depend on the addresses."""
    joined: list[tuple[int, Region]] = []
    for place, region in sorted(enumerate(regions), key=lambda each: each[1].start):
        if joined and region.start < (last := joined[-1][1]).start + last.size:
            last.size = max(last.size, region.start + region.size - last.start)
            joined[-1] = max(place, joined[-1][0]), last
        else:
            joined.append((place, region))
    return [region for _, region in sorted(joined, key=lambda each: each[0])]
