"""Assembled PTX with the memory and registers that it runs in."""

import numpy as np
from numpy.typing import NDArray

from gpu_model.assembler import Assembly
from gpu_model.cards import Card
from gpu_model.library import LANES, Instruction, Space
from gpu_model.symbols import Place, number

GARBAGE = 0xCD  # Fills whatever a GPU would leave uninitialised.
ALIGNMENT = 128
_OF_EACH_LANE = (Space.LOCAL, Space.PARAMETER)
_LANE = np.arange(LANES, dtype=np.uint64)


class Module:
    def __init__(self, ptx: str, card: Card) -> None:
        assembly = Assembly(ptx, card)
        self.entries, self.statements = assembly.entries, assembly.statements
        self.code = (Instruction * len(assembly.code))(*assembly.code)
        self._numbers = assembly.symbols.registers
        self._sizes = {space: aligned(assembly.symbols.sizes[space]) for space in Space}
        self.memory = {
            space: garbage(size * (LANES if space in _OF_EACH_LANE else 1))
            for space, size in self._sizes.items()
        }
        for place, variable in assembly.initial:
            values = np.zeros(variable.size // variable.item_bytes, np.uint64)
            values[: len(variable.values)] = [number(text) for text in variable.values]
            self.write(place, values.astype(f"u{variable.item_bytes}").tobytes())

        self.registers = garbage(len(self._numbers) * LANES * 8).view(np.uint64).reshape(-1, LANES)
        for meaning, register in self._numbers.items():
            if isinstance(meaning, Place):
                self.registers[register] = self._addresses(meaning)
            elif isinstance(meaning, int):
                self.registers[register] = meaning
        own = 1 << _LANE
        below, up_to = own - 1, 2 * own - 1
        self._set_special(laneid=_LANE, lanemask_eq=own, lanemask_lt=below, lanemask_le=up_to)
        self._set_special(lanemask_gt=~up_to, lanemask_ge=~below)

    def write(self, place: Place, data: bytes) -> None:
        self.memory[place.space][place.offset :][: place.size] = np.frombuffer(data, np.uint8)

    def place_warp(self, warp: int, warps: int, per_block: int) -> None:
        """Make it the `warp`-th of a grid."""
        block, in_block = divmod(warp, per_block)
        grid = {"ctaid.x": block, "nctaid.x": -(-warps // per_block), "ntid.x": per_block * LANES}
        self._set_special(**grid, **{"tid.x": in_block * LANES + _LANE})

    def _set_special(self, **values: int | NDArray[np.integer]) -> None:
        for name, value in values.items():
            if (register := self._numbers.get(f"%{name}")) is not None:
                self.registers[register] = value

    def _addresses(self, place: Place) -> NDArray[np.uint64]:
        start = 0 if place.space == Space.SHARED else self.memory[place.space].ctypes.data
        stride = self._sizes[place.space] if place.space in _OF_EACH_LANE else 0
        return _LANE * np.uint64(stride) + np.uint64(start + place.offset)


def aligned(size: int) -> int:
    return size + -size % ALIGNMENT


def garbage(size: int) -> NDArray[np.uint8]:
    memory = np.full(size + ALIGNMENT, GARBAGE, np.uint8)
    return memory[-memory.ctypes.data % ALIGNMENT :][:size]
