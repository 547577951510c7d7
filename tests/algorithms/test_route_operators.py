"""The presets' operators on routes, on examples worked from the papers.

They run here as twins; test_method_parity.py holds the kernels to those.
"""

import math
from collections import Counter

import numpy as np
import pytest

from gpusolve.algorithms import small_moves as small
from gpusolve.algorithms.chains import Chains
from gpusolve.algorithms.colony import Colony
from gpusolve.algorithms.local_search import BestSwaps, EveryGain, Lot
from gpusolve.algorithms.presets.location import DepotSets
from gpusolve.algorithms.presets.relief import grid_points, near_enough
from gpusolve.backends import open_backend
from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.papers import mutations
from gpusolve.cpu_fallback.papers.neighbourhood import make_small_move
from gpusolve.model.instance import Instance
from gpusolve.model.parts import Customer, Depot, VehicleType
from gpusolve.problem.keys import encode
from gpusolve.problem.moves import (
    REJECTIONS,
    TEMPERATURE,
    MoveKind,
    Scope,
    SmallMove,
)
from gpusolve.problem.problem import Problem
from gpusolve.problem.randomness import Random
from gpusolve.search.annealing import OF_OWN_MOVES, PenaltyWeight
from gpusolve.search.clock import Clock
from gpusolve.search.engine import Engine
from gpusolve.search.run import Run

SWAP_WITHIN = (SmallMove(MoveKind.SWAP, Scope.WITHIN_ROUTE),)


class Map:
    """Customers named by letters, with the depot at the origin. Routes are written "abc de"."""

    def __init__(self, points, vehicles=2, capacity=None):
        customers = [Customer(name, x, y, demand=1) for name, (x, y) in points.items()]
        fleet = [VehicleType("van", vehicles, capacity)]
        self.problem = Problem(
            Instance(depots=[Depot("o", 0, 0)], customers=customers, vehicles=fleet)
        )
        self.p, self.visit = self.problem.tables, self.problem.layout.place_of
        backend = open_backend("numpy")
        self.run = Run(Engine(self.problem, backend), Clock(backend, 0, 0, None), 1, None)

    def keys(self, routes, rows=1):
        plan = RowPlan.of(self.p, np.zeros(self.p.dimension, np.uint32))
        plan.routes = [[] for _ in plan.routes]
        for slot, route in enumerate(routes.split()):
            plan.assign(slot, [self.visit[name] for name in route])
        return np.tile(encode(self.p, plan.batch()), (rows, 1))

    def spell(self, plan):
        plan = plan if isinstance(plan, RowPlan) else RowPlan.of(self.p, plan)
        customers = self.problem.layout.customers
        return " ".join("".join(customers[v].id for v in route) for route in plan.routes if route)

    def lot(self, rows, *chosen):
        lot = Lot(self.run, rows)
        lot.chosen[:] = [*chosen, *[-1] * (rows - len(chosen))]
        return lot

    def rank(self, name, neighbour):
        near = self.problem.layout.neighbours[self.visit[name]].tolist()
        return near.index(self.visit[neighbour])


def line(**positions):
    return {name: (x, 0) for name, x in positions.items()}


@pytest.mark.parametrize(
    ("moves", "visit", "partner", "expected"),
    [
        (small.RELOCATE, "b", "g", {"acde fgbh", "acde fbgh"}),
        (small.RELOCATE, "b", "d", set()),
        (small.SWAP_BETWEEN, "b", "g", {"agcde fbh"}),
        (small.SWAP_BETWEEN, "b", "d", set()),
        (SWAP_WITHIN, "b", "d", {"adcbe fgh"}),
        (SWAP_WITHIN, "b", "g", set()),
        (small.SWAP, "c", "b", {"acbde fgh"}),
        (small.TWO_OPT, "a", "d", {"adcbe fgh", "cbade fgh"}),
        (small.TWO_OPT, "d", "a", {"adcbe fgh", "cbade fgh"}),
        (small.TWO_OPT_STAR, "b", "g", {"abgh fcde"}),
        (small.OR_OPT, "d", "f", {"abce fdgh", "abce dfgh", "abc fdegh", "abc defgh"}),
        (small.OR_OPT, "d", "a", {"adbce fgh", "dabce fgh", "adebc fgh", "deabc fgh"}),
        (small.OR_OPT[4:], "a", "h", {"de fghabc", "de fgabch"}),
        (small.TRADE_VEHICLES, "b", "g", {"fgh abcde"}),
    ],
)
def test_small_moves(moves, visit, partner, expected):
    world, found = Map({name: (x, 1) for x, name in enumerate("abcdefgh")}), set()
    for move in moves:
        plan = RowPlan.of(world.p, world.keys("abcde fgh")[0])
        if make_small_move(plan, move, world.visit[visit], world.rank(visit, partner), Random(1)):
            found.add(world.spell(plan))
    assert found == expected


