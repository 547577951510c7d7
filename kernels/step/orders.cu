// Puts orders that a plan lacks into it, each at its cheapest position in any route. An order is a
// customer, the pickup of a shipment, or any member of a group.

#include "../crossover/stock.cuh"
#include "recreate.cuh"

// Where a visit would go, and what its whole order would add to the score.
struct Placing {
  i64 slot, prev, option, next_option, home, exit, cost, violation;
};

// The warp calls this. It opens a step, and gives false if the order may go nowhere.
HOT bool insert_order(const Problem& p, Plan& plan, i32 order, i64 weight) {
  Penalty penalty = Penalty::of(weight);
  Random random = Random{0}.fork(order);
  plan.begin_step();
  if (leader()) *plan.counts = {0, 0};
  sync();
  revise(p, plan, false);
  Recreation<true> recreation = {p, plan, penalty, random, NEVER, false, -1};
  return recreation.put_back({(u64)order, HAS_DAYS ? ANY_PATTERN : 1});
}

// With `keeps`, one warp inserts the orders in turn, and the plan's links follow. Otherwise each is
// tried alone, and the rows share them out.
KERNEL insert_orders(i32 row, const Problem& p, Scratch scratch, i32* links, const i32* orders,
                     i64* placings, i32 count, i32 stride, i32 keeps, i64 weight) {
  Arena arena = {scratch, 0};
  Excerpt excerpt = Excerpt::carve(p, arena, p.visits + p.slots);
  Plan& plan = excerpt.plan;
  if (leader()) plan.lists->pressures = nullptr;
  excerpt.load_all(p, (const Link*)links);
  Score terms = survey(p, plan);
  for (i32 nth = row; nth < count; nth += stride) {
    if (!insert_order(p, plan, orders[nth], weight)) {
      plan.toggle_step(p);
      continue;
    }
    Score change = plan.step_change() + revise(p, plan, true) - terms;
    FOR_LANES(entry, plan.saved->nodes) {
      i32 visit = plan.saved_nodes[entry].index;
      const Node& node = plan.nodes[visit];
      if (plan.saved_nodes[entry].value.slot != UNROUTED) continue;
      const Trip& trip = plan.routes[node.slot].trip;
      i32 option = plan.stop_at(visit).option;
      i32 next_option = node.next < p.visits ? plan.stop_at(node.next).option : 0;
      ((Placing*)placings)[visit] = {node.slot, node.prev, option,      next_option,
                                     trip.home, trip.exit, change.cost, change.violation};
    }
    if (keeps)
      terms = survey(p, plan);
    else
      plan.toggle_step(p);
  }
  sync();
  if (keeps) store_plan(p, plan, (Link*)links);
}

// One warp: the scratch memory that a row takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes) {
  Arena arena = {(u8*)bytes, 0};
  Excerpt::carve(p, arena, p.visits + p.slots);
  if (leader()) bytes[0] = arena.used;
}
