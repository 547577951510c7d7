// A trip's items must lie side by side on its floor. Area is the cheap test. Packing is the dear
// one, so it is run on the cheapest insertion only, and its verdicts are shared by all rows.

#pragma once

#include "../loading/stowage.cuh"
#include "../plan/term.cuh"

struct Cargo {
  i64 area;
  u64 hash;     // of the set of items
  i32 misfit;   // 1 if no packing was found
  i32 seen;     // the route's stamp when these were worked out
  i32 refused;  // the visit last found not to fit in
  bool forced;  // the step has put in such a visit
};

struct Loading : Term<Loading> {
  static constexpr i32 UNTESTED = -1;

  Cargo* cargoes;
  Stowage stowage;
  bool fits, standing_fits;  // every route's items do
  bool trusts_room;          // a load that leaves much room is not tested until the step is judged

  HOT void carve(const Problem& p, Arena& arena) {
    cargoes = arena.take<Cargo>(p.slots);
    stowage.carve(p, arena);
  }

  HOT static bool has_floor(const Problem& p, i32 type) { return p.floor_width[type] >= 0; }

  // The presets that allow no skylines move one stop at a time, so they need a slope to follow.
  HOT static i64 violation(const Problem& p, i32 type, i64 area, bool misfit) {
    if (p.skylines == 0 && (misfit || area > p.floor_area[type]))
      return overload(greatest<i64>(area - p.roomy_area[type], 1), p.area_shift);
    if (area > p.floor_area[type]) return BREACH + ((area - p.floor_area[type]) >> p.area_shift);
    return misfit ? BREACH : 0;
  }

  // Of the trip that starts with `visit`, which moves on to the start of the next.
  DEVICE static Cargo weigh_trip(const Problem& p, const Routes& plan, i32 slot, i32& visit) {
    Cargo cargo = {0, 0, 0, plan.routes[slot].stamp, UNROUTED, false};
    i32 type = plan.routes[slot].trip.type;
    for (i32 at = visit; at < p.visits; at = plan.next_in_trip(p, type, at)) {
      cargo.area += p.cargo_area[at];
      cargo.hash += p.cargo_hash[at];
      visit = plan.nodes[at].next;
    }
    if (cargo.hash != 0 && has_floor(p, type) && cargo.area <= p.floor_area[type])
      cargo.misfit = UNTESTED;
    return cargo;
  }

  // With reloads, area is one more kind of load, and only whole plans are packed.
  DEVICE void weigh(const Problem& p, const Routes& plan, i32 slot) {
    i32 first = plan.first_visit(p, slot);
    cargoes[slot] = HAS_RELOADS
                        ? Cargo{0, 0, first < p.visits ? UNTESTED : 0, plan.routes[slot].stamp}
                        : weigh_trip(p, plan, slot, first);
  }

  DEVICE bool route_packs(const Problem& p, const Routes& plan, i32 slot) {
    i32 next = plan.first_visit(p, slot);
    if (!HAS_RELOADS) return stowage.trip_packs(p, plan, slot, next, cargoes[slot].hash);
    for (i32 first = next; first < p.visits; first = next) {
      Cargo cargo = weigh_trip(p, plan, slot, next);
      if (cargo.area > p.floor_area[plan.routes[slot].trip.type]) return false;
      if (cargo.misfit && !stowage.trip_packs(p, plan, slot, first, cargo.hash)) return false;
    }
    return true;
  }

  DEVICE i32 next_untested(const Problem& p, i32 from) const {
    i32 slot = from + lane();
    while (slot < p.slots && cargoes[slot].misfit != UNTESTED) slot += LANES;
    return warp_min(slot);
  }

  COLD void test_changed_routes(const Problem& p, const Routes& plan) {
    for (i32 slot = next_untested(p, 0); slot < p.slots; slot = next_untested(p, slot + 1)) {
      bool packs = route_packs(p, plan, slot);
      sync();
      if (leader()) cargoes[slot].misfit = !packs;
    }
    sync();
  }

  // Most steps are given up before the plan is whole again, so until then area alone counts.
  COLD void revise(const Problem& p, const Routes& plan, bool whole, Score& score) {
    sync();
    FOR_LANES(slot, p.slots) {
      i32 stamp = plan.routes[slot].stamp;
      if (stamp == plan.stamp || stamp != cargoes[slot].seen) weigh(p, plan, slot);
      cargoes[slot].refused = UNROUTED, cargoes[slot].forced = false;
    }
    sync();
    if (whole) test_changed_routes(p, plan);
    i64 total = 0;
    FOR_LANES(slot, p.slots) {
      const Cargo& cargo = cargoes[slot];
      total += violation(p, plan.routes[slot].trip.type, cargo.area, whole && cargo.misfit);
    }
    total = warp_sum(total);
    fits = total == 0, trusts_room = !whole && standing_fits;
    score.violation += total;
  }

  HOT void keep(const Problem&) { standing_fits = fits; }

  HOT void survey(const Problem& p, const Routes& plan, Score& score) {
    revise(p, plan, true, score);
  }

  HOT void quote(const Problem& p, i32 slot, i32 visit, const Trip&, const Trip& after,
                 Score& change) const {
    if (HAS_RELOADS) return;
    const Cargo& cargo = cargoes[slot];
    bool misfit = cargo.forced || cargo.refused == visit;
    change.violation += violation(p, after.type, cargo.area + p.cargo_area[visit], misfit) -
                        violation(p, after.type, cargo.area, cargo.forced);
  }

  DEVICE bool objects(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    Cargo& cargo = cargoes[slot];
    i32 type = plan.routes[slot].trip.type;
    i64 area = cargo.area + p.cargo_area[visit];
    bool charged = cargo.forced || cargo.refused == visit || area > p.floor_area[type];
    bool roomy = trusts_room && area <= p.roomy_area[type];
    if (HAS_RELOADS || charged || roomy || !has_floor(p, type)) return false;
    if (stowage.set_packs(p, plan, slot, plan.first_visit(p, slot), visit,
                          cargo.hash + p.cargo_hash[visit], AIMED))
      return false;
    sync();
    if (leader()) cargo.refused = visit;
    sync();
    return true;
  }

  HOT void note(const Problem& p, const Routes& plan, i32 slot, i32 visit) {
    if (leader()) {
      Cargo& cargo = cargoes[slot];
      cargo.area += p.cargo_area[visit];
      cargo.hash += p.cargo_hash[visit];
      cargo.forced |= cargo.refused == visit;
      cargo.seen = plan.stamp;
    }
    sync();
  }
};
