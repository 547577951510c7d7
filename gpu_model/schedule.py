"""From a lone warp's cycles to a launch's time: waves of blocks, slowed by what they share."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_model import assumptions
from gpu_model.cards import Card
from gpu_model.sampling import RowSample
from gpusolve.backends.nvrtc import WARPS_PER_BLOCK

LATENCY = "latency"


@dataclass(frozen=True)
class Piece:
    """One grid on the card."""

    seconds: float
    busy_seconds: float  # The same, each moment weighted by the share of the slots that run.
    limit: str  # What sets the pace while the most warps run.
    loads: dict[str, float]  # What they then ask of each resource, as a share of it.


def schedule(card: Card, row_cycles: NDArray[np.float64], wave: int, sample: RowSample) -> Piece:
    """Where warps ask for more of a resource than there is, all slow down alike."""
    cycles, warps = _running_warps(row_cycles, wave)
    loads = _loads(card, warps, sample)
    seconds = (
        cycles * np.max([np.ones(len(warps)), *loads.values()], axis=0) / card.cycles_per_second
    )
    peak = {name: float(load.max()) for name, load in loads.items()}
    limit = max(peak, key=peak.__getitem__) if max(peak.values()) > 1 else LATENCY
    return Piece(float(seconds.sum()), float(seconds @ warps / wave), limit, peak)


def _running_warps(
    row_cycles: NDArray[np.float64], wave: int
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Stretches of time, and the warps that run in each. A block stays until all its rows end."""
    free = [0.0] * (wave // WARPS_PER_BLOCK)
    block_cycles = np.maximum.reduceat(row_cycles, range(0, len(row_cycles), WARPS_PER_BLOCK))
    block_starts = [heapq.heapreplace(free, free[0] + cycles) for cycles in block_cycles.tolist()]
    starts = np.repeat(block_starts, WARPS_PER_BLOCK)[: len(row_cycles)]
    moments = np.concatenate([starts + row_cycles, starts])
    order = np.argsort(moments, kind="stable")
    changes = np.repeat([-1, 1], len(row_cycles))[order]
    return np.diff(moments[order]), np.cumsum(changes)[:-1]


def _loads(
    card: Card, warps: NDArray[np.int64], sample: RowSample
) -> dict[str, NDArray[np.float64]]:
    together = warps / card.multiprocessors
    if sample.rows <= card.multiprocessors * WARPS_PER_BLOCK:  # A block cannot be spread out.
        together = warps / -(-sample.rows // WARPS_PER_BLOCK)
    per_second = warps * card.cycles_per_second
    dram_bytes_per_second = assumptions.SCATTERED_SHARE * card.dram_bytes_per_second
    return {
        "issue": together * sample.per_cycle("issue") / assumptions.SCHEDULERS,
        "float64": together * sample.per_cycle("float64"),
        "L1": together * sample.per_cycle("l1_passes"),
        "L2": per_second * sample.per_cycle("l2_bytes") / card.l2_bytes_per_second,
        "DRAM": per_second * sample.per_cycle("dram_bytes") / dram_bytes_per_second,
    }
