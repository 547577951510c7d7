// What every algorithm does to a population: start it, rank it, replace rows and keep the best.

#include "../core/random.cuh"
#include "../core/rows.cuh"
#include "../core/score.cuh"
#include "../core/tally.cuh"
#include "state.cuh"

// The first `guided` rows start as `guide`, and the others at random.
KERNEL initialise(i32 row, u32* keys, const u32* guide, i32 guided, i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  u32* own = keys + (i64)row * dimension;
  FOR_LANES(gene, dimension) own[gene] = row < guided ? guide[gene] : random.at(gene);
}

// Lists the rows in `ranking`, best first. Rows and ranks are dealt out to the tribes in turn, and
// each tribe is ranked apart.
KERNEL rank_rows(i32 row, const i64* scores, i32* ranking, i32 population, i64 weight, i32 tribes) {
  Penalty penalty = Penalty::of(weight);
  Score own = load_score(scores, row);
  i32 ahead = 0, tribe = row % tribes;
  FOR_LANES(member, (population - tribe + tribes - 1) / tribes) {
    i32 other = member * tribes + tribe;
    Score score = load_score(scores, other);
    ahead += other < row ? !penalty.prefers(own, score) : penalty.prefers(score, own);
  }
  ahead = warp_sum(ahead);
  if (leader()) ranking[ahead * tribes + tribe] = row;
}

// A trial takes the place of its row unless it is worse by more than a random share of `tolerance`.
// If `strict`, it must be better.
KERNEL replace(i32 row, u32* keys, i64* scores, const u32* trials, const i64* trial_scores,
               i64* tally, i32 dimension, i64 tolerance, i32 strict, i64 weight, u64 seed) {
  Penalty penalty = Penalty::of(weight);
  Score own = load_score(scores, row), trial = load_score(trial_scores, row);
  if (leader()) count_tries(tally, TRIALS, 1, penalty.prefers(trial, own));
  own.cost += (tolerance >> 16) * (Random{seed}.at(row) >> 16);
  if (strict ? !penalty.prefers(trial, own) : penalty.prefers(own, trial)) return;
  sync();
  copy_row(keys + (i64)row * dimension, trials + (i64)row * dimension, dimension);
  if (leader()) store_score(scores, row, trial);
}

// Each rank from `survivors` on becomes a copy of a survivor.
KERNEL cull(i32 rank, u32* keys, i64* scores, const i32* ranking, i32 survivors, i32 dimension) {
  if (rank < survivors) return;
  i64 loser = ranking[rank], winner = ranking[rank % survivors];
  copy_row(keys + loser * dimension, keys + winner * dimension, dimension);
  if (leader()) store_score(scores, loser, load_score(scores, winner));
}

KERNEL copy_rows(i32 row, u32* keys, const u32* sources, i32 dimension) {
  copy_row(keys + (i64)row * dimension, sources + (i64)row * dimension, dimension);
}

// One warp: the best row becomes the champion if it beats it. The work that made the rows is added
// to the run's state.
KERNEL keep_best(i32 row, const u32* keys, const i64* scores, u32* champion, i64* champion_score,
                 i32 population, i32 dimension, i64* words, i64 evaluations, i64 steps) {
  RunState& state = state_in(words);
  if (leader()) state.evaluations += evaluations, state.steps += steps;
  Score best = load_score(champion_score, 0);
  i32 winner = NO_INDEX;
  FOR_LANES(other, population) {
    Score score = load_score(scores, other);
    if (beats(score, best)) best = score, winner = other;
  }
  bool leads = best.violation == warp_min(best.violation);
  i64 cost = warp_min(leads ? best.cost : NEVER);
  winner = warp_min(leads && best.cost == cost ? winner : NO_INDEX);
  if (winner == NO_INDEX) return;
  sync();
  copy_row(champion, keys + (i64)winner * dimension, dimension);
  if (leader()) store_score(champion_score, 0, load_score(scores, winner));
}
