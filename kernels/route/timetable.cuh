// Chooses a route's departure and breaks, where no summary holds what they do, by trying timings.

#pragma once

#include "timing.cuh"

#if REDRIVES

template <class Course>
struct Timetable {
  const Problem& p;
  Trip& trip;
  const Course& course;
  Score best = {NEVER, NEVER, 0};
  i64 best_postponement = 0;
  bool best_is_eager = false, tries_eager = false;
  // As the last timing found them.
  i64 most_postponement = 0, next_delay = 0;

  // Keeps it if it is better, or as good and shorter.
  COLD void attempt(i64 postponement, bool is_eager) {
    Timing timing = {p, trip, is_eager};
    timing.run(course, postponement);
    tries_eager |= timing.passed_a_wait;
    Score score = trip_score(p, timing.trip);
    bool is_worse = beats(best, score);
    if (beats(score, best) || (!is_worse && timing.trip.duration() < trip.duration()))
      best = score, trip = timing.trip, best_postponement = postponement, best_is_eager = is_eager;
#if CHOOSES_DEPARTURE
    most_postponement =
        least(p.start_slack[trip.type], postponement + timing.outlook.most) - p.time_tolerance;
    bool is_past_best = DELAY_IS_CONVEX && is_worse;
    next_delay = is_past_best ? 0 : timing.next_delay(most_postponement - postponement);
#endif
  }

  // From the earliest departure on, each at which something begins to count.
  HOT void sweep(bool is_eager) {
    i64 postponement = 0;
    ROLLED for (i32 count = 1;; ++count) {
      attempt(postponement, is_eager);
      if (next_delay <= 0 || postponement >= most_postponement) return;
      bool strides = (HAS_BREAKS || TIMES_LEGS) && count >= CLOSE_TIMINGS;
      postponement += greatest(next_delay, strides * (most_postponement / STRIDES + 1));
      postponement = least(postponement, most_postponement);
    }
  }

#if SEEKS_DEPARTURE
  // A user's rule does not tell where it begins to count, so this tries a grid and then closes in.
  // The strides are round numbers of the instance's unit, as its times often are.
  HOT void seek() {
    i64 most = most_postponement, stride = p.longest_stride;
    if (most <= 0) return;
    while (stride > 1 && stride > most / STRIDES) stride /= 2;
    ROLLED for (i64 next = stride; next < most + stride; next += stride)
        attempt(least(next, most), best_is_eager);
    ROLLED for (i32 halving = 0; halving < HALVINGS; ++halving) {
      i64 middle = best_postponement;
      stride /= 2;
      ROLLED for (i32 side = -1; side <= 1; side += 2)
          attempt(clamp<i64>(middle + side * stride, 0, most), best_is_eager);
    }
  }
#endif
};

// Sets the clock of `trip`, whose sums are those of `course`, by its best timing.
template <class Course>
COLD Score time_route(const Problem& p, Trip& trip, const Course& course,
                      i64* break_starts = nullptr) {
  Timetable<Course> table = {p, trip, course};
  ROLLED for (i32 is_eager = 0; is_eager <= table.tries_eager; ++is_eager) table.sweep(is_eager);
#if SEEKS_DEPARTURE
  table.seek();
#endif
  if (break_starts)
    Timing{p, trip, table.best_is_eager, break_starts}.run(course, table.best_postponement);
  return table.best;
}

#endif
