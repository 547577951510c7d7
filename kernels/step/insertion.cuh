// Finds the cheapest position for a visit. Each lane prices its own positions, and a warp minimum
// picks. Ties go to the lowest node, depot and team, so the order of pricing does not matter.
//
// Positions compete by bid: the price, but at least a floor. That is the visit's least price, the
// price of any overload, and a share of the way to the neighbour that offers the position. So most
// need no pricing, and a lane stops once the floor alone passes its best bid.

#pragma once

#include "../plan/plan.cuh"
#include "offer.cuh"

HOT i64 least_price(const Problem& p, i32 visit) {
  return HAS_LEAST_PRICES ? p.least_prices[visit] : 0;
}

struct Insertion {
  const Problem& p;
  Plan& plan;
  Penalty penalty;
  i32 visit;
  u32 days;
  i32 first_option, end_option;
  i32 blink;    // positions after nodes with these low bits are overlooked, which varies the search
  i32 exit;     // for a new route
  i32 offset;   // of the sample of routes whose ends are tried
  i32 reload;   // the depot of any new reload
  bool widely;  // tries those and new routes even where a neighbour will do
  Offer best;

  HOT Score route_change(i32 slot, const Score& score) const {
    const Route& route = plan.routes[slot];
    Score change = score - route.score();
    if (change.violation != 0 && plan.lists->pressures)
      change.tiebreak +=
          pressure_price(plan.lists->pressures[slot], route.violation, score.violation);
    return change;
  }

  HOT Score change_to(i32 slot, const Splice& splice, const Score& score) const {
    Score change = route_change(slot, score);
    EACH_TERM(CALL_TERM, quote(p, slot, visit, plan.routes[slot].trip, splice.trip, change))
#if HAS_RELOADS
    EACH_TERM(CALL_TERM, quote_reloading(p, slot, splice.trip, splice.course(), change))
#endif
    return change;
  }

  HOT void consider(i32 slot, const Splice& splice, const Score& score, i64 floor) {
    Score change = change_to(slot, splice, score);
    i64 price = penalty.energy(change), bid = greatest(price, floor);
    if (bid > best.bid) return;
    Offer offer = Offer::of(p, splice, bid, price, change.violation > 0);
    if (!offer.beats(best)) return;
#if HAS_PINS
    if (!keeps_pins(p, slot, splice.course())) return;
#endif
    best = offer;
  }

  // Ever closer bounds on the price, each tried only if the last leaves a chance. `leaving` gives
  // the clock before the splice, and is not called unless it is needed.
  template <class Leaving>
  HOT void price_splice(i32 slot, Splice& splice, Leaving leaving, i64 floor) {
    const Route& route = plan.routes[slot];
#if BOUNDS_PRICES && !TIMED && !HAS_RULES && !HAS_CHOICES
    i64 detour = splice.trip.distance - route.trip.distance;
    if (detour >= 0 && travel_cost(p, route.trip.type, detour) > best.bid) return;
#elif BOUNDS_PRICES
    if (penalty.energy(route_change(slot, untimed_score(p, splice.trip))) > best.bid) return;
#endif
#if TIMES_LEGS
    // The rest of the route is seldom held up less than it was.
    i64 longer = splice.trip.driving - route.trip.driving;
    if (longer > 0 && route.used() && route.violation == 0 && p.has_floors) {
      i64 detour = times(longer, p.least_driving_rate[route.trip.type]);
      floor = greatest(floor, least_price(p, visit) + detour);
    }
    if (floor > best.bid) return;
#endif
#if WALKS && !REDRIVES
    Clock arrival = splice.run_up(leaving());
    Score score = splice.join(arrival, route.trip);
#if !JOINS_EXACTLY
    if (penalty.energy(change_to(slot, splice, score)) > best.bid) return;
    score = splice.drive_on(arrival, route.trip);
#endif
    consider(slot, splice, score, floor);
#else
    consider(slot, splice, splice.score(), floor);
#endif
  }

#if HAS_SHIPMENTS
  // A shipment is taken to cost no less than the detour and the delay of its pickup alone.
  HOT i64 pickup_floor(i32 slot, Splice pickup) const {
    const Route& route = plan.routes[slot];
    if (!p.has_floors || !route.used()) return -NEVER;
    i64 detour = greatest<i64>(pickup.trip.distance - route.trip.distance, 0);
    i64 floor = least_price(p, visit) + travel_cost(p, route.trip.type, detour);
#if JOINS_EXACTLY && !REDRIVES
    if (floor > best.bid) return floor;
    pickup.join(pickup.run_up(plan.nodes[pickup.prev].leaving), route.trip);
    i64 later = overrun(pickup.trip.overdue(p), p.time_shift) -
                overrun(route.trip.overdue(p), p.time_shift);
    floor += penalty.energy({0, greatest<i64>(later, 0), 0});
#endif
    return floor;
  }

