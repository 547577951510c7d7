// Sorting by a whole warp.

#pragma once

#include "score.cuh"

// A bitonic network, in the form that needs no padding.
DEVICE void sort_network(u64* entries, i32 count) {
  for (i32 width = 2; width / 2 < count; width *= 2)
    for (i32 flip = width - 1, half = width / 2; half > 0; flip = half /= 2) {
      FOR_LANES(low, count) {
        i32 high = low ^ flip;
        if (low < high && high < count && entries[high] < entries[low])
          exchange(entries[low], entries[high]);
      }
      sync();
    }
}
