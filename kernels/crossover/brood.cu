// A brood is many children of one stock. Each improves the routes around one customer, and keeps
// what it changed as a patch. Then, in rounds, the patches bid for their routes, and those that win
// them all are merged into the stock together. Child `row` belongs to stock `row % stocks`.

#define PAGED IS_LARGE

#include "../core/tally.cuh"
#include "../step/stay.cuh"
#include "patch.cuh"

// One warp: the scratch memory that a child takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes, i32 room) {
  Arena arena = {(u8*)bytes, 0};
  Excerpt excerpt = Excerpt::carve(p, arena, room);
  Stays::carve(p, arena, excerpt.plan, {}, {}, 1);
  if (leader()) bytes[0] = arena.used;
}

// Runs steps `first_step` to `end_step`, and counts those that start feasible. A child's whole
// state is its patch, so its steps may be cut into launches, between any stays, with the same
// result.
KERNEL grow(i32 row, const Problem& p, Scratch scratch, const i32* links, const i64* stock_scores,
            i32* edits, i32* sizes, i64* changes, i32* waiting, i64* tally, i32 stocks, i32 room,
            const i64* pressures, i32 pressed_plans, i32 first_step, i32 end_step, i32 focus,
            i32 mean_removed, i32 stay, i64 temperature, i64 cooling, i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Excerpt excerpt = Excerpt::carve(p, arena, room);
  Plan& plan = excerpt.plan;
  Penalty penalty = Penalty::of(weight);
  Random chain = Random{seed}.fork(row);
  Aim aim = {part_of(chain.at(0), p.customers), focus, mean_removed};
  Stays stays = Stays::carve(p, arena, plan, penalty, aim, stay);
  if (leader()) plan.lists->pressures = pressures_of(p, pressures, pressed_plans, row);

  if (PAGED)
    excerpt.load_around(p, links_of(p, links, row % stocks), aim.centre, chain);
  else
    excerpt.load_all(p, links_of(p, links, row % stocks));
  Score score = load_score(stock_scores, row % stocks), terms = survey(p, plan);
  if (first_step > 0) {
    Patch::of(edits, sizes, room, row).apply(p, plan);
    score = score + load_score(changes, row), terms = survey(p, plan);
  }
  Standing standing = {score - terms, terms};
  i32 feasible = 0;
  for (i32 step = first_step; step < end_step; ++step) {
    feasible += standing.total().violation == 0;
    stays.take(step, chain.fork(step), temperature - step * cooling, false, standing);
  }

  sync();
  i32 size =
      write_patch(p, excerpt, links_of(p, links, row % stocks), (Edit*)edits + (i64)row * room);
  if (leader()) {
    Score change = standing.total() - load_score(stock_scores, row % stocks);
    store_score(changes, row, change);
    sizes[row] = size;
    waiting[row] = penalty.energy(change) != 0;
    add_shared(tally + FEASIBLE_STEPS, feasible);
  }
}

// Higher in each later round, so that old bids need no clearing, and then for a better patch.
HOT i64 ticket(i64 round, i32 rank) { return round << 32 | (NO_INDEX - rank); }

// A patch goes on bidding while it fits the stock, still changes its score, and the harm that it
// did not do alone is within an annealing threshold.
KERNEL bid(i32 rank, const Problem& p, Scratch scratch, const i32* links, const i32* edits,
           const i32* sizes, const i64* changes, const i32* ranking, i32* waiting, i64* bids,
           i32 stocks, i32 room, i64 round, i64 temperature, i64 weight, u64 seed) {
  i32 child = ranking[rank];
  if (!waiting[child]) return;
  const Link* stock = links_of(p, links, child % stocks);
  Patch patch = Patch::of(edits, sizes, room, child);
  bool wanted = patch.fits(p, stock, room);
  if (wanted) {
    Arena arena = {scratch, 0};
    Excerpt excerpt = Excerpt::carve(p, arena, room);
    if (HAS_TERMS)
      excerpt.load_all(p, stock);
    else
      patch.load_routes(p, excerpt, stock);
    Standing standing = {{}, survey(p, excerpt.plan)};
    Score before = standing.total();
    patch.apply(p, excerpt.plan);
    Penalty penalty = Penalty::of(weight);
    Random random = Random{seed}.fork(child);
    i64 alone = greatest<i64>(penalty.energy(load_score(changes, child)), 0);
    wanted = is_allowed(p, excerpt.plan) &&
             judge_step(p, excerpt.plan, penalty, alone + draw_threshold(p, random, temperature),
                        standing);
    wanted = wanted && penalty.energy(standing.total() - before) != 0;
  }
  sync();
  if (leader()) waiting[child] = wanted;
  FOR_LANES(nth, wanted ? patch.size : 0) {
    if (i32 slot = patch.edits[nth].claim(p); slot != UNROUTED)
      max_shared(bids + (i64)(child % stocks) * p.slots + slot, ticket(round, rank));
  }
}

// Writes a patch that has won all its routes into the stock's links and keys. Winners share no
// route. The stock's score follows, apart from its terms.
KERNEL merge(i32 rank, const Problem& p, Scratch scratch, i32* links, u32* stock_keys,
             i64* stock_scores, const i32* edits, const i32* sizes, const i32* ranking,
             i32* waiting, const i64* bids, i64* tally, i32 stocks, i32 room, i64 round,
             i64 weight) {
  i32 child = ranking[rank];
  if (!waiting[child]) return;
  i64 own = child % stocks;
  Patch patch = Patch::of(edits, sizes, room, child);
  bool outbid = false;
  FOR_LANES(nth, patch.size) {
    i32 slot = patch.edits[nth].claim(p);
    outbid |= slot != UNROUTED && bids[own * p.slots + slot] != ticket(round, rank);
  }
  if (warp_any(outbid)) return;

  Arena arena = {scratch, 0};
  Excerpt excerpt = Excerpt::carve(p, arena, room);
  Link* stock = links_of(p, links, own);
  u32* keys = stock_keys + own * p.dimension;
  patch.load_routes(p, excerpt, stock);
  patch.apply(p, excerpt.plan);
  FOR_LANES(nth, excerpt.count) {
    i32 slot = excerpt.slots[nth];
    store_route(p, excerpt.plan, slot, stock);
    encode_route(p, excerpt.plan, slot, keys);
    max_shared(tally + LONGEST_ROUTE, excerpt.plan.routes[slot].trip.stops);
  }
#if HAS_PATTERNS
  FOR_LANES(nth, patch.size) {
    const Edit& edit = patch.edits[nth];
    if (edit.pattern != SAME_PATTERN && edit.node < p.customers)
      encode_pattern(p, keys, edit.node, edit.pattern);
    if (edit.slot != UNROUTED) continue;
    stock[edit.node] = unrouted_link(edit.node);
    keys[edit.node] = 0;
    if (HAS_TEAMS) keys[p.team_keys + edit.node] = 0;
    if (HAS_RELOADS) keys[p.reload_keys + edit.node] = 0;
  }
#endif
  Score change = excerpt.plan.step_change();
  if (leader()) {
    add_shared(stock_scores + 3 * own, change.cost);
    add_shared(stock_scores + 3 * own + 1, change.violation);
    count_tries(tally, MERGES, 1, Penalty::of(weight).energy(change) < 0);
    waiting[child] = false;
  }
}
