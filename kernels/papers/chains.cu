// Simulated annealing and local search, by small moves. `moves` has a SmallMove to a row, and
// partners are the first `reach` ranks. Steps may be cut into any launches with the same result.

#include "swaps.cuh"
#include "walk.cuh"

struct Chain {
  i64 temperature, rejections, feasible_steps;
};

// Random moves, until a chain has had `most_rejections` that failed or changed nothing. Each worse
// plan accepted multiplies its temperature by `cooling`. Records are kept as `improve` keeps them.
KERNEL anneal(i32 row, const Problem& p, Scratch scratch, u32* keys, i64* scores, u32* records,
              i64* record_scores, const i64* champion_score, i64* chains, const i32* moves,
              i32 move_count, i32 reach, i32 first_step, i32 end_step, i32 first_watched,
              u64 cooling, i64 most_rejections, i64 weight, u64 seed) {
  Penalty penalty = Penalty::of(weight);
  Random stream = Random{seed}.fork(row);
  Chain chain = ((Chain*)chains)[row];
  Score record = load_score(record_scores, row);
  if (beats(load_score(champion_score, 0), record)) record = load_score(champion_score, 0);
  bool unsaved = false;  // the plan is the record, and is written out only when it is left
  Walk walk;
  walk.load(p, scratch, keys + (i64)row * p.dimension);
  walk.price(p);
  auto save_record = [&] {
    walk.store(p, records + (i64)row * p.dimension);
    if (leader()) store_score(record_scores, row, record);
  };

  for (i32 step = first_step; step < end_step && chain.rejections < most_rejections; ++step) {
    Random random = stream.fork(step);
    i64 threshold = draw_threshold(p, random, chain.temperature);
    SmallMove move = ((const SmallMove*)moves)[random.below(move_count)];
    i32 visit = random.below(p.visits), rank = random.below(reach);
    Score old = walk.score;
    chain.feasible_steps += old.violation == 0;
    Outcome outcome = walk.attempt(p, move, visit, rank, random, penalty, threshold);
    if (outcome == NOT_APPLICABLE) continue;
    if (penalty.prefers(old, walk.score))
      chain.temperature = times(chain.temperature, cooling);
    else
      chain.rejections += !penalty.prefers(walk.score, old);
    if (outcome == REJECTED) continue;

    bool is_record = step >= first_watched && !beats(record, walk.score);
    if (unsaved && !is_record) {
      walk.toggle(p);
      save_record();
      walk.toggle(p);
    }
    unsaved = is_record;
    if (is_record) record = walk.score;
  }

  if (unsaved) save_record();
  walk.store(p, keys + (i64)row * p.dimension);
  if (leader()) {
    store_score(scores, row, walk.score);
    ((Chain*)chains)[row] = chain;
  }
}

HOT bool is_within(const Problem& p, i32 visit, i32 rank, i64 radius) {
  i32 customer = customer_of(p, visit);
  i32 partner = p.neighbours[(i64)customer * p.neighbour_count + rank];
  return rank > 0 && distance(p, customer, partner) <= radius;
}

// Part of a sweep that tries every move of every visit with every partner, and keeps each gain.
// It works on the rows listed in `chosen`, and counts each one's gains. Unless `radius` is NEVER, a
// partner is a visit no farther away than that. With `one_visit`, only a random one is moved.
KERNEL descend(i32 nth, const Problem& p, Scratch scratch, u32* keys, i64* scores,
               const i32* chosen, i64* gains, const i32* moves, i32 move_count, i32 reach,
               i64 radius, i32 one_visit, i64 first_step, i64 end_step, i64 weight, u64 seed) {
  i64 row = chosen[nth], gained = 0;
  if (row == NO_ROW) return;
  Penalty penalty = Penalty::of(weight);
  Random stream = Random{seed}.fork(row);
  Walk walk;
  walk.load(p, scratch, keys + row * p.dimension);
  walk.price(p);
  i64 offset = one_visit ? (i64)Random{seed}.below(p.visits) * reach * move_count : 0;
  for (i64 step = offset + first_step; step < offset + end_step; ++step) {
    SmallMove move = ((const SmallMove*)moves)[step % move_count];
    i32 rank = step / move_count % reach, visit = step / move_count / reach;
    if (radius != NEVER && !is_within(p, visit, rank, radius)) continue;
    gained += walk.attempt(p, move, visit, rank, stream.fork(step), penalty, -1) == ACCEPTED;
  }
  walk.store(p, keys + row * p.dimension);
  if (leader()) {
    store_score(scores, row, walk.score);
    gains[nth] += gained;
  }
}

// The best swap within each route. A step for each visit prices its swaps with the later stops of
// its route. A step for each slot then makes the route's best, if it still gains. `offers` holds a
// Swap for each slot of each row in `chosen`, and `gains` counts.
KERNEL swap_best(i32 nth, const Problem& p, Scratch scratch, u32* keys, i64* scores,
                 const i32* chosen, i64* gains, i64* offers, i32 first_step, i32 end_step) {
  i64 row = chosen[nth], gained = 0;
  if (row == NO_ROW) return;
  Swap* best = (Swap*)offers + (i64)nth * p.slots;
  FOR_LANES(slot, first_step ? 0 : p.slots) best[slot] = {};
  Walk walk;
  walk.load(p, scratch, keys + row * p.dimension);
  walk.price(p);
  const Plan& plan = walk.plan;
  for (i32 visit = first_step; visit < least(end_step, p.visits); ++visit) {
    i32 slot = plan.nodes[visit].slot;
    if (slot == UNROUTED) continue;
    for (i32 later = plan.nodes[visit].next; later < p.visits; later = plan.nodes[later].next) {
      Score change = try_swap(p, walk, visit, later);
      if (leader() && is_lower(change, best[slot].change)) best[slot] = {change, visit, later};
      walk.toggle(p);
    }
  }
  for (i32 slot = greatest(first_step - p.visits, 0); slot < end_step - p.visits; ++slot) {
    if (best[slot].first == best[slot].second) continue;
    Score change = try_swap(p, walk, best[slot].first, best[slot].second);
    if (is_lower(change, {})) {
      walk.route_sum = walk.route_sum + plan.step_change();
      walk.score = walk.score + change;
      ++gained;
    } else {
      walk.toggle(p);
    }
  }
  walk.store(p, keys + row * p.dimension);
  if (leader()) {
    store_score(scores, row, walk.score);
    gains[nth] += gained;
  }
}
