"""How many warps of a kernel the card holds, and how much of its caches each then has."""

from gpu_model import assumptions as card
from gpu_model.library import LANES, Caches
from gpusolve.backends.nvrtc import WARPS_PER_BLOCK, Resources


def warps_per_multiprocessor(kernel: Resources) -> int:
    registers = max(1, -(-kernel.registers // card.REGISTER_GRAIN)) * card.REGISTER_GRAIN
    blocks = min(
        card.MOST_WARPS // WARPS_PER_BLOCK,
        card.REGISTERS // (registers * LANES * WARPS_PER_BLOCK),
        card.SHARED_SIZES[-1] // (kernel.shared + card.DRIVER_SHARED_BYTES),
    )
    return blocks * WARPS_PER_BLOCK


def wave(kernel: Resources) -> int:
    return warps_per_multiprocessor(kernel) * card.MULTIPROCESSORS


def caches_of_a_warp(kernel: Resources, rows: int) -> Caches:
    blocks_that_fit = warps_per_multiprocessor(kernel) // WARPS_PER_BLOCK
    needed = blocks_that_fit * (kernel.shared + card.DRIVER_SHARED_BYTES)
    shared = next(size for size in card.SHARED_SIZES if size >= needed)
    resident = min(rows, wave(kernel))
    blocks = -(-resident // (WARPS_PER_BLOCK * card.MULTIPROCESSORS))
    return Caches(
        l1_bytes=(card.L1_AND_SHARED_BYTES - shared) // min(rows, blocks * WARPS_PER_BLOCK),
        l2_bytes=card.L2_BYTES // resident,
        l1_latency=card.L1_LATENCY,
        l2_latency=card.L2_LATENCY,
        dram_latency=card.DRAM_LATENCY,
        shared_latency=card.SHARED_LATENCY,
        constant_latency=card.CONSTANT_LATENCY,
        replay=card.REPLAY,
    )
