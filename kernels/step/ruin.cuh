// Removes strings of neighbouring visits from nearby routes, and queues them for insertion
// (after Christiaens and Vanden Berghe, 2020). The warp calls these unless they say otherwise.

#pragma once

#include "../plan/plan.cuh"

// One lane calls this.
HOT void set_aside(const Problem& p, Plan& plan, i32 visit, u32 days) {
  plan.lists->removed[atomic_add(&plan.counts->removed, 1)] = {(u64)visit, days};
}

// One lane calls this.
HOT void take_out(const Problem& p, Plan& plan, i32 visit) {
  u32 days = routed_day(p, plan, visit);
#if HAS_DAYS
  days |= p.free_days[visit];
#endif
  plan.withdraw(p, visit);
  set_aside(p, plan, visit, days);
  i32 customer = customer_of(p, visit);
  prefetch(p.neighbours + (i64)customer * p.neighbour_count);
  prefetch(p.least_detours + (i64)customer * p.neighbour_count);
  prefetch_distance(p, customer, customer);  // Near customers have near numbers.
  prefetch_distance(p, customer, p.customers);
}

// The customer's first visit on one of `days`, or UNROUTED if it has none or that one is fixed.
HOT i32 movable_visit_on(const Problem& p, const Plan& plan, i32 customer, u32 days) {
  i32 visit = visit_on(p, plan, customer, days);
  return visit != UNROUTED && may_leave(p, visit) ? visit : UNROUTED;
}

// One lane calls this. Most strings keep some visits in their middle.
HOT void cut_string(const Problem& p, Plan& plan, i32 anchor, i32 longest, Random random) {
  i32 slot = plan.nodes[anchor].slot, size = plan.routes[slot].trip.stops - fixed_stops(p, slot);
  i32 length = 1 + random.below(least(size, longest)), kept = 0, kept_from = 0;
  if (length > 1 && length < size && !random.one_in(4)) {
    kept = 1 + random.below(least(size - length, MOST_KEPT));
    kept_from = 1 + random.below(length - 1);
  }

  // The string covers the anchor, and slides to stay inside the route, behind its fixed stops.
  i32 span = length + kept, first = anchor, last = anchor, covered = 1;
  for (i32 back = random.below(span);
       back > 0 && plan.nodes[first].prev < p.visits && may_leave(p, plan.nodes[first].prev);
       --back, ++covered)
    first = plan.nodes[first].prev;
  for (; covered < span && plan.nodes[last].next < p.visits; ++covered)
    last = plan.nodes[last].next;
  for (; covered < span; ++covered) first = plan.nodes[first].prev;

  i32 before = plan.nodes[first].prev, after = plan.nodes[last].next;
  plan.note_gap(before);
  for (i32 at = 0, visit = first; at < span; ++at) {
    i32 next = plan.nodes[visit].next;
    if (at < kept_from || at >= kept_from + kept) take_out(p, plan, visit);
    if (at + 1 == kept_from + kept) plan.note_gap(visit);
    visit = next;
  }
  if (!HAS_SHIPMENTS) plan.settle(p, slot, before, after);  // or else `lift_partners` does
}

// One lane calls this. A lone route of shipments is many rounds, and one string would pass nothing
// between them.
HOT void take_out_nearest(const Problem& p, Plan& plan, i32 customer, i32 count) {
  for (i32 rank = 0; rank < least(count, p.neighbour_count); ++rank) {
    i32 visit = p.neighbours[(i64)customer * p.neighbour_count + rank];
    if (plan.nodes[visit].slot == UNROUTED || !may_leave(p, visit)) continue;
    plan.note_gap(plan.nodes[visit].prev);
    take_out(p, plan, visit);
  }
}

// Lists the nearest visit on `days` of more routes, until `found` is `wanted`. Returns `found`.
HOT i32 choose_anchors(const Problem& p, Plan& plan, i32 customer, u32 days, i32 found,
                       i32 wanted) {
  const i32* near = p.neighbours + (i64)customer * p.neighbour_count;
  for (i32 from = 0; found < wanted; ++found) {
    i32 rank = from + lane();
    for (; rank < p.neighbour_count; rank += LANES) {
      i32 visit = movable_visit_on(p, plan, near[rank], days);
      if (visit != UNROUTED && plan.claims[plan.nodes[visit].slot] != plan.stamp) break;
    }
    rank = warp_min(rank);
    if (rank >= p.neighbour_count) break;
    if (leader()) {
      i32 anchor = plan.lists->anchors[found] = visit_on(p, plan, near[rank], days);
      plan.claims[plan.nodes[anchor].slot] = plan.stamp;
    }
    sync();
    from = rank + 1;
  }
  return found;
}

#if HAS_DAYS
// One lane calls this, for a visit that may be on no day.
DEVICE void lift(const Problem& p, Plan& plan, i32 visit) {
  const Node& node = plan.nodes[visit];
  i32 slot = node.slot;
  if (slot == UNROUTED) return;
  plan.withdraw(p, visit);
  plan.settle(p, slot, node.prev, node.next);
}