def test_local_search_untangles_the_chosen_rows_only():
    world = Map({"a": (0, 2), "b": (1, 3), "c": (3, 3), "d": (4, 2), "e": (4, 0)}, vehicles=1)
    keys, scores = world.keys("cadbe", rows=2), np.zeros((2, 3), np.int64)
    world.run.evaluate(keys, scores)
    lot = world.lot(2, 1)
    two_opt = EveryGain(world.run, lot, small.Neighbourhood(world.run, small.TWO_OPT, 4))
    lot.descend([two_opt], keys, scores, 1)
    assert world.spell(keys[0]) == "cadbe"
    assert world.spell(keys[1]) in ("abcde", "edcba")
    assert scores[1, 0] / world.problem.units.cost.scale == pytest.approx(10 + 2 * math.sqrt(2))


def test_each_route_makes_its_best_swap_and_not_its_first():
    """Several swaps shorten adcbe, which is 14 long, and only the best bring it to 10."""
    world = Map(line(a=1, b=2, c=3, d=4, e=5, f=-1, g=-2, h=-3, i=-4))
    keys, scores = world.keys("adcbe fhgi"), np.zeros((1, 3), np.int64)
    BestSwaps(world.run, lot := world.lot(1, 0))(keys, scores, 1)
    assert lot.gains.tolist() == [2]
    assert scores[0, 0] / world.problem.units.cost.scale == pytest.approx(10 + 8)


@pytest.mark.parametrize(("radius", "crosses"), [(1.9, False), (2, True)])
def test_tails_are_crossed_only_between_sites_within_the_threshold(radius, crosses):
    world = Map({"a": (9, 1), "b": (-5, 0), "c": (9, -1), "d": (10, -5)}, capacity=3)
    keys, scores = world.keys("ab cd"), np.zeros((1, 3), np.int64)
    moves = small.Neighbourhood(world.run, small.TWO_OPT_STAR, 3)
    lot, ticks = world.lot(1, 0), int(world.problem.units.distance.ticks(radius))
    EveryGain(world.run, lot, moves, ticks)(keys, scores, 1)
    assert lot.gains.any() == crosses


def test_the_threshold_is_the_mean_distance_to_a_neighbour_of_that_rank():
    problem = Map(line(a=1, b=2, c=3, d=12)).problem
    assert near_enough(problem, 1) == (problem.units.distance.ticks(3), 2)


def test_dealing_moves_only_what_does_not_fit_and_keeps_its_place_in_the_order():
    world = Map(line(a=1, b=2, c=3, d=4, e=5), capacity=3)
    keys = np.concatenate([world.keys("abcd e"), world.keys("abc de")])
    lawful = keys[1].copy()
    mutations.deal_visits(slice(0, 2), world.p, keys, 1)
    assert world.spell(keys[0]) == "abc ed"
    assert (keys[1] == lawful).all()


def any_price(world):
    return PenaltyWeight(world.run, OF_OWN_MOVES, 1)


def test_a_worse_move_is_accepted_with_the_metropolis_chance_and_then_cools_the_chain():
    """From abc, at 6, the swaps give bac and acb at 8 and 6, and cba at 6."""
    world, rows = Map(line(a=1, b=2, c=3), vehicles=1), 900
    scale = world.problem.units.cost.scale
    keys, scores = world.keys("abc", rows), np.zeros((rows, 3), np.int64)
    runner = Chains(world.run, rows, SWAP_WITHIN, 2)
    runner.reset(2 * scale)
    runner.advance(keys, scores, 1, any_price(world), cooling=0.9)
    worse = np.array([world.spell(row) == "bac" for row in keys])
    # Two of the nine pairs of visit and rank swap a and b.
    assert worse.mean() == pytest.approx(2 / 9 * math.exp(-2 / 2), abs=0.02)
    assert runner.state[:, TEMPERATURE] / scale == pytest.approx(np.where(worse, 1.8, 2))


def test_a_chain_stops_at_its_last_rejection():
    world = Map(line(a=1, b=2, c=3), vehicles=1)
    runner = Chains(world.run, 1, SWAP_WITHIN, 2)
    runner.advance(
        world.keys("abc"), np.zeros((1, 3), np.int64), 100, any_price(world), most_rejections=7
    )
    assert runner.state[0, REJECTIONS] == 7


def test_the_first_mutation_puts_a_sites_nearest_neighbour_after_it():
    world = Map(line(a=1, b=10, c=2, d=12))
    keys = world.keys("ab cd", rows=30)
    mutations.pull_nearest(slice(0, 30), world.p, keys, np.arange(30), 1)
    assert set(map(world.spell, keys)) == {"acb d", "abd c", "b cad", "a cdb"}


