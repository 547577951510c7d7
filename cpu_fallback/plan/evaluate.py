"""Scores of whole rows of keys."""

from gpusolve.cpu_fallback.route.pricing import price_plans, price_routes
from gpusolve.problem.arithmetic import NOT_TAKEN, Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.keys import decode
from gpusolve.problem.tables import Tables

_KEYS_AT_ONCE = 1 << 18  # bounds the temporary arrays


def measure_scratch(rows: slice, p: Tables, size: Ints) -> None:
    """The twins need none."""
    size[0] = 0


def evaluate(rows: slice, p: Tables, keys: Ints, scores: Ints) -> None:
    share = max(1, _KEYS_AT_ONCE // (p.dimension + p.slots))
    for first in range(rows.start, rows.stop, share):
        some = slice(first, min(first + share, rows.stop))
        batch = decode(p, keys[some])
        scores[some] = price_plans(p, batch, price_routes(p, batch))


def time_routes(rows: slice, p: Tables, keys: Ints, moments: Ints, width: int) -> None:
    moments[:] = moments_of(p, decode(p, keys[None]))


def moments_of(p: Tables, batch: Batch) -> Ints:
    """Per route, its departure and then the start of each break."""
    totals = price_routes(p, batch)
    moments, ends = totals.moments, totals.moments[:, 0] + totals.durations
    if not p.has("HAS_SHIFTS"):
        moments[:, 0] = NOT_TAKEN
    # A break that a wait held whole changed nothing, and may turn out not to be owed.
    for nth in range(moments.shape[1] - 1):
        latest = p.break_latest.take(p.first_break[batch.types] + nth, mode="clip")
        moments[ends <= latest + p.time_tolerance, 1 + nth] = NOT_TAKEN
    moments[batch.sizes == 0] = NOT_TAKEN
    return moments