// One lane calls this. Of the removed, those who have a choice of patterns or of being served are
// taken out on their other days too, and then wait as one.
DEVICE void free_patterns(const Problem& p, Plan& plan) {
  Removed* removed = plan.lists->removed;
  i32 count = 0;
  for (i32 at = 0; at < plan.counts->removed; ++at) {
    i32 customer = p.customer[removed[at].visit()];
    bool has_choice = pattern_count(p, customer) > 1;
#if HAS_CHOICES
    has_choice |= p.choices[p.chooser[customer]] > 1;
#endif
    if (visit_count(p, customer) == 1 || !has_choice) {
      removed[count++] = removed[at];
      continue;
    }
    bool listed = false;
    for (i32 earlier = 0; earlier < count; ++earlier)
      listed |= p.customer[removed[earlier].visit()] == customer;
    if (listed) continue;
    removed[count++] = {(u64)customer, ANY_PATTERN};
    for (i32 nth = 0; nth < visit_count(p, customer); ++nth)
      lift(p, plan, nth_visit(p, customer, nth));
  }
  plan.counts->removed = count;
}
#endif

// One lane calls this. The other end of each removed shipment goes too, and the pickup waits for
// both.
DEVICE void take_out_partners(const Problem& p, Plan& plan) {
#if HAS_SHIPMENTS
  Removed* removed = plan.lists->removed;
  i32 count = 0, *gaps = plan.lists->gaps, first_gap = plan.counts->gaps;
  for (i32 at = 0; at < plan.counts->removed; ++at) {
    i32 visit = removed[at].visit(), partner = p.partner[visit];
    if (plan.nodes[partner].slot != UNROUTED) {
      plan.withdraw(p, partner);
      plan.note_gap(partner);
    } else if (lead_of(p, visit) != visit) {
      continue;
    }
    removed[count++] = {(u64)lead_of(p, visit), removed[at].days};
  }
  plan.counts->removed = count;
  for (i32 at = first_gap; at < plan.counts->gaps; ++at)
    while (plan.nodes[gaps[at]].slot == UNROUTED) gaps[at] = plan.nodes[gaps[at]].prev;
#endif
}

HOT void lift_partners(const Problem& p, Plan& plan) {
  if (!HAS_SHIPMENTS) return;
  if (leader()) take_out_partners(p, plan);
  sync();
  FOR_LANES(entry, plan.saved->routes) plan.settle(p, plan.saved_routes[entry].index);
  sync();
}

// Those who are left out near `seed` get another chance. The lists must be empty.
HOT void recall_unserved(const Problem& p, Plan& plan, Random& random, i32 seed) {
  if (!HAS_CHOICES) return;
  const i32* near = p.neighbours + (i64)customer_of(p, seed) * p.neighbour_count;
  i32 reach = 1 + random.below(least(MOST_RECALLED, p.neighbour_count));
  FOR_LANES(rank, reach) {
    if (is_optional(p, near[rank]) && plan.nodes[near[rank]].slot == UNROUTED)
      set_aside(p, plan, near[rank], HAS_DAYS ? ANY_PATTERN : 1);
  }
  sync();
}

// Orders the removed visits at random or by one of the instance's rankings. Returns their number.
HOT i32 queue_removed(const Problem& p, Plan& plan, Random& random) {
  StepLists& lists = *plan.lists;
  i32 count = plan.counts->removed, ranking = p.ranking_odds[random.below(p.ranking_odds_count)];
  Random shuffle = random.fork(0);
  FOR_LANES(at, count) {
    i32 visit = lists.removed[at].visit();
    u32 turn = ranking < 0 ? shuffle.at(visit) : p.rankings[(i64)ranking * p.visits + visit];
    lists.removed[at].turn |= (u64)turn << 32;
  }
  sync();
  FOR_LANES(at, count) {
    i32 rank = 0;
    for (i32 other = 0; other < count; ++other)
      rank += lists.removed[other].turn < lists.removed[at].turn;
    lists.queue[rank] = lists.removed[at];
  }
  sync();
  return count;
}

// Ruins around `seed`, which is routed or optional, with the lists empty.
HOT void ruin(const Problem& p, Plan& plan, Random& random, i32 seed, i32 mean_removed) {
  i32 customer = customer_of(p, seed);
  recall_unserved(p, plan, random, seed);
  i32 slot = plan.nodes[seed].slot;
  bool is_served = !HAS_CHOICES || slot != UNROUTED;
  u32 days = is_served ? routed_day(p, plan, seed) : ~0u;
  i32 longest =
      is_served ? least(p.longest_string, plan.routes[slot].trip.stops) : p.longest_string;
  i32 wanted = 1 + random.below(4 * mean_removed - 1 - longest) / (1 + longest);
  wanted = greatest(wanted, p.fewest_strings);
  // The room that an overloaded route needs may be anywhere, so it is also ruined with far ones.
  i32 elsewhere = customer;
  if (is_served && plan.routes[slot].violation > 0 && random.one_in(FAR_RUIN_ODDS))
    elsewhere = random.below(p.customers), wanted += 1;
  if (HAS_DAYS && random.one_in(EVERY_DAY_ODDS)) days = ~0u;
  i32 strings = choose_anchors(p, plan, customer, days, 0, 1);
  strings = choose_anchors(p, plan, elsewhere, days, strings, least(wanted, MOST_STRINGS));
  if (HAS_SHIPMENTS && !HAS_PATTERNS && strings == 1 && random.one_in(2)) {
    i32 count = 2 + random.below(mean_removed - 1);
    if (leader()) take_out_nearest(p, plan, customer, count);
    return sync();
  }
  FOR_LANES(string, strings) {
    cut_string(p, plan, plan.lists->anchors[string], longest, random.fork(1 + string));
  }
  sync();
#if HAS_DAYS
  if (random.one_in(FREE_PATTERN_ODDS) && leader()) free_patterns(p, plan);
  sync();
#endif
}
