"""Named neighbourhoods, which annealing and local search draw their moves from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusolve.problem.moves import MoveKind, Scope, SmallMove
from gpusolve.problem.problem import Problem
from gpusolve.search.run import Run

_SIDES = (0, 1)

RELOCATE = tuple(SmallMove(MoveKind.SHIFT, Scope.BETWEEN_ROUTES, 1, side) for side in _SIDES)
SWAP_BETWEEN = (SmallMove(MoveKind.SWAP, Scope.BETWEEN_ROUTES),)
SWAP = (SmallMove(MoveKind.SWAP),)
TWO_OPT = tuple(SmallMove(MoveKind.REVERSE, Scope.WITHIN_ROUTE, 1, side) for side in _SIDES)
TWO_OPT_STAR = (SmallMove(MoveKind.CROSS_TAILS, Scope.BETWEEN_ROUTES),)
OR_OPT = tuple(
    SmallMove(MoveKind.SHIFT, Scope.ANYWHERE, n, side) for n in (1, 2, 3) for side in _SIDES
)
SHIFT_ONE = tuple(move for move in OR_OPT if move.length == 1)
TRADE_VEHICLES = (SmallMove(MoveKind.TRADE_VEHICLES, Scope.BETWEEN_ROUTES),)


def choice_moves(problem: Problem) -> list[SmallMove]:
    """Moves for what an instance leaves open besides the routes."""
    p = problem.tables
    wanted = {
        SmallMove(MoveKind.NEW_TEAM): p.teams > 1,
        SmallMove(MoveKind.NEW_TEAM, length=4): p.teams > 1,
        SmallMove(MoveKind.NEW_DEPOT): (p.type_home < 0).any(),
        SmallMove(MoveKind.NEW_EXIT): p.exits > 1,
        SmallMove(MoveKind.NEW_PATTERN): p.days > 1,
    }
    return [move for move, applies in wanted.items() if applies]


class Neighbourhood:
    """`moves`, with each visit's nearest `neighbours`. `choices` adds the instance's own moves."""

    def __init__(
        self, run: Run, moves: Sequence[SmallMove], neighbours: int, choices: bool = True
    ) -> None:
        table = np.array([*moves, *(choice_moves(run.problem) if choices else ())], np.int32)
        reach = min(neighbours + 1, run.problem.tables.neighbour_count)
        self.arguments: dict[str, Any] = {
            "moves": run.backend.upload(table),
            "move_count": len(table),
            "reach": reach,
        }
        self.per_visit: int = reach * len(table)  # the steps of a sweep
