// Finds the cheapest position for a visit. Each lane prices its own positions, and a warp minimum
// picks. Ties go to the lowest node, depot and team, so the order of pricing does not matter.
//
// Positions compete by bid: the price, but at least a floor that grows with the distance to the
// neighbour that offers the position. A lane stops once the floor passes its best bid.

constexpr u64 NO_CHOICE = ~0ull;

struct Offer {
  i64 bid;
  u64 choice;
  i64 price;

  // The lowest bits say which lane holds the offer.
  HOT static u64 pack(i32 prev, i32 depot, i32 option, bool breaks_rule) {
    return (u64)prev << 40 | (u64)depot << 20 | option << 6 | breaks_rule << 5 | lane();
  }

  HOT bool exists() const { return choice != NO_CHOICE; }
  HOT i32 prev() const { return (i32)(choice >> 40); }
  HOT i32 depot() const { return choice >> 20 & 0xfffff; }
  HOT i32 option() const { return choice >> 6 & 0x3fff; }
  HOT bool breaks_rule() const { return choice >> 5 & 1; }
  HOT i32 holder() const { return choice % LANES; }
};

struct Insertion {
  const Problem& p;
  Plan& plan;
  Penalty penalty;
  i32 visit;
  u32 days;
  i32 first_option, end_option;
  i32 blink;  // positions after nodes with these low bits are overlooked, which varies the search
  i32 exit;   // for a new route
  Offer best;
  i64 floor;

  HOT void consider(i32 slot, i32 prev, i32 option, const Trip& after) {
    const Route& route = plan.routes[slot];
    Score change = trip_score(p, after) - route.score();
    EACH_TERM(CALL_TERM, quote(p, slot, visit, route.trip, after, change))
    i64 price = penalty.energy(change), bid = greatest(price, floor);
    if (bid > best.bid) return;
    u64 choice = Offer::pack(prev, after.home - p.customers, option, change.violation > 0);
    if (bid < best.bid || choice < best.choice) best = {bid, choice, price};
  }

#if HAS_RULES
  // Rules may tie every later stop to this one, so the rest of the route is driven again.
  COLD void price_between(i32 slot, i32 prev, i32 next) {
    for (i32 option = first_option; option < end_option; ++option) {
      Trip trip = plan.leaving[prev];
      serve(p, trip, {visit, option});
      for (i32 node = next; node < p.visits; node = plan.nodes[node].next)
        serve(p, trip, plan.stop_at(node));
      finish(p, trip);
      consider(slot, prev, option, trip);
    }
  }
#else
  // In O(1): one arc gives way to two.
  HOT void price_between(i32 slot, i32 prev, i32 next) {
    Trip trip = plan.routes[slot].trip;
    i32 from = plan.origin(p, trip, prev), here = customer_of(p, visit);
    i32 to = plan.target(p, trip, here, next);
    i64 in = distance_into(p, here, from), out = distance(p, here, to), old = plan.nodes[prev].arc;
    trip.distance += in + out - old;
    trip.load += p.demand[visit];
#if TIMED
#if BOUNDS_PRICES
    if (penalty.energy(untimed_score(p, trip) - plan.routes[slot].score()) > best.bid) return;
#endif
    i64 leg_in = leg_time(p, trip.type, from, here, in);
    i64 leg_out = leg_time(p, trip.type, here, to, out);
    i64 leg_old = leg_time(p, trip.type, from, plan.target(p, trip, from, next), old);
    trip.driving += leg_in + leg_out - leg_old;
#if HAS_WINDOWS
    trip.time = plan.leaving[prev].time + leg_in;
    trip.missed = plan.leaving[prev].missed;
    await_window(p, trip, visit);
    i64 arrival = trip.time + p.service[visit] + leg_out;
    Remainder rest = next < p.visits ? plan.remainders[next] : Remainder::none();
    trip.time = rest.end_time(arrival);
    trip.missed += rest.missed_time(arrival);
#else
    trip.time += leg_in + p.service[visit] + leg_out - leg_old;
#endif
#endif
    consider(slot, prev, 0, trip);
  }
#endif

  // Before and after a node of a used route.
  HOT void price_beside(i32 node) {
    const Node& at = plan.nodes[node];
    if ((at.prev & p.blink_mask) != blink) price_between(at.slot, at.prev, node);
    if ((node & p.blink_mask) != blink) price_between(at.slot, node, at.next);
  }

