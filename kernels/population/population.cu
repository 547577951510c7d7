// What every algorithm does to a population: start it, rank it, replace rows and keep the best.

#include "../random.cuh"
#include "../rows.cuh"
#include "../score.cuh"

// The first `guided` rows start as `guide`, and the others at random.
KERNEL initialise(i32 row, u32* keys, const u32* guide, i32 guided, i32 dimension, u64 seed) {
  Random random = Random{seed}.fork(row);
  u32* own = keys + (i64)row * dimension;
  FOR_LANES(gene, dimension) own[gene] = row < guided ? guide[gene] : random.at(gene);
}

// Lists the rows in `ranking`, best first.
KERNEL rank_rows(i32 row, const i64* scores, i32* ranking, i32 population, i64 weight) {
  Penalty penalty = Penalty::of(weight);
  Score own = load_score(scores, row);
  i32 ahead = 0;
  FOR_LANES(other, population) {
    Score score = load_score(scores, other);
    ahead += other < row ? !penalty.prefers(own, score) : penalty.prefers(score, own);
  }
  ahead = warp_sum(ahead);
  if (leader()) ranking[ahead] = row;
}

// A trial takes the place of its row unless it is worse.
KERNEL replace(i32 row, u32* keys, i64* scores, const u32* trials, const i64* trial_scores,
               i32 dimension, i64 weight) {
  Score trial = load_score(trial_scores, row);
  if (Penalty::of(weight).prefers(load_score(scores, row), trial)) return;
  sync();
  copy_row(keys + (i64)row * dimension, trials + (i64)row * dimension, dimension);
  if (leader()) store_score(scores, row, trial);
}

// Each rank from `survivors` on starts again as a survivor's child: the survivor's keys, with a run
// of `span` from its trial. A whole trial would undo more than improvement could mend.
KERNEL cull(i32 rank, u32* keys, const u32* trials, const i32* ranking, i32 survivors, i32 span,
            i32 dimension, u64 seed) {
  if (rank < survivors) return;
  i64 loser = (i64)ranking[rank] * dimension, winner = (i64)ranking[rank % survivors] * dimension;
  i32 first = Random{seed}.fork(rank).below(dimension);
  FOR_LANES(gene, dimension) {
    bool varied = first <= gene && gene - first < span;
    keys[loser + gene] = varied ? trials[winner + gene] : keys[winner + gene];
  }
}

// One warp: the best row becomes the champion if it beats it.
KERNEL keep_best(i32 row, const u32* keys, const i64* scores, u32* champion, i64* champion_score,
                 i32 population, i32 dimension) {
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

// One warp: moves the sum of the rows' counts into `total`.
KERNEL collect_counts(i32 row, i64* counts, i64* total, i32 population) {
  i64 sum = 0;
  FOR_LANES(other, population) {
    sum += counts[other];
    counts[other] = 0;
  }
  sum = warp_sum(sum);
  if (leader()) total[0] = sum;
}