def test_the_second_mutation_moves_the_outlier_to_the_route_with_the_nearest_centre():
    """The centres are 8, 21.5 and -10.5, and b is 13 from its own."""
    world = Map(line(a=1, b=21, c=2, d=20, e=23, f=-10, g=-11), vehicles=3)
    keys = world.keys("abc fg de")
    mutations.move_outlier(
        slice(0, 1), world.p, keys, np.arange(1), grid_points(world.problem.layout)
    )
    assert world.spell(keys[0]) == "ac fg dbe"


def ant_plans(world, colony, ants, **habits):
    keys = world.run.engine.new_keys(ants)
    colony.walk(keys, world.run.engine.new_scores(ants), world.run.champion, seed=1, **habits)
    return Counter(map(world.spell, keys))


def test_a_greedy_ant_takes_the_best_of_pheromone_over_distance_and_returns_when_full():
    world = Map(line(a=1, b=2, c=4, d=8), capacity=3)
    colony = Colony(world.run, 1)
    assert set(ant_plans(world, colony, 2, beta=2, greed=1)) == {"abc d"}
    # From a, c is three times as far as b, so it needs over nine times the pheromone.
    for level, expected in [(8.9, "abc d"), (9.1, "acb d")]:
        colony.pheromone[world.visit["a"], world.rank("a", "c")] = level
        assert set(ant_plans(world, colony, 2, beta=2, greed=1)) == {expected}


def test_an_ant_that_is_not_greedy_samples_in_proportion():
    """The weights of a and b are 1 / 1 and 2 / 4."""
    world = Map(line(a=1, b=2), vehicles=1)
    colony = Colony(world.run, 1)
    colony.pheromone[world.visit["b"], 0] = 2
    plans = ant_plans(world, colony, 200, beta=2, greed=0.25)
    assert plans["ba"] / 200 == pytest.approx(0.75 / 3, abs=0.06)


def test_nearest_neighbour_plans_go_on_to_one_of_the_two_nearest():
    world = Map(line(a=1, b=2, c=4), vehicles=1)
    plans = ant_plans(world, Colony(world.run, 1), 40, beta=1, greed=1, runner_up=0.5)
    assert set(plans) == {"abc", "acb", "bac", "bca"}


def test_an_ant_that_picks_its_depot_first_starts_with_the_customer_nearest_to_that():
    depots = [Depot("west", 0, 0), Depot("east", 30, 0)]
    customers = [Customer("a", 1, 0), Customer("b", 20, 0)]
    instance = Instance(depots=depots, customers=customers, vehicles=[VehicleType("van", 1)])
    backend = open_backend("numpy")
    run = Run(Engine(Problem(instance), backend), Clock(backend, 0, 0, None), 1, None)

    def starts(depot_first):
        keys, scores = run.engine.new_keys(12), run.engine.new_scores(12)
        Colony(run, 1).walk(keys, scores, run.champion, 2, 1, 1, depot_first=depot_first)
        routes = (run.engine.plan(row).routes[0] for row in keys)
        return {(route.start, route.stops[0].customer) for route in routes}

    assert starts(depot_first=True) == {("west", "a"), ("east", "b")}
    assert starts(depot_first=False) == {("west", "a")}


def test_the_global_and_local_updates_of_pheromone():
    world = Map(line(a=1, b=2, c=4))
    colony, keys = Colony(world.run, 2), world.keys("ac b", rows=2)
    used = np.zeros((3, 3), bool)
    used[[world.visit[name] for name in "aba"], [0, 0, world.rank("a", "c")]] = True
    # With three visits, 1 / L is 3 tau0 for the first L, and 6 tau0 for half of that.
    for cost, level in [(100, 0.9 + 0.1 * 3), (50, 0.9 * 1.2 + 0.1 * 6)]:
        colony.reinforce(keys[0], np.array([cost, 0, 0]), 0.1)
        assert colony.pheromone == pytest.approx(np.where(used, level, 1))
    colony.wear(keys, 0.5)
    assert colony.pheromone == pytest.approx(np.where(used, 1 + 0.68 / 4, 1))


def test_depots_open_fewest_first_by_customers_near_and_while_they_can_pay():
    depots = [Depot(f"d{x}", x, 0, opening_cost=50, capacity=20) for x in (0, 100, 200)]
    customers = [Customer(f"c{x}", x, 1, demand=5) for x in (0, 100, 101, 200, 201, 202)]
    problem = Problem(Instance(depots=depots, customers=customers, vehicles=[VehicleType("van")]))
    sets = DepotSets(problem)
    assert sets.fewest == 2
    assert sets.of_size(2, most=5) == [(2, 1), (2, 0), (1, 0)]
    assert sets.of_size(2, most=1) == [(2, 1)]
    ticks = problem.units.cost.ticks
    assert sets.can_pay(3, [ticks(51), 0])
    assert not sets.can_pay(3, [ticks(49), 0])
    assert sets.can_pay(3, [ticks(49), 1])
    assert not sets.can_pay(4, [ticks(1000), 0])
