// Sheds vehicles from a feasible plan (after the fleet minimisation of Christiaens and Vanden
// Berghe, 2020). The visits of one route wait, and steps make room for them in the other routes.
// It is for one day, no choices and no terms.

#include "../plan/keys.cuh"
#include "step.cuh"

// At this price, the least violation costs more than the ceiling, and no feasible position does.
constexpr i64 FORBIDDING_WEIGHT = 1ll << 37, FEASIBLE_CEILING = 1ll << 49;

// The warp calls the members.
struct Shedding {
  const Problem& p;
  Plan& plan;
  i32* absences;  // per visit, how often it has been tried and left waiting
  i32* waiting;   // of a shipment, the pickup stands for both ends
  i32 count;

  // No empty slot is offered to an insertion, but for those that steps empty from now on.
  HOT void empty_route(i32 slot) {
    plan.begin_step();
    if (leader()) {
      while (plan.routes[slot].used()) {
        i32 visit = plan.first_visit(p, slot);
        plan.unlink(p, visit);
        if (lead_of(p, visit) == visit) waiting[count++] = visit;
      }
      plan.settle(p, slot);
    }
    count = broadcast(count, 0);
    sync();
    FOR_LANES(word, p.vacancy_words) plan.vacant[word] = 0;
    sync();
  }

  // So that the keys still serve everyone.
  HOT void park_waiting(i32 slot) {
    plan.begin_step();
    for (i32 nth = 0; leader() && nth < count; ++nth) {
      i32 visit = waiting[nth];
      plan.link(p, {visit, 0}, plan.nodes[plan.sentinel(p, slot)].prev);
#if HAS_SHIPMENTS
      if (is_pickup(p, visit)) plan.link(p, {p.partner[visit], 0}, visit);
#endif
    }
    sync();
  }

  // Where windows are tight, the only position that fits may be far from every neighbour.
  HOT bool insert(Recreation<>& recreation, i32 visit) {
    Insertion insertion = recreation.prepare(visit, 1);
    if (!insertion.cheapest(FEASIBLE_CEILING, false).exists()) {
      FOR_LANES(node, p.visits + p.slots) {
        const Node& at = plan.nodes[node];
        if (at.slot == UNROUTED || at.next == node) continue;
        const Trip& trip = plan.routes[at.slot].trip;
        if (!HAS_RELOADS && trip.load + p.demand[visit] > p.capacity[trip.type]) continue;
        insertion.price_between(at.slot, node, at.next, -NEVER);
      }
      insertion.agree();
    }
    if (insertion.best.exists()) insertion.accept(insertion.best);
    return insertion.best.exists();
  }

  // It tries one waiting visit, and stands if those that it leaves out have been absent less.
  HOT void step(Random random, i64 temperature) {
    i32 nth = random.below(count), tried = waiting[nth], seed = random.below(p.customers);
    if (!random.one_in(FAR_SHEDDING_ODDS))
      seed = p.neighbours[(i64)tried * p.neighbour_count +
                          random.below(least(SHEDDING_FOCUS, p.neighbour_count))];
    if (plan.nodes[seed].slot == UNROUTED) return;
    i64 threshold = draw_threshold(p, random, temperature);
    sync();
    if (leader()) *plan.counts = {0, 0};
    plan.begin_step();
    ruin(p, plan, random, seed, SHEDDING_REMOVED);
    lift_partners(p, plan);
    if (leader()) set_aside(p, plan, tried, 1);
    sync();
    i32 removed = queue_removed(p, plan, random), left = 0, relief = absences[tried];
    Penalty penalty = Penalty::of(FORBIDDING_WEIGHT);
    Recreation<> recreation = {p, plan, penalty, random, NEVER, false, -1};
    for (i32 turn = 0; turn < removed && relief >= 0; ++turn) {
      i32 visit = plan.lists->queue[turn].visit();
      if (insert(recreation, visit)) continue;
      relief -= absences[visit];
      if (leader()) waiting[count + left] = visit;
      left += 1;
    }
    Score change = plan.step_change();
    bool stands =
        change.violation == 0 && (relief > 0 || (relief == 0 && change.cost <= threshold));
    if (!stands) plan.toggle_step(p);
    sync();
    if (stands) count += left - 1;
    if (leader()) {
      if (stands) waiting[nth] = waiting[count];
      if (plan.nodes[tried].slot == UNROUTED) absences[tried] += 1;
    }
    sync();
  }
};

// Every row starts from the same plan and absences, with the visits of `slot` waiting. It leaves
// those that still wait in that slot. Its outcome is the absences that they started with, in all,
// and the steps that it took.
KERNEL shed(i32 row, const Problem& p, Scratch scratch, const u32* start_keys,
            const i32* start_absences, u32* keys, i32* absences, i64* outcomes, i32 slot, i32 steps,
            i64 temperature, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Shedding shedding = {p, plan, absences + (i64)row * p.visits, plan.workspace, 0};
  FOR_LANES(visit, p.visits) shedding.absences[visit] = start_absences[visit];
  if (leader()) plan.lists->pressures = nullptr;
  decode(p, plan, start_keys);
  shedding.empty_route(slot);
  Random chain = Random{seed}.fork(row);
  i32 taken = 0;
  while (taken < steps && shedding.count > 0) shedding.step(chain.fork(taken++), temperature);
  i64 burden = 0;
  FOR_LANES(nth, shedding.count) burden += start_absences[shedding.waiting[nth]];
  burden = warp_sum(burden);
  if (leader()) outcomes[2 * row] = burden, outcomes[2 * row + 1] = taken;
  shedding.park_waiting(slot);
  encode(p, plan, keys + (i64)row * p.dimension);
}
