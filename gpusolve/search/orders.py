"""Puts orders into a given plan by the search's own insertion, for good or on trial."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpusolve.backends.reference import NumpyBackend
from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.batch import Batch
from gpusolve.problem.links import UNROUTED, as_links, from_links
from gpusolve.problem.problem import Problem
from gpusolve.problem.state import HEAVIEST_WEIGHT
from gpusolve.search.engine import Engine
from gpusolve.search.programs import orders_program

_ORDERS_PER_ROW = 256  # in one launch, which must be short
_MOST_ROWS = 64
# Up to so many positions, the twin is done before the kernel would have been compiled.
_FEW_POSITIONS, _POSITIONS_PER_CALL = 2500, 150


class Placing(NamedTuple):
    """As in kernels/step/orders.cu."""

    slot: int
    prev: int
    option: int
    next_option: int
    home: int
    exit: int
    cost: int
    violation: int


def is_little_work(problem: Problem, orders: int) -> bool:
    positions = problem.layout.visits * (problem.instance.days + bool(problem.instance.shipments))
    return orders * (positions + _POSITIONS_PER_CALL) <= _FEW_POSITIONS


def with_orders(engine: Engine, plan: Batch, orders: Sequence[int]) -> Batch:
    """Each order in turn where it breaks least, and then costs least. One that may go nowhere
    stays out."""
    links, _ = _insert(engine, plan, orders, keeps=True)
    return from_links(engine.problem.tables, links)


def try_orders(engine: Engine, plan: Batch, orders: Sequence[int]) -> dict[int, Placing]:
    """Where each of their visits would go, if its order were the only one."""
    _, placings = _insert(engine, plan, orders, keeps=False)
    placed = np.flatnonzero(placings[:, 0] != UNROUTED)
    return dict(zip(placed.tolist(), map(Placing._make, placings[placed].tolist()), strict=True))


def _insert(engine: Engine, plan: Batch, orders: Sequence[int], keeps: bool) -> tuple[Ints, Ints]:
    problem = engine.problem
    if is_little_work(problem, len(orders)):
        engine = Engine(problem, NumpyBackend())
    backend, kernels = engine.backend, engine.load_measured(orders_program)
    links = backend.upload(as_links(problem.tables, plan).astype(np.int32))
    blank = np.full((problem.layout.visits, len(Placing._fields)), UNROUTED, np.int64)
    placings = backend.upload(blank)
    rows = 1 if keeps else min(len(orders), kernels.wave("insert_orders"), _MOST_ROWS)
    for first in range(0, len(orders), rows * _ORDERS_PER_ROW):
        some = np.array(orders[first : first + rows * _ORDERS_PER_ROW], np.int32)
        kernels.launch(
            "insert_orders",
            rows,
            links=links,
            orders=backend.upload(some),
            placings=placings,
            count=len(some),
            stride=rows,
            keeps=int(keeps),
            weight=HEAVIEST_WEIGHT,
        )
    return backend.download(links), backend.download(placings)
