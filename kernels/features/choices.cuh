// Who is served, and on which days. One key chooses among a customer's patterns and, if it may be
// left out, none. A group's first member holds the key for the patterns of all its members.

#pragma once

#include "../core/random.cuh"
#include "days.cuh"

constexpr i32 UNSERVED = -2;  // in place of a pattern

// The key in the middle of part `index` of `count`.
HOT u32 key_of(i32 index, i32 count) { return (u32)(((u64)(2 * index + 1) << 31) / count); }

HOT i32 pattern_of(const Problem& p, const Routes& plan, i32 customer) {
  if (HAS_CHOICES && plan.nodes[customer].slot == UNROUTED) return UNSERVED;
  return routed_pattern(p, plan, customer);
}

#if HAS_CHOICES

// Of a shipment, only the pickup counts as one.
HOT bool is_optional(const Problem& p, i32 visit) {
  return visit < p.customers && p.may_skip[visit];
}

HOT i64 prize_of(const Problem& p, i32 customer) { return p.prize[customer]; }

// Members of a group form a ring.
HOT i32 next_member(const Problem& p, i32 customer) { return p.next_member[customer]; }

// The day of a visit as a mask, or zero.
HOT u32 keyed_day(const Problem& p, const u32* keys, i32 visit) {
  i32 customer = customer_of(p, visit), chooser = p.chooser[customer];
  u32 pattern =
      part_of(keys[p.pattern_keys + chooser], p.choices[chooser]) - p.first_choice[customer];
  return pattern < (u32)pattern_count(p, customer) ? day_in_pattern(p, visit, pattern) : 0;
}

HOT void encode_pattern(const Problem& p, u32* keys, i32 customer, i32 pattern) {
  i32 chooser = p.chooser[customer], count = p.choices[chooser];
  u32& key = keys[p.pattern_keys + chooser];
  if (pattern != UNSERVED)
    key = key_of(p.first_choice[customer] + pattern, count);
  else if (p.next_member[customer] == customer)
    key = key_of(count - 1, count);
}

#else

HOT bool is_optional(const Problem&, i32) { return false; }
HOT i64 prize_of(const Problem&, i32) { return 0; }
HOT i32 next_member(const Problem&, i32 customer) { return customer; }

HOT u32 keyed_day(const Problem& p, const u32* keys, i32 visit) {
  if (!HAS_DAYS) return 1;
  i32 customer = customer_of(p, visit);
  return day_in_pattern(p, visit,
                        part_of(keys[p.pattern_keys + customer], pattern_count(p, customer)));
}

HOT void encode_pattern(const Problem& p, u32* keys, i32 customer, i32 pattern) {
  keys[p.pattern_keys + customer] = key_of(pattern, pattern_count(p, customer));
}

#endif
