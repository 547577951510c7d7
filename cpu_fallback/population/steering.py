"""Moves a run's state on, so that its generations need not wait for the host."""

import math

from gpusolve.problem.arithmetic import COST, HOTTEST, NEVER, VIOLATION, Ints, falling
from gpusolve.problem.randomness import Random
from gpusolve.problem.state import (
    GENTLE_RISE,
    HEAVIEST_WEIGHT,
    LEAP,
    MARKS,
    SEEDS,
    STEEP_RISE,
    RunState,
)

_HIGHEST_DIAL = 2**56
_SEEKING_HEAT, _EXPLORING_SHARE = 0.7, 0.1


def _temperature(state: RunState) -> int:
    heat = state.heat
    if not (first := heat.first):
        generations = (
            state.generation / state.cooled if state.generation > 1 and state.cooled else 1
        )
        first = min(1.5, 0.1 * math.sqrt(generations * heat.steps_per_visit)) * heat.melt
        first = max(heat.last, first) * heat.boost
    share = falling(first, heat.last, state.cooled)
    if heat.may_press and state.prices[0].stuck:
        share = (share if state.found_feasible else _SEEKING_HEAT) / heat.tight_factor
    return int(min(share * heat.unit, HOTTEST))


def _cooled_share(state: RunState) -> float:
    return float((state.fraction - state.since) / max(1 - state.since, 1e-9))


def set_dials(rows: slice, words: Ints) -> None:
    state = RunState.from_buffer(words.data)
    state.cooled = _cooled_share(state)
    if state.heat.unit:
        state.heat.ticks = _temperature(state)
    for price in state.prices:
        price.ticks = max(1, int(price.value))
    random = Random(state.seed).fork(state.generation)
    state.seeds[:] = [random.fork(purpose).state for purpose in range(SEEDS)]
    sources = state.heat.ticks, state.cooled, state.generation, state.schedule.due
    for dial in state.dials:
        dial.value = int(min(dial.offset + dial.factor * sources[dial.source], _HIGHEST_DIAL))


def _generations_for(state: RunState) -> float:
    done = state.generation - 1
    steps = state.steps if done else state.usual_steps
    needed = float(state.most_steps) * max(done, 1) / max(steps, 1)
    whole = int(min(needed, _HIGHEST_DIAL))
    return float(whole + (whole < needed))


def _fraction_of(state: RunState) -> float:
    now, fractions = float(state.generation), [state.elapsed]
    if state.generations:
        fractions.append(now / state.generations)
    if state.most_steps:
        fractions.append(now / _generations_for(state))
    return float(min(max(fractions), 1.0))


def begin_generation(rows: slice, words: Ints) -> None:
    state = RunState.from_buffer(words.data)
    schedule = state.schedule
    state.active, schedule.due = not (state.paused or state.looping), False
    if not state.active:
        return
    state.generation += 1
    state.elapsed += state.pace
    state.fraction = _fraction_of(state)
    earlier, schedule.passed = schedule.passed, int(_cooled_share(state) * schedule.times)
    schedule.due = (
        state.generation % schedule.interval == 0
        if schedule.interval
        else schedule.passed > earlier
    )
    set_dials(rows, words)


def end_generation(rows: slice, words: Ints) -> None:
    state = RunState.from_buffer(words.data)
    cost = state.champion[COST] if state.found_feasible else NEVER
    state.marks[state.generation % MARKS] = cost, state.steps
    if state.generation >= state.pause_at or 0 < state.most_steps <= state.steps:
        state.paused = True


def adapt_price(
    rows: slice, words: Ints, which: int, counts: Ints, chains: int, stride: int, tries: int
) -> None:
    state, counted = RunState.from_buffer(words.data), counts[: chains * stride : stride]
    price, found, share = state.prices[which], state.found_feasible, float(counted.sum()) / tries
    counted[:] = 0
    explores = found and state.cooled < price.explores_until
    if share >= (_EXPLORING_SHARE if explores else price.wanted_share):
        price.value = max(
            price.value / (STEEP_RISE if explores and share == 1 else GENTLE_RISE), 1.0
        )
    elif price.value >= HEAVIEST_WEIGHT:
        if not price.stuck:
            state.call_host()
        price.value, price.stuck = price.usual, True
    else:
        rise = GENTLE_RISE if found and share else STEEP_RISE
        if not found and price.value < price.outbidding:
            rise = LEAP
        price.value = min(price.value * rise, HEAVIEST_WEIGHT)


def note_stagnation(
    rows: slice, words: Ints, score: Ints, patience: int, patience_if_infeasible: int
) -> None:
    state = RunState.from_buffer(words.data)
    seen, now = state.stagnation, (int(score[VIOLATION]), int(score[COST]))
    seen.generations += 1
    if now < (seen.violation, seen.cost):
        state.stagnation = *now, 0
    if seen.generations >= (patience if state.found_feasible else patience_if_infeasible):
        state.call_host()


def call_host_from(rows: slice, words: Ints, value: Ints, limit: int) -> None:
    if value[0] >= limit:
        RunState.from_buffer(words.data).call_host()
