"""A backend that interprets every row of every launch from NVRTC's PTX."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gpu_model.cards import RTX_4090, Card
from gpu_model.compilation import ptx_of
from gpu_model.launch import Launch
from gpu_model.library import LANES
from gpu_model.module import GARBAGE, Module
from gpusolve.backends import Array, Program
from gpusolve.backends.calls import Call, Joint
from gpusolve.backends.host import HostBackend
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.memory import Shape
from gpusolve.backends.signatures import Signature

load_module = cache(Module)


class PtxBackend(HostBackend):
    """Give it to `Mirror`, or to `solve` as its `backend`. It serves one thread."""

    name = "ptx"
    lanes = LANES

    def __init__(self, card: Card = RTX_4090) -> None:
        self._card, self.description = card, f"interpreted PTX for sm_{card.architecture}"

    def empty(self, shape: Shape, dtype: DTypeLike) -> Array:
        array = super().empty(shape, dtype)
        array.reshape(-1).view(np.uint8).fill(GARBAGE)
        return array

    def ptx(self, program: Program) -> str:
        return ptx_of(program, self._card.architecture)

    def join(self, calls: Sequence[Call]) -> Joint:
        module = self._module(replace(calls[0].program, joint=len(calls) > 1))
        return lambda rows: Launch(module, self, calls, rows).run_all()

    def _prepare(self, program: Program) -> RowRunner:
        module = self._module(program)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            Launch(module, self, [Call(program, signature, rows, arguments)]).run_all()

        return run

    def _module(self, program: Program) -> Module:
        with self.one_time_work():
            return load_module(self.ptx(program), self._card)
