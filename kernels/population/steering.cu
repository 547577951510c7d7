// Moves a run's state on, so that its generations need not wait for the host. Each kernel is one
// warp. Only operations that IEEE 754 rounds exactly are used, so no power is taken.

#include "../core/random.cuh"
#include "state.cuh"

constexpr f64 HOTTEST = 1ll << 52, HEAVIEST_WEIGHT = 1ll << 37, HIGHEST_DIAL = 1ll << 56;
constexpr f64 SEEKING_HEAT = 0.7, EXPLORING_SHARE = 0.1;
constexpr f64 GENTLE_RISE = 1.1, STEEP_RISE = 1.3, LEAP = 4.0;

// From `first` to `last` geometrically, by the binary digits of the fraction.
HOT f64 falling(f64 first, f64 last, f64 fraction) {
  f64 ratio = last / first;
  for (i32 digit = 0; digit < 12; ++digit) {
    ratio = square_root(ratio), fraction *= 2;
    if (fraction >= 1) first *= ratio, fraction -= 1;
  }
  return first;
}

// By default it starts as hot as the run has steps to cool down from. Under pressure there is no
// cooling until a plan is feasible.
HOT i64 temperature(const RunState& state) {
  const Heat& heat = state.heat;
  f64 first = heat.first;
  if (first == 0) {
    f64 generations = state.generation > 1 && state.cooled ? state.generation / state.cooled : 1;
    first = least(1.5, 0.1 * square_root(generations * heat.steps_per_visit)) * heat.melt;
    first = greatest(heat.last, first) * heat.boost;
  }
  f64 share = falling(first, heat.last, state.cooled);
  if (heat.may_press && state.prices[0].stuck)
    share = (state.found_feasible() ? share : SEEKING_HEAT) / heat.tight_factor;
  return i64(least(share * heat.unit, HOTTEST));
}

HOT f64 cooled_share(const RunState& state) {
  return (state.fraction - state.since) / greatest(1 - state.since, 1e-9);
}

// The warp calls this: all that follows from the generation, the fraction and the prices.
HOT void derive(RunState& state) {
  if (leader()) {
    state.cooled = cooled_share(state);
    if (state.heat.unit) state.heat.ticks = temperature(state);
    for (Price& price : state.prices) price.ticks = greatest<i64>(1, i64(price.value));
  }
  sync();
  Random random = Random{state.seed}.fork(state.generation);
  FOR_LANES(purpose, SEEDS) state.seeds[purpose] = random.fork(purpose).state;
  FOR_LANES(nth, DIALS) {
    Dial& dial = state.dials[nth];
    f64 source = dial.source == TEMPERATURE  ? state.heat.ticks
                 : dial.source == COOLED     ? state.cooled
                 : dial.source == GENERATION ? state.generation
                                             : state.schedule.due;
    dial.value = i64(least(dial.offset + dial.factor * source, HIGHEST_DIAL));
  }
}

// After the host has changed the state.
KERNEL set_dials(i32 row, i64* words) { derive(state_in(words)); }

// That a budget of steps will take, at the pace so far.
HOT f64 generations_for(const RunState& state) {
  i64 done = state.generation - 1, steps = done ? state.steps : state.usual_steps;
  f64 needed = f64(state.most_steps) * greatest<i64>(done, 1) / greatest<i64>(steps, 1);
  i64 whole = i64(least(needed, HIGHEST_DIAL));
  return whole + (whole < needed);
}

// Of the run that will be done after the generation that has just been counted.
HOT f64 fraction_of(const RunState& state) {
  f64 now = state.generation, fraction = state.elapsed;
  if (state.generations) fraction = greatest(fraction, now / state.generations);
  if (state.most_steps) fraction = greatest(fraction, now / generations_for(state));
  return least(fraction, 1.0);
}

// Opens the gate of a run that neither waits for the host nor is still in a loop.
KERNEL begin_generation(i32 row, i64* words) {
  RunState& state = state_in(words);
  bool begins = !state.paused && !state.looping;
  Recurrence& schedule = state.schedule;
  if (leader()) state.active = begins, schedule.due = false;
  if (!begins) return;
  if (leader()) {
    state.generation += 1, state.elapsed += state.pace;
    state.fraction = fraction_of(state);
    i64 passed = i64(cooled_share(state) * schedule.times);
    schedule.due =
        schedule.interval ? state.generation % schedule.interval == 0 : passed > schedule.passed;
    schedule.passed = passed;
  }
  derive(state);
}

// Leaves a mark for the history, and pauses a run whose budget is spent.
KERNEL end_generation(i32 row, i64* words) {
  RunState& state = state_in(words);
  if (!leader()) return;
  i64 cost = state.found_feasible() ? state.champion.cost : NEVER;
  state.marks[state.generation % MARKS] = {cost, state.steps};
  if (state.generation >= state.pause_at) state.paused = true;
  if (state.most_steps && state.steps >= state.most_steps) state.paused = true;
}

// The price rises while too few steps are feasible and falls otherwise, so chains stay near the
// edge. Of `tries`, the feasible ones are counted in a word for each chain, `stride` apart, which
// it clears.
KERNEL adapt_price(i32 row, i64* words, i32 which, i64* counts, i32 chains, i32 stride, i64 tries) {
  RunState& state = state_in(words);
  i64 feasible = 0;
  FOR_LANES(nth, chains) feasible += counts[(i64)nth * stride], counts[(i64)nth * stride] = 0;
  f64 share = f64(warp_sum(feasible)) / tries;
  if (!leader()) return;
  Price& price = state.prices[which];
  // A search that explores is seldom feasible, and its price may fall steeply.
  bool found = state.found_feasible(), explores = found && state.cooled < price.explores_until;
  if (share >= (explores ? EXPLORING_SHARE : price.wanted_share)) {
    price.value = greatest(price.value / (explores && share == 1 ? STEEP_RISE : GENTLE_RISE), 1.0);
  } else if (price.value >= HEAVIEST_WEIGHT) {
    // So high a price forbids every detour through worse plans.
    if (!price.stuck) state.call_host();
    price.value = price.usual, price.stuck = true;
  } else {
    f64 rise = found && share ? GENTLE_RISE : STEEP_RISE;
    // Breaking a rule may still cost less than leaving someone out.
    if (!found && price.value < price.outbidding) rise = LEAP;
    price.value = least(price.value * rise, HEAVIEST_WEIGHT);
  }
}

// Counts the generations since `score` last fell, and calls the host once patience is at an end.
KERNEL note_stagnation(i32 row, i64* words, const i64* score, i64 patience,
                       i64 patience_if_infeasible) {
  RunState& state = state_in(words);
  if (!leader()) return;
  Plateau& seen = state.stagnation;
  Score now = load_score(score, 0);
  seen.generations += 1;
  if (now.violation != seen.violation ? now.violation < seen.violation : now.cost < seen.cost)
    seen = {now.violation, now.cost, 0};
  if (seen.generations >= (state.found_feasible() ? patience : patience_if_infeasible))
    state.call_host();
}

KERNEL call_host_from(i32 row, i64* words, const i64* value, i64 limit) {
  RunState& state = state_in(words);
  if (leader() && *value >= limit) state.call_host();
}