  // Nor does it cost less than the overload of carrying it past a stop.
  HOT i64 carrying_floor(i32 slot, i32 stop) const {
    i64 violation = -plan.routes[slot].violation;
#if WALKS && !REDRIVES && !HAS_RELOADS
    [[maybe_unused]] const Clock& rules = plan.leaving(stop);
    EACH_WALKED(CALL_RULE, add_carrying_violation(p, p.slot_type[slot], visit, violation))
#endif
    if (violation <= 0 || !p.has_floors) return -NEVER;
    return least_price(p, visit) + penalty.energy({0, violation, 0});
  }

  // Every later position in the pickup's trip, up to a stop that opens too late for the delivery.
  HOT void price_deliveries(i32 slot, const Splice& pickup, i64 floor) {
    floor = greatest(floor, pickup_floor(slot, pickup));
    i32 delivery = p.partner[visit], prev = pickup.prev, teams = 1;
#if HAS_TEAMS
    teams = p.options[delivery];
#endif
    Stop from = pickup.stop, to = pickup.to;
    Sums way = pickup.out;
    Escort escort = {pickup};
    while (floor <= best.bid) {
      ROLLED for (i32 team = 0; team < teams; ++team) {
        Splice splice =
            Splice::between(p, plan, pickup.trip, prev, from, way, {delivery, team}, to);
        splice.earlier = pickup.addition();
        price_splice(slot, splice, [&] { return escort.leaving(from.visit); }, floor);
      }
      if (to.visit >= p.visits || reloads_between(p, pickup.trip.type, from, to)) break;
      if (p.ready[to.visit] > p.deadline[delivery]) break;
      floor = greatest(floor, carrying_floor(slot, to.visit));
      from = to, prev = to.visit, way = plan.nodes[prev].onward;
      to = plan.stop_at(plan.nodes[prev].next);
    }
  }
#endif

  HOT void price_stop(i32 slot, const Trip& trip, i32 prev, Stop stop, Stop to, i64 floor) {
    Splice splice = Splice::of(p, plan, trip, prev, stop, to);
#if HAS_SHIPMENTS
    if (is_pickup(p, visit)) return price_deliveries(slot, splice, floor);
#endif
    price_splice(slot, splice, [&]() -> const Clock& { return plan.leaving(prev); }, floor);
  }

  // The vehicle may reload before the stop, after it, both or neither: where it does now between
  // the two nodes, or at the depot that this insertion has drawn.
  HOT void price_reloads(i32 slot, i32 prev, Stop stop, i32 next, i64 floor) {
    const Trip& trip = plan.routes[slot].trip;
    Stop to = plan.stop_at(next);
#if HAS_RELOADS
    i32 now = reloads_between(p, trip.type, plan.stop_at(prev), to) ? to.reload() : 0;
    i32 count = p.reload_place[trip.type * p.reload_choices] < 0 ? 1 : 2 + (now && now != reload);
    auto choice = [&](i32 nth) { return nth == 0 ? 0 : nth == 1 ? reload : now; };
    ROLLED for (i32 before = 0; before < (prev < p.visits ? count : 1); ++before) {
      ROLLED for (i32 after = 0; after < (next < p.visits ? count : 1); ++after) {
        price_stop(slot, trip, prev, stop.reloading(choice(before)), to.reloading(choice(after)),
                   floor);
      }
    }
#else
    price_stop(slot, trip, prev, stop, to, floor);
#endif
  }

  // Whether a position breaks rules too dearly even if its legs were free. Most are found so,
  // before any distance is fetched from memory.
  HOT bool is_hopeless(i32 slot, i32 prev, i32 next) const {
    const Route& route = plan.routes[slot];
    bool is_pair = is_pickup(p, visit);
    if (!BOUNDS_PRICES || (is_pair && !(JOINS_EXACTLY && p.has_floors))) return false;
    i64 violation = 0;
#if HAS_WINDOWS && !REDRIVES
    const Clock& clock = plan.leaving(prev);
    i64 finish =
        clamp(clock.time, p.ready[visit], p.deadline[visit]) + !HAS_TEAMS * p.service[visit];
    violation = overrun(clock.missed + greatest<i64>(clock.time - p.deadline[visit], 0) +
                            plan.nodes[next].rest.missed_time(finish),
                        p.time_shift);
#endif
    if (is_pair)  // It passes `pickup_floor`, whatever the delivery may do for the route.
      return violation > route.violation &&
             least_price(p, visit) + penalty.energy({0, violation - route.violation, 0}) > best.bid;
    EACH_RULE(APPLY_RULE, add_sure_violation(p, route.trip.type, visit, violation))
    if (violation == 0) return false;
    Trip trip = route.trip;
    trip.distance -= plan.nodes[prev].onward.distance;
    trip.count_stop(p, visit, 1);
    return penalty.energy(route_change(slot, untimed_score(p, trip) + Score{0, violation, 0})) >
           best.bid;
  }

