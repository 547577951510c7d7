"""Simulated annealing and local search, by small moves. Each trial is priced whole."""

from gpusolve.cpu_fallback.neighbourhood import make_small_move
from gpusolve.cpu_fallback.plan import Plan
from gpusolve.cpu_fallback.pricing import survey
from gpusolve.cpu_fallback.step import draw_threshold
from gpusolve.problem.arithmetic import COST, TIEBREAK, VIOLATION, Ints, beats, energy, times
from gpusolve.problem.keys import encode
from gpusolve.problem.moves import FEASIBLE_STEPS, REJECTIONS, TEMPERATURE, SmallMove
from gpusolve.problem.randomness import Random
from gpusolve.problem.tables import Tables


class Walk:
    def __init__(self, p: Tables, keys: Ints) -> None:
        self.plan = Plan.of(p, keys)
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
            if beats(old, walk.score):
                chain[TEMPERATURE] = times(chain[TEMPERATURE], cooling)
            else:
                chain[REJECTIONS] += not beats(walk.score, old)
            outdone = any(beats(best, walk.score) for best in (champion_score, record_scores[row]))
            if accepted and step >= first_watched and not outdone:
                records[row], record_scores[row] = walk.keys(), walk.score
        keys[row], scores[row] = walk.keys(), walk.score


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
    first_step: int,
    end_step: int,
    seed: int,
) -> None:
    for nth, row in enumerate(chosen[listed].tolist(), listed.start):
        walk, stream = Walk(p, keys[row]), Random(seed).fork(row)
        for step in range(first_step, end_step):
            visit, rank = divmod(step // move_count, reach)
            move = moves[step % move_count]
            gains[nth] += bool(walk.attempt(move, visit, rank, stream.fork(step), 0, -1))
        keys[row], scores[row] = walk.keys(), walk.score
