"""The cards that can be modelled."""

from dataclasses import dataclass

from gpu_model.assumptions import Cost


@dataclass(frozen=True)
class Card:
    name: str
    architecture: int
    multiprocessors: int
    cycles_per_second: float
    free_bytes: int
    l2_bytes: int
    l2_bytes_per_second: float
    dram_bytes_per_second: float
    # One multiprocessor.
    most_warps: int
    l1_and_shared_bytes: int
    shared_kib: tuple[int, ...]  # The sizes that shared memory can have. What is left is L1.
    float64: Cost  # Of one addition or multiplication.
    # Cycles until a load's value arrives.
    l1_latency: int
    l2_latency: int  # Also of an atomic in global memory.
    dram_latency: int
    shared_latency: int


RTX_4090 = Card(
    name="rtx4090",
    architecture=89,
    multiprocessors=128,
    cycles_per_second=2.5e9,
    free_bytes=23 << 30,
    l2_bytes=72 << 20,
    l2_bytes_per_second=4e12,
    dram_bytes_per_second=0.9e12,
    most_warps=48,
    l1_and_shared_bytes=128 << 10,
    shared_kib=(8, 16, 32, 64, 100),
    float64=Cost(2, 45, 16),
    l1_latency=35,
    l2_latency=260,
    dram_latency=600,
    shared_latency=25,
)
H100 = Card(
    name="h100",
    architecture=90,
    multiprocessors=132,
    cycles_per_second=1.98e9,
    free_bytes=78 << 30,
    l2_bytes=25 << 20,  # Its two halves of that size mostly hold the same lines.
    l2_bytes_per_second=5e12,
    dram_bytes_per_second=3e12,
    most_warps=64,
    l1_and_shared_bytes=256 << 10,
    shared_kib=(8, 16, 32, 64, 100, 132, 164, 196, 228),
    float64=Cost(2, 8, 0),
    l1_latency=35,
    l2_latency=260,
    dram_latency=600,
    shared_latency=25,
)
CARDS = {card.name: card for card in (RTX_4090, H100)}
