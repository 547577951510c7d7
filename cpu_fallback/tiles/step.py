"""Ruin and recreate on a tile. Narrow prices choose the positions, and the exact price decides."""

from typing import NamedTuple

import numpy as np

from gpusolve.cpu_fallback.core.plan import RowPlan
from gpusolve.cpu_fallback.route.pricing import frees_vehicle_unduly, survey
from gpusolve.cpu_fallback.tiles.cut import Tile
from gpusolve.cpu_fallback.tiles.timing import RingTimes, added_lateness, time_ring
from gpusolve.problem import tuning
from gpusolve.problem.arithmetic import VIOLATION, Ints, energy, overload, overrun, times
from gpusolve.problem.moves import ODDS_TABLE
from gpusolve.problem.randomness import Dice, Random

BARRED = 0x7FFF
Rings = list[list[int]]


class Surcharge(NamedTuple):
    """What a broken limit adds to the price of a position. The rate is in 65,536ths."""

    jump: int
    rate: int

    def on(self, excess: Ints) -> Ints:
        shift = max(self.rate.bit_length() - 15, 0)
        most = min((tuning.DEAREST_SURCHARGE // 2 << 16) // self.rate, BARRED >> shift)
        scaled = (np.minimum(excess, most) << shift) * (self.rate >> shift) >> 16
        return np.asarray(scaled + self.jump * (excess > 0))


class TileSteps:
    def __init__(self, plan: RowPlan, tile: Tile, weight: int) -> None:
        self.p, self.tile, self.weight = plan.p, tile, weight
        self._violations = survey(plan)[1].scores[tile.slots, VIOLATION]
        stops = sum(len(plan.routes[slot]) for slot in tile.slots)
        self._longest = min(self.p.longest_string, 1 + stops // max(len(tile.slots) - 1, 1))

    def step(
        self, plan: RowPlan, score: Ints, random: Random, focus: int, temperature: int
    ) -> tuple[RowPlan, Ints] | None:
        """The next plan and its score, or None if the step is rejected."""
        p, tile, dice = self.p, self.tile, Dice(random.next())
        focus = focus or (tile.customers if tile.customers == p.customers else tuning.TILE_FOCUS)
        seed = dice.below(min(focus, tile.customers))
        luck = p.exponential[dice.below(ODDS_TABLE)]
        threshold = int(times(times(temperature, luck), p.local_heat[tile.stops[seed][0]]))
        limit = min(threshold >> tile.shift, tuning.DEAREST_PENALTY) + tuning.ROUNDING_SLACK
        rings = [ring.copy() for ring in tile.rings]
        removed, ruined = self._ruin(rings, seed, random)
        harms = {route: self._harm(route, rings[route]) for route in ruined}
        queue, blinks = self._queue(removed, Dice(random.next())), Dice(random.next())
        for node in queue:
            if (before := self._cheapest_arc(rings, node, blinks.below(tuning.BLINK_ODDS))) is None:
                return None
            route = next(route for route, ring in enumerate(rings) if before in ring)
            rings[route].insert(rings[route].index(before) + 1, node)
            harms[route] = self._harm(route, rings[route])
            if sum(harms.values()) > limit:
                return None
        if rings == tile.rings:
            return None
        trial = plan.copy()
        for route in harms:
            trial.assign(tile.slots[route], tile.stops_of(rings[route]))
        trial_score, totals = survey(trial)
        if energy(trial_score - score, self.weight) > threshold:
            return None
        if frees_vehicle_unduly(p, score, trial_score):
            return None
        tile.rings, self._violations = rings, totals.scores[tile.slots, VIOLATION]
        return trial, trial_score

    def _ruin(self, rings: Rings, seed: int, random: Random) -> tuple[list[int], set[int]]:
        """Cut a string from each of the nearest routes. Gives their customers, and the routes."""
        tile, longest = self.tile, self._longest
        strings = 1 + random.below(4 * tuning.MEAN_REMOVED - 1 - longest) // (1 + longest)
        route_of = {node: route for route, ring in enumerate(rings) for node in ring}
        anchors = {route_of[seed]: seed}
        for node in np.argsort(tile.costs[seed, : tile.customers], kind="stable").tolist():
            if len(anchors) < max(strings, tuning.FEWEST_STRINGS):
                anchors.setdefault(route_of[node], node)
        removed = []
        for route, anchor in anchors.items():
            string = self._string(rings[route], anchor, Dice(random.next()))
            rings[route] = [node for node in rings[route] if node not in string]
            removed += string
        return removed, set(anchors)

    def _string(self, ring: list[int], anchor: int, dice: Dice) -> list[int]:
        length = 1 + dice.below(self._longest)
        kept_from, kept = 1 + dice.below(length - 1), 0
        if length > 1:
            kept = max(dice.below(tuning.MOST_KEPT + tuning.GAPLESS) + 1 - tuning.GAPLESS, 0)
        at = ring.index(anchor)
        blocks = [nth for nth, node in enumerate(ring) if node >= self.tile.customers]
        first = max(at - dice.below(length + kept), *(nth + 1 for nth in blocks if nth < at))
        end = min([first + length + kept, *(nth for nth in blocks if nth > at)])
        span = ring[first:end]
        return span[:kept_from] + span[kept_from + kept :]

    def _queue(self, removed: list[int], dice: Dice) -> list[int]:
        p = self.p
        ranking = p.ranking_odds[dice.below(p.ranking_odds_count)]
        flips, stride = dice.below(tuning.TILE_NODES), 1 + 2 * dice.below(256)

        def turn(node: int) -> int:
            if ranking < 0:
                return (node ^ flips) * stride & 511
            return int(p.rankings[ranking * p.visits + self.tile.stops[node][0]] >> p.ranking_shift)

        return sorted(sorted(removed), key=turn)

    def _cheapest_arc(self, rings: Rings, node: int, blink: int) -> int | None:
        """The node that it leaves."""
        p, tile = self.p, self.tile
        starts = np.concatenate(rings)
        ends = np.concatenate([ring[1:] + ring[:1] for ring in rings])
        rooms = [self._room(route, ring) for route, ring in enumerate(rings) for _ in ring]
        surcharge = self._surcharge(p.load_breach).on(
            np.maximum(tile.weights[node] - np.maximum(rooms, 0), 0)
        )
        if p.has("TIMED"):
            timings = [self._times(ring) for ring in rings]
            legs = tile.times[starts, ends], tile.times[starts, node], tile.times[node, ends]
            later = added_lateness(timings, tile.stretches[node], *legs)
            surcharge += self._surcharge(p.time_breach).on(later)
        routes = np.repeat(range(len(rings)), list(map(len, rings)))
        prices = tile.pays(routes, tile.costs[starts, node] + tile.costs[node, ends])
        prices -= tile.pays(routes, tile.costs[starts, ends])
        prices += np.minimum(surcharge, tuning.DEAREST_SURCHARGE)
        offers = [
            offer
            for offer in zip(prices.tolist(), starts.tolist(), strict=True)
            if offer[1] != blink
        ]
        return min(offers)[1] if offers else None

    def _harm(self, route: int, ring: list[int]) -> int:
        """Of a changed route, against the plan's."""
        p, tile, old = self.p, self.tile, self.tile.rings[route]
        violation = overload(np.asarray(-self._room(route, ring) * p.load_grain), p.load_shift)
        if p.has("TIMED"):
            late = np.asarray(self._times(ring).late << p.tile_time_shift)
            violation = violation + overrun(late, p.time_shift)
        legs = (tile.costs[each, each[1:] + each[:1]] for each in (ring, old))
        now, before = (int(tile.pays(route, each).sum()) for each in legs)
        return now - before + self._penalty(violation) - self._penalty(self._violations[route])

    def _room(self, route: int, ring: list[int]) -> int:
        return self.tile.rooms[route] - sum(self.tile.weights[node] for node in ring)

    def _times(self, ring: list[int]) -> RingTimes:
        tile, ends = self.tile, ring[1:] + ring[:1]
        stretches = [tile.stretches[node] for node in ends]
        return time_ring(tile.departures[ring[0]], tile.times[ring, ends].tolist(), stretches)

    def _penalty(self, violation: Ints) -> int:
        price = int(energy(np.array([0, violation, 0]), self.weight))
        return min(price >> self.tile.shift, tuning.DEAREST_PENALTY)

    def _surcharge(self, breach: float) -> Surcharge:
        """`breach` is the violation of one unit of excess, in 65,536ths."""
        most = tuning.DEAREST_SURCHARGE // 2
        rate = int(min(max(self.weight * breach / (1 << self.tile.shift), 1), most << 16))
        return Surcharge(min(self._penalty(overrun(np.array(1), 1)), most), rate)
