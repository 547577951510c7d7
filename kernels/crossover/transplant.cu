// Crossover between unrelated plans, which share no group of routes to graft.
// It is for one day, no choices and no terms.

#include "../plan/keys.cuh"
#include "../step/recreate.cuh"

// What is kept of a mate once its plan has made way for the parent's.
struct Donor {
  i32 *next, *slot;  // per node
  i32* marks;        // per slot: of the mate's, whether it is given; then of the parent's, the loss
  i32* given;

  HOT static Donor carve(const Problem& p, Arena& arena) {
    i32 nodes = p.visits + p.slots;
    return {arena.take<i32>(nodes), arena.take<i32>(nodes), arena.take<i32>(p.slots),
            arena.take<i32>(MOST_TRANSPLANTED)};
  }

  // One lane calls this. It lists the routes nearest to a random customer, and returns their
  // number.
  HOT i32 choose_routes(const Problem& p, Random random) {
    i32 used = 0, count = 0;
    for (i32 each = 0; each < p.slots; ++each) used += next[p.visits + each] < p.visits;
    i32 wanted = 1 + random.below(clamp(used / TRANSPLANTED_PART, 1, MOST_TRANSPLANTED));
    const i32* near = p.neighbours + (i64)random.below(p.customers) * p.neighbour_count;
    for (i32 rank = 0; rank < p.neighbour_count && count < wanted; ++rank) {
      i32 route = slot[near[rank]];
      if (!marks[route]) given[count++] = route, marks[route] = true;
    }
    for (i32 nth = 0; nth < count; ++nth) marks[given[nth]] = 0;
    return count;
  }
};

// One lane calls this. It takes the given routes' visits out of the plan, and then empties as many
// of its routes: those that lost the greatest share.
HOT void make_room(const Problem& p, Plan& plan, const Donor& donor, i32 count) {
  for (i32 nth = 0; nth < count; ++nth)
    for (i32 visit = donor.next[p.visits + donor.given[nth]]; visit < p.visits;
         visit = donor.next[visit]) {
      donor.marks[plan.nodes[visit].slot] += 1;
      plan.unlink(p, visit);
    }
  for (i32 nth = 0; nth < count; ++nth) {
    i32 most = 0;
    for (i32 slot = 1; slot < p.slots; ++slot) {
      i64 ahead = (i64)donor.marks[slot] * plan.routes[most].trip.stops -
                  (i64)donor.marks[most] * plan.routes[slot].trip.stops;
      if (donor.marks[slot] && (ahead > 0 || !donor.marks[most])) most = slot;
    }
    if (!donor.marks[most]) break;
    donor.marks[most] = 0;
    while (plan.routes[most].used()) plan.unlink(p, plan.first_visit(p, most));
  }
  for (i32 entry = 0; entry < plan.saved->routes; ++entry)
    plan.settle(p, plan.saved_routes[entry].index);
}

// One lane calls this. A route for whose type no vehicle is left is not taken.
HOT void take_route(const Problem& p, Plan& plan, const Donor& donor, const u32* mate, i32 given) {
  i32 slot = plan.spare_slot(p, p.slot_type[given]);
  if (slot == UNROUTED) return;
  plan.edit_route(slot).trip = decode_vehicle(p, mate, given);
  i32 prev = plan.sentinel(p, slot);
  for (i32 visit = donor.next[p.visits + given]; visit < p.visits; visit = donor.next[visit]) {
    plan.link(p, {visit, decode_option(p, mate, visit)}, prev);
    prev = visit;
  }
  plan.settle(p, slot);
}

// The warp calls this. It inserts those who are left out, and is false if one has nowhere to go.
HOT bool serve_the_rest(const Problem& p, Plan& plan, const Penalty& penalty, Random& random) {
  Recreation recreation = {p, plan, penalty, random, NEVER, false, -1};
  for (i32 nth = 0, first = random.below(p.visits); nth < p.visits; ++nth) {
    i32 visit = (first + nth) % p.visits;
    if (plan.nodes[visit].slot != UNROUTED || lead_of(p, visit) != visit) continue;
    sync();
    if (leader()) *plan.counts = {0, 0};
    sync();
    recreation.allowance = NEVER;
    if (!recreation.insert(visit, 1)) return false;
  }
  return true;
}

// One warp: the scratch memory that a child takes.
KERNEL measure_scratch(i32 row, const Problem& p, i64* bytes) {
  Arena arena = {(u8*)bytes, 0};
  carve_plan(p, arena);
  Donor::carve(p, arena);
  if (leader()) bytes[0] = arena.used;
}

// Child `row` is the first of its pair of `parents`, with some routes of the second.
KERNEL transplant(i32 row, const Problem& p, Scratch scratch, const u32* parents, u32* children,
                  i64 weight, u64 seed) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  Donor donor = Donor::carve(p, arena);
  Random random = Random{seed}.fork(row);
  const u32 *parent = parents + 2ll * row * p.dimension, *mate = parent + p.dimension;
  decode(p, plan, mate);
  FOR_LANES(node, p.visits + p.slots) {
    donor.next[node] = plan.nodes[node].next, donor.slot[node] = plan.nodes[node].slot;
  }
  FOR_LANES(slot, p.slots) donor.marks[slot] = 0;
  decode(p, plan, parent);

  plan.begin_step();
  if (leader()) {
    plan.lists->pressures = nullptr;
    i32 count = donor.choose_routes(p, random.fork(0));
    make_room(p, plan, donor, count);
    for (i32 nth = 0; nth < count; ++nth) take_route(p, plan, donor, mate, donor.given[nth]);
  }
  sync();
  bool is_whole = serve_the_rest(p, plan, Penalty::of(weight), random);
  if (!is_whole) plan.toggle_step(p);
  encode(p, plan, children + (i64)row * p.dimension);
}

// Lists the two stops beside each visit. Any depot counts as p.visits.
KERNEL list_sides(i32 row, const Problem& p, Scratch scratch, const u32* keys, i32* sides) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  link_keys(p, plan, keys + (i64)row * p.dimension);
  FOR_LANES(visit, p.visits) {
    i32* pair = sides + 2 * ((i64)row * p.visits + visit);
    pair[0] = least(plan.nodes[visit].prev, p.visits);
    pair[1] = least(plan.nodes[visit].next, p.visits);
  }
}