  // The program defines PRICING as HOT or COLD.
  PRICING void price_between(i32 slot, i32 prev, i32 next, i64 floor) {
    if (!may_leave(p, next)) return;
    if (!may_join(p, slot, visit, false) && !(HAS_RELOADS && may_join(p, slot, visit, true)))
      return;
    // In a warp, the lanes that are spared would only wait for the others.
    if (LANES == 1 && is_hopeless(slot, prev, next)) return;
#if HAS_TEAMS
    ROLLED for (i32 option = first_option; option < end_option; ++option) {
      i64 own_floor = floor + p.option_surcharge[visit * p.teams + option];
      if (own_floor <= best.bid) price_reloads(slot, prev, {visit, option}, next, own_floor);
    }
#else
    price_reloads(slot, prev, {visit, 0}, next, floor);
#endif
  }

  struct Position {
    i32 slot = UNROUTED, prev, next;
    i64 floor;
  };

  HOT void price(const Position& at) {
    if (at.slot != UNROUTED && (at.prev & p.blink_mask) != blink)
      price_between(at.slot, at.prev, at.next, at.floor);
  }

  // A warp gives each side of a node a turn of its own, and one lane takes both in one.
  static constexpr i32 TURNS = LANES > 1 ? 2 : 1;

  // Beside a node of a used route, unless the floor and the price of overloading the route already
  // pass the best bid.
  HOT Position beside(i32 node, i32 turn, i64 least_detour) {
    const Node& at = plan.nodes[node];
    const Trip& trip = plan.routes[at.slot].trip;
    i64 excess = trip.load - p.capacity[trip.type];
    i64 added = overload(excess + p.demand[visit], p.load_shift) - overload(excess, p.load_shift);
    i64 floor = least_detour + penalty.energy({0, added, 0});
    if (floor > best.bid) return {};
    Position before = {at.slot, at.prev, node, floor}, after = {at.slot, node, at.next, floor};
    if (TURNS == 1) price(before);
    return turn % TURNS ? before : after;
  }

  // For the neighbour of this rank or, at rank 0, for a position beside a depot.
  HOT i64 least_detour(i32 rank) const {
    i64 row = (i64)customer_of(p, visit) * p.neighbour_count;
    if (!p.has_floors) return -NEVER;
    return least_price(p, visit) + p.least_detours[row + rank] * (1ll << p.detour_shift);
  }

  // An arc that this step has made. It may be long, and so beside no neighbour.
  HOT Position gap(i32 entry) const {
    i32 node = plan.lists->gaps[entry];
    const Node& at = plan.nodes[node];
    if (at.slot == UNROUTED || at.next == node) return {};
    if (HAS_DAYS && !(routed_day(p, plan, node) & days)) return {};
    return {at.slot, node, at.next, HAS_TEAMS && p.has_floors ? least_price(p, visit) : -NEVER};
  }

  // The gaps, and both sides of each neighbour. They share one loop, so that a warp prices them
  // together, in code that is short enough for a GPU's instruction cache.
  HOT void price_near() {
    const i32* near = p.neighbours + (i64)customer_of(p, visit) * p.neighbour_count;
    i32 gaps = plan.counts->gaps;
    // One lane is quicker with a loop for each kind.
    if (LANES == 1) {
      FOR_LANES(entry, gaps) price(gap(entry));
      gaps = 0;
    }
    FOR_LANES(nth, gaps + TURNS * p.insertion_neighbours) {
      Position position;
      if (nth < gaps) {
        position = gap(nth);
      } else {
        i32 rank = 1 + (nth - gaps) / TURNS;
        i64 detour = least_detour(rank);
        if (detour > best.bid) break;
        i32 neighbour = visit_on(p, plan, near[rank], days);
        if (neighbour != UNROUTED) position = beside(neighbour, nth - gaps, detour);
      }
      price(position);
    }
  }

