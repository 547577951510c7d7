"""A backend with a GPU's width, which computes on the CPU and models the GPU's time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_model import assumptions, occupancy
from gpu_model.backend import load_module
from gpu_model.cards import Card
from gpu_model.compilation import ptx_of, resources_of
from gpu_model.launch import Launch
from gpu_model.library import LANES
from gpu_model.module import Module
from gpu_model.sampling import INSTRUCTIONS, RowSample, sample
from gpu_model.schedule import Piece, schedule
from gpu_model.timeline import Timeline
from gpusolve.backends import Array, Program
from gpusolve.backends.calls import Call, Joint
from gpusolve.backends.cpu import CpuBackend
from gpusolve.backends.launch import RowRunner
from gpusolve.backends.memory import SPARE_SCRATCH_SHARE
from gpusolve.backends.mirror import LAYOUT_KERNELS
from gpusolve.backends.nvrtc import Resources
from gpusolve.backends.signatures import ParameterKind, Signature


@dataclass(frozen=True)
class ModelledLaunch:
    kernel: Resources
    module: Module
    sample: RowSample
    pieces: list[Piece]
    steps: int  # Of ruin and recreate, in each row.


class ModelledCard(CpuBackend):
    """From `start` on, `timeline` and `launches` follow all that it is asked to do."""

    name = "cuda"  # So that a run takes the defaults of a GPU.
    lanes = LANES

    def __init__(self, card: Card, instructions: int = INSTRUCTIONS) -> None:
        self.card = card
        self.timeline: Timeline | None = None
        self.launches: list[ModelledLaunch] = []
        self._instructions = instructions
        super().__init__()
        self.concurrent_rows = card.multiprocessors * assumptions.USUAL_WARPS
        self.description = f"a modelled {card.name} (sm_{card.architecture})"

    def start(self) -> None:
        self.timeline, self.launches = Timeline(), []

    def wave(self, program: Program, kernel: str) -> int:
        return occupancy.wave(self.card, resources_of(program, self.card.architecture)[kernel])

    def free_bytes(self) -> int:
        return self.card.free_bytes

    def write(self, array: Array, values: NDArray[Any]) -> None:
        if self.timeline:
            self.timeline.copy(array.nbytes)
        super().write(array, values)

    def download(self, array: Array) -> NDArray[Any]:
        if self.timeline:
            self.timeline.copy(array.nbytes)
        return super().download(array)

    def synchronize(self) -> None:
        if self.timeline:
            self.timeline.wait()

    def join(self, calls: Sequence[Call]) -> Joint:
        native, program = super().join(calls), replace(calls[0].program, joint=len(calls) > 1)

        def launch(rows: range) -> None:
            if self.timeline:
                self._model(program, calls, rows, self.timeline)
            native(rows)

        return launch

    def _prepare(self, program: Program) -> RowRunner:
        native = super()._prepare(program)

        def run(signature: Signature, rows: range, arguments: Sequence[Any]) -> None:
            call = Call(program, signature, rows, arguments)
            if self.timeline:
                self._model(program, [call], range(len(rows)), self.timeline)
            native(signature, rows, arguments)
            if signature.name in LAYOUT_KERNELS:
                self._allow_for_lanes(call)

        return run

    def _module(self, program: Program) -> Module:
        return load_module(ptx_of(program, self.card.architecture), self.card)

    def _model(
        self, program: Program, calls: Sequence[Call], some: range, timeline: Timeline
    ) -> None:
        launch = Launch(self._module(program), self, calls, some, trial=True)
        kernel = resources_of(program, self.card.architecture)[launch.name]
        card, rows = self.card, len(launch.rows)
        wave, caches = occupancy.wave(card, kernel), occupancy.caches_of_a_warp(card, kernel, rows)
        sampled = sample(card, launch, caches, wave, self._instructions)
        cycles, most = sampled.row_cycles(), rows
        if launch.scratch.size:
            most = max(wave, int(SPARE_SCRATCH_SHARE * card.free_bytes) // launch.scratch.size)
        pieces = [
            schedule(card, cycles[first:][:most], wave, sampled) for first in range(0, rows, most)
        ]
        timeline.launch(launch.name, rows, [piece.seconds for piece in pieces])
        self.launches.append(ModelledLaunch(kernel, launch.module, sampled, pieces, launch.steps))

    def _allow_for_lanes(self, call: Call) -> None:
        """Raise the sizes that the CPU has reported to what a GPU needs, since both run here."""
        sizes = [
            (value, value.copy())
            for parameter, value in zip(call.signature.parameters, call.arguments, strict=True)
            if parameter.kind is ParameterKind.ARRAY and not parameter.const
        ]
        Launch(self._module(call.program), self, [call]).run_all()
        for on_gpu, on_cpu in sizes:
            np.maximum(on_gpu, on_cpu, out=on_gpu)
