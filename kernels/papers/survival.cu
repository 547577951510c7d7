// Survival of the best of parents and children.

#include "../core/score.cuh"

// Copies the scores, making a row that only repeats an earlier one's score rank last.
KERNEL demote_repeats(i32 row, const i64* scores, i64* demoted) {
  Score own = load_score(scores, row);
  bool repeats = false;
  FOR_LANES(other, row) {
    Score score = load_score(scores, other);
    repeats |= score.cost == own.cost && score.violation == own.violation;
  }
  if (warp_any(repeats)) own.violation = NEVER;
  if (leader()) store_score(demoted, row, own);
}

// Copies rows in the order of `ranking`.
KERNEL gather(i32 rank, const u32* keys, const i64* scores, const i32* ranking, u32* new_keys,
              i64* new_scores, i32 dimension) {
  i64 row = ranking[rank];
  FOR_LANES(gene, dimension) new_keys[(i64)rank * dimension + gene] = keys[row * dimension + gene];
  if (leader()) store_score(new_scores, rank, load_score(scores, row));
}
