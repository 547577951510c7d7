// Visit patterns over several days. A set of days is a bit mask. A customer has as many visits as
// its longest pattern has days; visit k is on the pattern's k-th day, or unrouted if there is none.

#pragma once

#include "../route/routes.cuh"

#if HAS_DAYS

// First visits are numbered as their customers, and the later ones follow.
HOT i32 nth_visit(const Problem& p, i32 customer, i32 nth) {
  return nth == 0 ? customer : p.later_visits[customer] + nth - 1;
}

HOT i32 visit_count(const Problem& p, i32 customer) {
  return 1 + p.later_visits[customer + 1] - p.later_visits[customer];
}

HOT i32 pattern_count(const Problem& p, i32 customer) {
  return p.pattern_start[customer + 1] - p.pattern_start[customer];
}

// The day of `visit` under a pattern of its customer, as a mask; zero if it has none.
HOT u32 day_in_pattern(const Problem& p, i32 visit, i32 pattern) {
  i32 customer = p.customer[visit];
  u32 days = p.pattern_days[p.pattern_start[customer] + pattern];
  i32 nth = visit == customer ? 0 : visit - p.later_visits[customer] + 1;
  for (; nth > 0; --nth) days &= days - 1;
  return days & (0u - days);
}

HOT u32 routed_day(const Problem& p, const Routes& plan, i32 node) {
  i32 slot = plan.nodes[node].slot;
  return slot == UNROUTED ? 0 : 1u << p.slot_day[slot];
}

// The customer's first visit on one of `days`, or UNROUTED.
HOT i32 visit_on(const Problem& p, const Routes& plan, i32 customer, u32 days) {
  for (i32 nth = 0; nth < visit_count(p, customer); ++nth)
    if (routed_day(p, plan, nth_visit(p, customer, nth)) & days) return nth_visit(p, customer, nth);
  return UNROUTED;
}

// Of a customer who is served.
DEVICE i32 routed_pattern(const Problem& p, const Routes& plan, i32 customer) {
  u32 days = 0;
  for (i32 nth = 0; nth < visit_count(p, customer); ++nth)
    days |= routed_day(p, plan, nth_visit(p, customer, nth));
  i32 pattern = 0;
  while (p.pattern_days[p.pattern_start[customer] + pattern] != days) ++pattern;
  return pattern;
}

#else

HOT i32 nth_visit(const Problem&, i32 customer, i32) { return customer; }
HOT i32 visit_count(const Problem&, i32) { return 1; }
HOT i32 pattern_count(const Problem&, i32) { return 1; }
HOT u32 day_in_pattern(const Problem&, i32, i32) { return 1; }
HOT i32 routed_pattern(const Problem&, const Routes&, i32) { return 0; }

HOT u32 routed_day(const Problem&, const Routes& plan, i32 node) {
  return !HAS_CHOICES || plan.nodes[node].slot != UNROUTED;
}

HOT i32 visit_on(const Problem&, const Routes& plan, i32 customer, u32) {
  return plan.nodes[customer].slot == UNROUTED ? UNROUTED : customer;
}

#endif