  // Whether both positions beside `node` are sure to cost more than the best so far, if their two
  // new arcs are `least_arcs` long or more. This saves time, and never changes the choice.
  HOT bool outpriced(i32 node, i64 least_arcs) const {
#if BOUNDS_PRICES
    const Node& at = plan.nodes[node];
    const Route& route = plan.routes[at.slot];
    Progress trip = route.trip;
    trip.distance += least_arcs - greatest(at.arc, plan.nodes[at.prev].arc);
    trip.load += p.demand[visit];
    return penalty.energy(untimed_score(p, trip) - route.score()) > best.bid;
#else
    return false;
#endif
  }

  // Sets the floor for a column of the visit's row in p.least_arcs, and returns that entry.
  HOT i64 reach(i32 column) {
    i64 row = (i64)customer_of(p, visit) * p.neighbour_count;
    i64 least_arcs = (i64)p.least_arcs[row + column] << p.arcs_shift;
    floor = p.prices_only_rise ? times(least_arcs, p.floor_rate) : -NEVER;
    return least_arcs;
  }

  // A position lies beside two nodes. The bound holds at the nearer one, and one offer is enough.
  HOT void price_neighbours() {
    const i32* near = p.neighbours + (i64)customer_of(p, visit) * p.neighbour_count;
    FOR_LANES(rank, p.insertion_neighbours) {
      i64 least_arcs = reach(1 + rank);
      if (floor > best.bid) break;
      i32 neighbour = visit_on(p, plan, near[1 + rank], days);
      if (neighbour != UNROUTED && !outpriced(neighbour, least_arcs)) price_beside(neighbour);
    }
  }

  // Both ends of a sample of routes. Customers are numbered along a curve, so it covers the map.
  HOT void price_route_ends(i32 offset) {
    i64 least_arcs = reach(0);
    FOR_LANES(sample, p.sampled_routes) {
      if (floor > best.bid) break;
      i32 customer = offset + sample * p.sample_stride;
      i32 member = visit_on(p, plan, customer - (customer >= p.customers) * p.customers, days);
      if (member == UNROUTED) continue;
      i32 ends = plan.sentinel(p, plan.nodes[member].slot);
      if (!outpriced(ends, least_arcs)) price_beside(ends);
    }
  }

  // A route of its own, for each type, day and depot.
  HOT void price_new_routes() {
    reach(0);
    FOR_LANES(start, p.starts) {
      if (floor > best.bid) break;
      i32 slot = plan.spare_slot(p, p.start_group[start]);
      if (slot == UNROUTED || !(days >> p.slot_day[slot] & 1)) continue;
      for (i32 option = first_option; option < end_option; ++option) {
        Trip trip = depart(p.slot_type[slot], p.start_home[start], exit);
        serve(p, trip, {visit, option});
        finish(p, trip);
        consider(slot, plan.sentinel(p, slot), option, trip);
      }
    }
  }

  HOT void agree() {
    i64 bid = warp_min(best.bid);
    u64 choice = warp_min(best.bid == bid ? best.choice : NO_CHOICE);
    best.bid = bid;
    best.choice = choice;
    best.price = broadcast(best.price, best.holder());
  }

  // The warp calls this for the best offer that bids at most `ceiling`. `alone` asks for a new
  // route.
  HOT Offer cheapest(i64 ceiling, bool alone, bool widely, i32 offset) {
    best = {ceiling, NO_CHOICE, 0};
    if (!alone) {
      price_neighbours();
      agree();
      if (best.exists() && !best.breaks_rule() && !widely) return best;
      price_route_ends(offset);
    }
    price_new_routes();
    agree();
    return best;
  }

  // The warp calls this. Lanes finished reading the routes when they agreed on the offer.
  HOT void accept(const Offer& offer) {
    i32 slot = plan.nodes[offer.prev()].slot;
    if (leader()) {
      Route& route = plan.edit_route(slot);
      if (!route.used()) route.trip = depart(route.trip.type, p.customers + offer.depot(), exit);
      plan.link(p, {visit, offer.option()}, offer.prev());
      plan.settle(p, slot, offer.prev(), plan.nodes[visit].next);
    }
    sync();
    EACH_TERM(CALL_TERM, note(p, plan, slot, visit))
  }
};
