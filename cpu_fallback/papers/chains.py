"""Simulated annealing and local search, by small moves. Each trial is priced whole."""

from gpusolve.cpu_fallback.core.plan import UNROUTED, RowPlan
from gpusolve.cpu_fallback.papers.lots import listed_rows
from gpusolve.cpu_fallback.papers.neighbourhood import make_small_move
from gpusolve.cpu_fallback.route.pricing import survey
from gpusolve.cpu_fallback.step.step import draw_threshold
from gpusolve.problem.arithmetic import COST, NEVER, TIEBREAK, VIOLATION, Ints, beats, energy, times
from gpusolve.problem.keys import encode
from gpusolve.problem.moves import FEASIBLE_STEPS, REJECTIONS, TEMPERATURE, SmallMove
from gpusolve.problem.places import distance
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


class Walk:
    def __init__(self, p: Tables, keys: Ints) -> None:
        self.plan = RowPlan.of(p, keys)
        self.score, _ = survey(self.plan)

    def keys(self) -> Ints:
        return encode(self.plan.p, self.plan.batch())

    def attempt(
        self, move: Ints, visit: int, rank: int, random: Random, weight: int, threshold: int
    ) -> bool | None:
        """Whether the move was accepted, or None if it does not apply."""
        trial = self.plan.copy()
        if not make_small_move(trial, SmallMove(*move.tolist()), visit, rank, random):
            return None
        score, _ = survey(trial)
        accepted = _tolerates(score - self.score, weight, threshold)
        if accepted:
            self.plan, self.score = trial, score
        return accepted


def _prefers(a: Ints, b: Ints, weight: int) -> bool:
    return bool(energy(a, weight) < energy(b, weight)) if weight else beats(a, b)


def _tolerates(change: Ints, weight: int, threshold: int) -> bool:
    if weight:
        return bool(energy(change, weight) <= threshold)
    if change[VIOLATION]:
        return bool(change[VIOLATION] < 0)
    return bool(change[COST] <= threshold or (change[COST] == 0 and change[TIEBREAK] < 0))


def anneal(
    rows: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    records: Ints,
    record_scores: Ints,
    champion_score: Ints,
    chains: Ints,
    moves: Ints,
    move_count: int,
    reach: int,
    first_step: int,
    end_step: int,
    first_watched: int,
    cooling: int,
    most_rejections: int,
    weight: int,
    seed: int,
) -> None:
    for row in range(rows.start, rows.stop):
        walk, chain, stream = Walk(p, keys[row]), chains[row], Random(seed).fork(row)
        for step in range(first_step, end_step):
            if chain[REJECTIONS] >= most_rejections:
                break
            random, old = stream.fork(step), walk.score
            threshold = draw_threshold(p, random, chain[TEMPERATURE])
            move = moves[random.below(move_count)]
            visit, rank = random.below(p.visits), random.below(reach)
            chain[FEASIBLE_STEPS] += old[VIOLATION] == 0
            accepted = walk.attempt(move, visit, rank, random, weight, threshold)
            if accepted is None:
                continue
            if _prefers(old, walk.score, weight):
                chain[TEMPERATURE] = times(chain[TEMPERATURE], cooling)
            else:
                chain[REJECTIONS] += not _prefers(walk.score, old, weight)
            outdone = any(beats(best, walk.score) for best in (champion_score, record_scores[row]))
            if accepted and step >= first_watched and not outdone:
                records[row], record_scores[row] = walk.keys(), walk.score
        keys[row], scores[row] = walk.keys(), walk.score


def _is_within(plan: RowPlan, visit: int, rank: int, radius: int) -> bool:
    customer = plan.p.customer[visit]
    return rank > 0 and bool(distance(plan.p, customer, plan.neighbours(customer)[rank]) <= radius)


def descend(
    listed: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    chosen: Ints,
    gains: Ints,
    moves: Ints,
    move_count: int,
    reach: int,
    radius: int,
    one_visit: int,
    first_step: int,
    end_step: int,
    weight: int,
    seed: int,
) -> None:
    offset = one_visit * Random(seed).below(p.visits) * reach * move_count
    for nth, row in listed_rows(chosen, listed):
        walk, stream = Walk(p, keys[row]), Random(seed).fork(row)
        for step in range(offset + first_step, offset + end_step):
            visit, rank = divmod(step // move_count, reach)
            if radius != NEVER and not _is_within(walk.plan, visit, rank, radius):
                continue
            move = moves[step % move_count]
            gains[nth] += bool(walk.attempt(move, visit, rank, stream.fork(step), weight, -1))
        keys[row], scores[row] = walk.keys(), walk.score


def swap_best(
    listed: slice,
    p: Tables,
    keys: Ints,
    scores: Ints,
    chosen: Ints,
    gains: Ints,
    offers: Ints,
    first_step: int,
    end_step: int,
) -> None:
    for nth, row in listed_rows(chosen, listed):
        walk, best = Walk(p, keys[row]), offers[nth]
        if not first_step:
            best[:] = 0
        for visit in range(first_step, min(end_step, p.visits)):
            if (slot := walk.plan.slot_of[visit]) == UNROUTED:
                continue
            route = walk.plan.routes[slot]
            for later in route[route.index(visit) + 1 :]:
                change = survey(_swapped(walk.plan, visit, later))[0] - walk.score
                if _rank(change) < _rank(best[slot]):
                    best[slot] = *change, visit, later
        for slot in range(max(first_step - p.visits, 0), end_step - p.visits):
            *_, first, second = best[slot].tolist()
            if first == second:
                continue
            trial = _swapped(walk.plan, first, second)
            score, _ = survey(trial)
            if _rank(score) < _rank(walk.score):
                walk.plan, walk.score = trial, score
                gains[nth] += 1
        keys[row], scores[row] = walk.keys(), walk.score


def _swapped(plan: RowPlan, first: int, second: int) -> RowPlan:
    trial = plan.copy()
    route = trial.routes[plan.slot_of[first]]
    here, there = route.index(first), route.index(second)
    route[here], route[there] = second, first
    return trial


def _rank(score: Ints) -> tuple[int, int, int]:
    return score[VIOLATION], score[COST], score[TIEBREAK]
