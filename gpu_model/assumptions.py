"""All that the model assumes. None of it was measured here; the card resembles an RTX 4090."""

from typing import NamedTuple

# The card.
ARCHITECTURE = 89
MULTIPROCESSORS = 128
CYCLES_PER_SECOND = 2.5e9
FREE_BYTES = 23 << 30
L2_BYTES = 72 << 20
L2_BYTES_PER_SECOND = 4e12
DRAM_BYTES_PER_SECOND = 0.9e12

# One multiprocessor.
SCHEDULERS = 4
MOST_WARPS = 48
REGISTERS = 65_536
REGISTER_GRAIN = 8  # A thread gets a multiple of this many.
L1_AND_SHARED_BYTES = 128 << 10
SHARED_SIZES = tuple(size << 10 for size in (8, 16, 32, 64, 100))  # What is left is L1.
DRIVER_SHARED_BYTES = 1 << 10  # For each block.

# Cycles until a load's value arrives.
L1_LATENCY = 35
L2_LATENCY = 260  # Also of an atomic in global memory.
DRAM_LATENCY = 600
SHARED_LATENCY = 25
CONSTANT_LATENCY = 30
REPLAY = 2  # For each further line, word of one bank, constant address or lane of an atomic.

# The host, in seconds.
LAUNCH_SECONDS = 20e-6  # To check a launch's arguments and queue it.
START_SECONDS = 3e-6  # The card's pause before each kernel.
WAIT_SECONDS = 7e-6  # From the card's last work until a waiting host goes on.
COPY_SECONDS = 15e-6
COPY_BYTES_PER_SECOND = 12e9

# What the `cuda` backend does.
WAITS_FOR_EACH_LAUNCH = False  # True under CUDA_LAUNCH_BLOCKING=1.
USUAL_WARPS = 16  # For each multiprocessor, in `concurrent_rows`.
SPARE_SCRATCH_BYTES = 64 << 20  # A launch is cut to this much scratch, but not below one wave.


class Cost(NamedTuple):
    """In cycles."""

    issue: int  # Of one scheduler, which has integer units for 16 lanes.
    latency: int
    float64: int = 0  # Of the two units that a whole multiprocessor shares.


class Costs(NamedTuple):
    """By an instruction's widest type."""

    narrow: Cost
    int64: Cost
    float64: Cost


def _always(issue: int, latency: int) -> Costs:
    return Costs(*[Cost(issue, latency)] * 3)


_FLOAT64 = Cost(2, 45, 16)

# Each instruction in warp/ names one of these.
COSTS = {
    "free": _always(0, 0),  # ptxas removes it.
    "folded": _always(0, 2),  # ptxas makes it part of another instruction.
    "simple": Costs(Cost(2, 5), Cost(4, 8), _FLOAT64),
    "shift": _always(2, 5),
    "select": Costs(Cost(2, 5), Cost(4, 8), Cost(4, 8)),
    "extreme": Costs(Cost(2, 5), Cost(8, 16), _FLOAT64),
    "multiply": Costs(Cost(2, 5), Cost(6, 14), _FLOAT64),
    "high": Costs(Cost(2, 5), Cost(12, 25), _FLOAT64),
    "divide": Costs(Cost(36, 110), Cost(130, 350), Cost(30, 350, 128)),  # Square roots too.
    "convert": Costs(Cost(2, 15), _FLOAT64, _FLOAT64),
    "count": Costs(Cost(2, 15), Cost(6, 20), _FLOAT64),
    "memory": _always(2, 0),  # Its latency follows from its addresses.
    "fence": _always(2, L2_LATENCY),
    "shuffle": _always(2, 24),
    "vote": _always(2, 12),
    "reduce": _always(2, 30),
    "match": _always(16, 100),
    "branch": _always(2, 10),
}
