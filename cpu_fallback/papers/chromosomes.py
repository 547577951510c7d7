"""Crossovers and mutations of strings: the routes in a row, with separators between vehicles."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpusolve.problem.arithmetic import Ints
from gpusolve.problem.randomness import Random

String = list[int]


@dataclass(frozen=True)
class Genome:
    """Separators are the symbols below `separators`, and visits follow."""

    visits: int
    vehicles: int
    teams_end: int
    dimension: int

    @property
    def separators(self) -> int:
        return self.vehicles - 1

    def read(self, keys: Ints) -> String:
        fences = [self._first_key(vehicle) for vehicle in range(1, self.vehicles)]
        string: String = np.argsort([*fences, *keys[: self.visits].tolist()], stable=True).tolist()
        return string

    def routes(self, string: String) -> list[range]:
        """The positions of each vehicle's visits."""
        cuts = [at for at, symbol in enumerate(string) if symbol < self.separators]
        return [range(a + 1, b) for a, b in pairwise([-1, *cuts, len(string)])]

    def write(self, string: String, keys: Ints) -> None:
        for vehicle, route in enumerate(self.routes(string)):
            for nth, at in enumerate(route):
                gap = (1 << 32) // self.vehicles // len(route)
                keys[string[at] - self.separators] = self._first_key(vehicle) + gap // 2 + gap * nth

    def _first_key(self, vehicle: int) -> int:
        return -(-(vehicle << 32) // self.vehicles)


def vary_strings(
    rows: slice,
    keys: Ints,
    ranking: Ints,
    children: Ints,
    string_operator: int,
    population: int,
    visits: int,
    vehicles: int,
    teams_end: int,
    dimension: int,
    seed: int,
) -> None:
    genome = Genome(visits, vehicles, teams_end, dimension)
    operator = (cross_separators, cross_points, reverse_part, swap_symbols)[string_operator]
    for row in range(rows.start, rows.stop):
        random = Random(seed).fork(row)

        def select(random: Random = random) -> Ints:
            rank = min(random.below(population), random.below(population))
            return np.asarray(keys[ranking[rank]])

        children[row] = operator(genome, select, random)


def cross_separators(genome: Genome, select: Callable[[], Ints], random: Random) -> Ints:
    a, b = select(), select()
    child = _mix_choices(a, b, random.fork(0))
    symbols = range(genome.separators, genome.separators + genome.visits)
    string = _reorder(genome.read(a), genome.read(b), symbols)
    genome.write(string, child)
    if genome.teams_end > genome.visits:
        for nth, symbol in enumerate(s for s in string if s in symbols):
            gene = genome.visits + symbol - genome.separators
            child[gene] = (a, b)[nth % 2][gene]
    return child


def cross_points(genome: Genome, select: Callable[[], Ints], random: Random) -> Ints:
    a, b = select(), select()
    string = genome.read(a)
    cuts = [random.below(len(string)) for _ in range(3)]
    if random.one_in(2):
        cuts.pop()
    moved = {symbol for at, symbol in enumerate(string) if sum(at >= cut for cut in cuts) % 2}
    child = _mix_choices(a, b, random.fork(0))
    genome.write(_reorder(string, genome.read(b), moved), child)
    return child


def reverse_part(genome: Genome, select: Callable[[], Ints], random: Random) -> Ints:
    parent = select()
    string = genome.read(parent)
    child = _inherit_choices(parent, genome.teams_end, random.fork(0))
    routes, lots = genome.routes(string), random.fork(1).at(np.arange(genome.vehicles))
    long = [vehicle for vehicle, route in enumerate(routes) if len(route) > 1]
    if long:
        positions = list(routes[min(long, key=lambda vehicle: lots[vehicle])])
        low, high = sorted(positions.pop(random.below(len(positions))) for _ in range(2))
        string[low : high + 1] = reversed(string[low : high + 1])
    genome.write(string, child)
    return child


def swap_symbols(genome: Genome, select: Callable[[], Ints], random: Random) -> Ints:
    parent = select()
    string = genome.read(parent)
    child = _inherit_choices(parent, genome.visits, random.fork(0))
    one = random.below(len(string))
    other = (one + 1 + random.below(len(string) - 1)) % len(string)
    string[one], string[other] = string[other], string[one]
    genome.write(string, child)
    return child


def _reorder(first: String, second: String, moved: Container[int]) -> String:
    """The `moved` symbols keep their positions in `first`, and take their order in `second`."""
    order = (symbol for symbol in second if symbol in moved)
    return [next(order) if symbol in moved else symbol for symbol in first]


def _mix_choices(a: Ints, b: Ints, coins: Random) -> Ints:
    return np.where(coins.at(np.arange(len(a))) & 1, b, a)


def _inherit_choices(parent: Ints, first_free: int, random: Random) -> Ints:
    child = parent.copy()
    redrawn = first_free + random.below(2 * (len(parent) - first_free))
    child[redrawn : redrawn + 1] = random.next()
    return child
