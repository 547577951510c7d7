"""From an opcode such as `ld.global.nc.v2.b32` to its entry in the table of warp/."""

import re
from dataclasses import dataclass
from functools import cache

from gpu_model.assumptions import Cost, costs
from gpu_model.cards import Card
from gpu_model.library import PtxError, Space, find_operation

SPACES = {
    "global": Space.GLOBAL,
    "shared": Space.SHARED,
    "local": Space.LOCAL,
    "const": Space.CONSTANT,
    "param": Space.PARAMETER,
}
_UNCACHED = {"volatile", "cg", "cv", "relaxed", "acquire"}
# These change no result where one warp runs at a time. Rounding to the nearest is C++'s own.
_NEUTRAL = {"sync", "uni", "v2", "v4", "rn", "nc", "ca", "cs", "lu", "wb", "wt"}
_ORDERING = {"release", "acq_rel", "weak", "cta", "gl", "gpu", "sys"}
_NOT_IN_NAME = {*SPACES, *_UNCACHED, *_NEUTRAL, *_ORDERING, "ftz"}


@dataclass(frozen=True)
class Opcode:
    operation: int
    space: Space
    flushes: bool
    uncached: bool
    cost: Cost


@cache
def decode(opcode: str, card: Card) -> Opcode:
    words = [re.sub(r"^b(?=\d+$)", "u", word) for word in opcode.split(".")]
    found = find_operation(".".join(word for word in words if word not in _NOT_IN_NAME))
    if found is None:
        raise PtxError(f"the instruction {opcode} is not known; add it to gpu_model/warp/")
    operation, cost = found[0], costs(card.float64, card.l2_latency)[found[1]]
    is_wide = "s64" in words or "u64" in words
    return Opcode(
        operation,
        next((SPACES[word] for word in words if word in SPACES), Space.GENERIC),
        "ftz" in words,
        not _UNCACHED.isdisjoint(words),
        cost.float64 if "f64" in words else cost.int64 if is_wide else cost.narrow,
    )
