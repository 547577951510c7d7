// Puts the queued visits back, each at its cheapest position.

#pragma once

#include "insertion.cuh"

constexpr i32 WIDE_SEARCH_ODDS = 8;
constexpr i32 NEW_ROUTE_ODDS = 128;

// Limits an insertion to one team where the customer admits it. Done for a whole step, this changes
// the team of a run of stops, which no stop would do alone for the trips to the depot.
HOT void choose_options(const Problem& p, Insertion& insertion, i32 favourite_team) {
#if HAS_TEAMS
  insertion.end_option = p.options[insertion.visit];
  for (i32 option = 0; option < p.options[insertion.visit]; ++option)
    if (p.option_team[insertion.visit * p.teams + option] == favourite_team)
      insertion.first_option = option, insertion.end_option = option + 1;
#endif
}

// What the insertions of one step share. The warp calls the members.
struct Recreation {
  const Problem& p;
  Plan& plan;
  const Penalty& penalty;
  Random& random;
  i64 allowance;  // the most that the remaining insertions may cost, beyond their least prices
  bool opens_route;
  i32 favourite_team;

  HOT Insertion prepare(i32 visit, u32 days) {
    u32 draw = random.next();
    i32 exit = p.exits > 1 && random.one_in(2) ? random.below(p.exits) : 0;
    i32 blink = draw & p.blink_mask, offset = part_of(draw, p.customers);
    bool widely = (draw >> 12) % WIDE_SEARCH_ODDS == 0;
    Insertion insertion = {p, plan, penalty, visit, days, 0, 1, blink, exit, offset, widely};
    choose_options(p, insertion, favourite_team);
    return insertion;
  }

  HOT i64 ceiling() const { return p.has_floors ? allowance : NEVER; }

  // False if the visit has nowhere to go within the allowance.
  HOT bool insert(i32 visit, u32 days) {
    Insertion insertion = prepare(visit, days);
    Offer offer;
    do {
      offer = insertion.cheapest(ceiling(), opens_route);
      if (!offer.exists()) return false;
    } while (false EACH_TERM(ASK_TERM, objects(p, plan, plan.nodes[offer.prev()].slot, visit)));
    allowance -= offer.price;
    opens_route = false;
    insertion.accept(offer);
    return true;
  }

#if HAS_DAYS
  // The pattern whose days offer a customer the least in all, or NO_INDEX.
  HOT i32 cheapest_pattern(i32 customer) {
    i64* prices = plan.lists->day_prices;
    sync();
    for (u32 days = p.possible_days[customer]; days; days &= days - 1) {
      Offer offer = prepare(customer, days & (0u - days)).cheapest(ceiling(), false);
      if (leader()) prices[lowest_bit(days)] = offer.exists() ? offer.price : NEVER;
    }
    sync();
    i64 lowest = NEVER;
    i32 best = NO_INDEX;
    FOR_LANES(pattern, pattern_count(p, customer)) {
      i64 total = 0;
      for (u32 days = p.pattern_days[p.pattern_start[customer] + pattern]; days && total < NEVER;
           days &= days - 1) {
        i64 price = prices[lowest_bit(days)];
        total = price == NEVER ? NEVER : total + price;
      }
      if (total < lowest) lowest = total, best = pattern;
    }
    return warp_min(lowest == warp_min(lowest) ? best : NO_INDEX);
  }

  HOT bool put_back(Removed removed) {
    i32 visit = removed.visit(), customer = p.customer[visit];
    u32 days = removed.days;
    if (days == ANY_PATTERN) {
      i32 pattern = cheapest_pattern(customer);
      if (pattern == NO_INDEX) return false;
      days = p.pattern_days[p.pattern_start[customer] + pattern];
    }
    for (i32 nth = 0; days; ++nth) {
      u32 own_days = removed.days == ANY_PATTERN ? days & (0u - days) : days;
      if (!insert(nth ? nth_visit(p, customer, nth) : visit, own_days)) return false;
      days -= own_days;
    }
    return true;
  }
#else
  HOT bool put_back(Removed removed) { return insert(removed.visit(), removed.days); }
#endif
};

// The warp calls this. It gives up, with false, once the prices are bound to pass `allowance`.
HOT bool recreate(const Problem& p, Plan& plan, const Penalty& penalty, Random& random, i32 count,
                  i64 allowance) {
  bool opens_route = random.one_in(NEW_ROUTE_ODDS);
  i32 favourite_team = p.teams > 1 ? random.below(3 * p.teams) : -1;
  i64 owed = 0;
  FOR_LANES(turn, count) owed += least_price(p, plan.lists->queue[turn].visit());
  if (HAS_LEAST_PRICES) allowance -= warp_sum(owed);
  Recreation step = {p, plan, penalty, random, allowance, opens_route, favourite_team};
  for (i32 turn = 0; turn < count; ++turn) {
    Removed removed = plan.lists->queue[turn];
    step.allowance += least_price(p, removed.visit());
    if (!step.put_back(removed)) return false;
  }
  return true;
}
