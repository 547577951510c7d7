// Whole rows of keys.

#pragma once

#include "warp.cuh"

DEVICE void copy_row(u32* target, const u32* source, i32 dimension) {
  FOR_LANES(gene, dimension) target[gene] = source[gene];
}
