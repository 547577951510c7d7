// Where a search is stuck among infeasible plans, each slot has a price of its own on top of the
// penalty. It rises while the slot's route breaks a rule, until the excess is driven out.

#pragma once

#include "../core/score.cuh"

// Those of a row's plan, or null while no plans are under pressure.
HOT const i64* pressures_of(const Problem& p, const i64* pressures, i32 plans, i32 row) {
  return plans ? pressures + (i64)(row % plans) * p.slots : nullptr;
}

// A broken route counts for much as such, so that the excess gathers in few. The cap rules out
// overflow.
HOT i64 pressed(i64 violation) {
  return violation > 0 ? least(violation, 8 * BREACH) + BREACH / 4 : 0;
}

HOT i64 pressure_price(i64 pressure, i64 violation_before, i64 violation_after) {
  return pressure * (pressed(violation_after) - pressed(violation_before));
}