  // Both ends of a sample of routes. Customers are numbered along a curve, so it covers the map.
  HOT void price_route_ends() {
    i64 detour = least_detour(0);
    FOR_LANES(nth, TURNS * p.sampled_routes) {
      if (detour > best.bid) break;
      i32 customer = offset + nth / TURNS * p.sample_stride;
      i32 member = visit_on(p, plan, customer - (customer >= p.customers) * p.customers, days);
      if (member != UNROUTED) price(beside(plan.sentinel(p, plan.nodes[member].slot), nth, detour));
    }
  }

  // A route of its own, for each type, day and depot. One that is asked for takes a random type,
  // since the cheapest for one visit would never be a large one.
  HOT void price_new_routes(bool alone) {
    i64 floor = p.idle_violation ? -NEVER : least_detour(0);
    FOR_LANES(start, p.starts) {
      if (floor > best.bid) break;
      i32 slot = plan.spare_slot(p, p.start_group[start]);
      if (slot == UNROUTED || !(days >> p.slot_day[slot] & 1)) continue;
      if (alone && p.slot_type[slot] != blink % p.types) continue;
      for (i32 option = first_option; option < end_option; ++option) {
        Trip idle = depart(p.slot_type[slot], p.start_home[start], exit);
        i32 end = plan.sentinel(p, slot);
        Splice splice = Splice::of(p, plan, idle, end, {visit, option}, {end});
#if HAS_SHIPMENTS
        if (is_pickup(p, visit)) {
          price_deliveries(slot, splice, floor);
          continue;
        }
#endif
        consider(slot, splice, splice.score(), floor);
      }
    }
  }

  HOT void agree() {
    i64 bid = warp_min(best.bid);
    u64 choice = warp_min(best.bid == bid ? best.choice : NO_CHOICE);
    best.bid = bid;
    best.choice = choice;
    best.price = broadcast(best.price, best.holder());
    if (HAS_DETAILS) best.details = broadcast(best.details, best.holder());
  }

  // The warp calls this for the best offer that bids at most `ceiling`. `alone` asks for a new
  // route. The program defines SEEKING as HOT or COLD.
  SEEKING Offer cheapest(i64 ceiling, bool alone) {
    best = {ceiling, NO_CHOICE, 0};
    if (!alone) {
      price_near();
      agree();
      if (best.exists() && !best.breaks_rule() && !widely) return best;
      price_route_ends();
    }
    price_new_routes(alone);
    agree();
    return best;
  }

  // The same among all positions. In a large plan the usual ones do, if there is any.
  HOT Offer cheapest_anywhere(i64 ceiling) {
    best = {ceiling, NO_CHOICE, 0};
    if (p.visits > MOST_VISITS_SCANNED && cheapest(ceiling, false).exists()) return best;
    FOR_LANES(node, p.visits + p.slots) {
      const Node& at = plan.nodes[node];
      if (at.slot == UNROUTED || at.next == node || !(routed_day(p, plan, node) & days)) continue;
      price_between(at.slot, node, at.next, -NEVER);
    }
    price_new_routes(false);
    agree();
    return best;
  }

  // One lane calls this.
  HOT void place(i32 slot, const Offer& offer) {
    i32 last = visit;
#if HAS_RELOADS
    if (Stop to = plan.stop_at(plan.nodes[offer.prev()].next); to.reload() != offer.next_reload())
      plan.edit_node(to.visit).option = to.reloading(offer.next_reload()).option;
#endif
    plan.link(p, offer.stop(visit), offer.prev());
    note_gap(visit);
#if HAS_SHIPMENTS
    if (is_pickup(p, visit)) {
      plan.link(p, {last = p.partner[visit], offer.delivery_team()}, offer.delivery_prev());
      note_gap(last);
    }
#endif
    plan.settle(p, slot, offer.prev(), plan.nodes[last].next);
  }

  HOT void note_gap(i32 node) {
    if (!(HAS_PATTERNS || HAS_SHIPMENTS) || plan.counts->gaps < MOST_GAPS) plan.note_gap(node);
  }

  // The warp calls this. Lanes finished reading the routes when they agreed on the offer.
  HOT void accept(const Offer& offer) {
    i32 slot = plan.nodes[offer.prev()].slot;
    if (leader()) {
      Route& route = plan.edit_route(slot);
      if (!route.used()) route.trip = depart(route.trip.type, p.customers + offer.depot(), exit);
      place(slot, offer);
    }
    sync();
    EACH_TERM(CALL_TERM, note(p, plan, slot, visit))
#if HAS_SHIPMENTS
    if (!is_pickup(p, visit)) return;
    EACH_TERM(CALL_TERM, note(p, plan, slot, p.partner[visit]))
#endif
  }
};
