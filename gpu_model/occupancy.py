"""How many warps of a kernel the card holds, and how much of its caches each then has."""

from gpu_model import assumptions
from gpu_model.cards import Card
from gpu_model.library import LANES, Caches
from gpusolve.backends.nvrtc import WARPS_PER_BLOCK, Resources


def warps_per_multiprocessor(card: Card, kernel: Resources) -> int:
    registers = (
        max(1, -(-kernel.registers // assumptions.REGISTER_GRAIN)) * assumptions.REGISTER_GRAIN
    )
    blocks = min(
        card.most_warps // WARPS_PER_BLOCK,
        assumptions.REGISTERS // (registers * LANES * WARPS_PER_BLOCK),
        (card.shared_kib[-1] << 10) // (kernel.shared + assumptions.DRIVER_SHARED_BYTES),
    )
    return blocks * WARPS_PER_BLOCK


def wave(card: Card, kernel: Resources) -> int:
    return warps_per_multiprocessor(card, kernel) * card.multiprocessors


def caches_of_a_warp(card: Card, kernel: Resources, rows: int) -> Caches:
    blocks_that_fit = warps_per_multiprocessor(card, kernel) // WARPS_PER_BLOCK
    needed = blocks_that_fit * (kernel.shared + assumptions.DRIVER_SHARED_BYTES)
    shared = next(kib << 10 for kib in card.shared_kib if kib << 10 >= needed)
    resident = min(rows, wave(card, kernel))
    blocks = -(-resident // (WARPS_PER_BLOCK * card.multiprocessors))
    return Caches(
        l1_bytes=(card.l1_and_shared_bytes - shared) // min(rows, blocks * WARPS_PER_BLOCK),
        l2_bytes=card.l2_bytes // resident,
        l1_latency=card.l1_latency,
        l2_latency=card.l2_latency,
        dram_latency=card.dram_latency,
        shared_latency=card.shared_latency,
        constant_latency=assumptions.CONSTANT_LATENCY,
        replay=assumptions.REPLAY,
    )
