"""What the model assumes of every card, and of the host. cards.py has what differs."""

from functools import cache
from typing import NamedTuple

# One multiprocessor.
SCHEDULERS = 4
REGISTERS = 65_536
REGISTER_GRAIN = 8  # A thread gets a multiple of this many.
DRIVER_SHARED_BYTES = 1 << 10  # For each block.
CONSTANT_LATENCY = 30
REPLAY = 2  # For each further line, word of one bank, constant address or lane of an atomic.

# Of DRAM's bandwidth, what an H100 gives rows that reach for single sectors.
SCATTERED_SHARE = 0.1

# The host, in seconds.
LAUNCH_SECONDS = 30e-6  # Of a played launch, on the Xeon beside an H100.
START_SECONDS = 3e-6  # The card's pause before each kernel.
WAIT_SECONDS = 7e-6  # From the card's last work until a waiting host goes on.
COPY_SECONDS = 15e-6
COPY_BYTES_PER_SECOND = 12e9

# What the `cuda` backend does.
USUAL_WARPS = 16  # For each multiprocessor, in `concurrent_rows`.


class Cost(NamedTuple):
    """In cycles."""

    issue: int  # Of one scheduler, which has integer units for 16 lanes.
    latency: int
    float64: int = 0  # Of the few such units that a whole multiprocessor may have to share.


class Costs(NamedTuple):
    """By an instruction's widest type."""

    narrow: Cost
    int64: Cost
    float64: Cost


def _always(issue: int, latency: int) -> Costs:
    return Costs(*[Cost(issue, latency)] * 3)


@cache
def costs(float64: Cost, fence_latency: int) -> dict[str, Costs]:
    """Each instruction in warp/ names one of these."""
    divided = Cost(30, 8 * float64.latency, 8 * float64.float64)  # A chain of eight operations.
    return {
        "free": _always(0, 0),  # ptxas removes it.
        "folded": _always(0, 2),  # ptxas makes it part of another instruction.
        "simple": Costs(Cost(2, 5), Cost(4, 8), float64),
        "shift": _always(2, 5),
        "select": Costs(Cost(2, 5), Cost(4, 8), Cost(4, 8)),
        "extreme": Costs(Cost(2, 5), Cost(8, 16), float64),
        "multiply": Costs(Cost(2, 5), Cost(6, 14), float64),
        "high": Costs(Cost(2, 5), Cost(12, 25), float64),
        "divide": Costs(Cost(36, 110), Cost(130, 350), divided),  # Square roots too.
        "convert": Costs(Cost(2, 15), float64, float64),
        "count": Costs(Cost(2, 15), Cost(6, 20), float64),
        "memory": _always(2, 0),  # Its latency follows from its addresses.
        "fence": _always(2, fence_latency),
        "shuffle": _always(2, 24),
        "vote": _always(2, 12),
        "reduce": _always(2, 30),
        "match": _always(16, 100),
        "branch": _always(2, 10),
    }
