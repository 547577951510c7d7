// Makes stocks of rows of keys: as they are, or with other rows' patches added.

#include "../core/tally.cuh"
#include "patch.cuh"

// A patch that is kept for other rows to add. Longer ones would seldom fit.
struct PooledPatch {
  static constexpr i32 MOST_EDITS = 63;
  i32 size, owner, unused[5];  // as long as an edit
  Edit edits[MOST_EDITS];
};

// The warp calls this. It writes a whole plan as a stock: its links, keys and score.
HOT void publish(const Problem& p, const Plan& plan, const Score& score, i64 row, i32* links,
                 u32* keys, i64* scores, i64* tally) {
  sync();
  store_plan(p, plan, links_of(p, links, row));
  encode(p, plan, keys + row * p.dimension);
  i32 longest = 0;
  FOR_LANES(slot, p.slots) longest = greatest(longest, plan.routes[slot].trip.stops);
  longest = warp_max(longest);
  if (leader()) {
    store_score(scores, row, score);
    max_shared(tally + LONGEST_ROUTE, longest);
  }
}

KERNEL plant(i32 row, const Problem& p, Scratch scratch, u32* stock_keys, i64* stock_scores,
             i32* links, i64* tally) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  decode(p, plan, stock_keys + (i64)row * p.dimension);
  Score score = route_total(p, plan) + survey(p, plan);
  publish(p, plan, score, row, links, stock_keys, stock_scores, tally);
}

// Copies a generation's patches into its part of the ring, best first.
KERNEL pool_patches(i32 rank, const i32* edits, const i32* sizes, const i32* ranking,
                    const i32* waiting, i32* pool, i32 room, i32 population, i32 ages,
                    i64 generation) {
  i32 owner = ranking[rank];
  Patch patch = Patch::of(edits, sizes, room, owner);
  PooledPatch& kept = ((PooledPatch*)pool)[generation % ages * population + rank];
  i32 size = waiting[owner] && patch.size <= PooledPatch::MOST_EDITS ? patch.size : 0;
  if (leader()) kept.size = size, kept.owner = owner;
  FOR_LANES(nth, size) kept.edits[nth] = patch.edits[nth];
}

// Which patches of one generation a row has drawn. Chances are out of 2^32.
struct Draw {
  Random random;
  i32 row, tribes;
  i64 own, others;

  // The warp calls this: the tribe's first rank from `from` on that is drawn and fits, or `count`.
  HOT i32 next(const Problem& p, const Plan& plan, const PooledPatch* pool, i32 from,
               i32 count) const {
    for (; from < count; from += LANES * tribes) {
      i32 rank = from + lane() * tribes;
      bool fits = rank < count && pool[rank].size > 0 &&
                  random.at(rank) < (pool[rank].owner == row ? own : others);
      if (fits) {
        Patch patch = {pool[rank].edits, pool[rank].size};
        for (i32 nth = 0; fits && nth < patch.size; ++nth) fits = patch.admits(p, plan.nodes, nth);
      }
      if (warp_any(fits)) return warp_min(fits ? rank : NO_INDEX);
    }
    return count;
  }
};

// Adds up to `most` of its tribe's patches from the last `ages` generations to a row, each if
// annealing accepts it. The pool is a ring of generations. With each generation of age, a drawn
// patch stays drawn with the chance `lasting`.
KERNEL add_patches(i32 row, const Problem& p, Scratch scratch, u32* stock_keys, i64* stock_scores,
                   i32* links, i64* tally, const i32* pool, i32 population, i32 tribes, i32 ages,
                   i64 generation, i64 own, i64 others, i64 lasting, i32 most, i64 temperature,
                   i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Penalty penalty = Penalty::of(weight);
  Random stream = Random{seed}.fork(row), random = stream.fork(generation);
  decode(p, plan, stock_keys + (i64)row * p.dimension);
  Standing standing = {route_total(p, plan), survey(p, plan)};
  i32 tries = 0, gains = 0;
  for (i64 born = generation - 1; born >= greatest<i64>(generation - ages, 1); --born) {
    const PooledPatch* patches = (const PooledPatch*)pool + born % ages * population;
    Draw draw = {stream.fork(born).fork(0), row, tribes, own, others};
    for (i32 rank = row % tribes; most > 0; rank += tribes) {
      rank = draw.next(p, plan, patches, rank, population);
      if (rank >= population) break;
      Score before = standing.total();
      Patch{patches[rank].edits, patches[rank].size}.apply(p, plan);
      i64 threshold = draw_threshold(p, random, temperature);
      if (is_allowed(p, plan) && judge_step(p, plan, penalty, threshold, standing))
        most -= 1;
      else
        plan.toggle_step(p);
      tries += 1, gains += penalty.energy(standing.total() - before) < 0;
    }
    own = own * (lasting >> 16) >> 16, others = others * (lasting >> 16) >> 16;
  }
  publish(p, plan, standing.total(), row, links, stock_keys, stock_scores, tally);
  if (leader()) count_tries(tally, ADDITIONS, tries, gains);
}
