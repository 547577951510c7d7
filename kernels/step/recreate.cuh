// Puts the queued visits back, each at its cheapest position.

#pragma once

#include "insertion.cuh"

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

// What a customer would cost to serve, and on which days.
struct Estimate {
  i64 price;
  u32 days;
};

// What the insertions of one step share. The warp calls the members. One that `INSISTS` tries every
// position, and serves an optional customer at any loss.
template <bool INSISTS = false>
struct Recreation {
  const Problem& p;
  Plan& plan;
  const Penalty& penalty;
  Random& random;
  i64 allowance;  // the most that the remaining insertions may cost, beyond their least prices
  bool opens_route;
  i32 favourite_team;
  i32 eagerness;  // an optional customer is served at a loss of up to so many quarters of its prize

  HOT Insertion prepare(i32 visit, u32 days) {
    u32 draw = random.next();
    i32 exit = p.exits > 1 && random.one_in(2) ? random.below(p.exits) : 0;
    i32 blink = draw & p.blink_mask, offset = part_of(draw, p.customers), reload = 0;
#if HAS_RELOADS
    reload = 1 + random.below(p.reload_choices);
#endif
    bool widely = (draw >> 12) % WIDE_SEARCH_ODDS == 0;
    Insertion insertion = {p, plan,  penalty, visit,  days,   0,
                           1, blink, exit,    offset, reload, widely};
    choose_options(p, insertion, favourite_team);
    return insertion;
  }

  HOT i64 ceiling() const { return p.has_floors && !INSISTS ? allowance : NEVER; }

  HOT static Offer seek(Insertion& insertion, i64 most, bool alone) {
    if constexpr (INSISTS)
      return insertion.cheapest_anywhere(most);
    else
      return insertion.cheapest(most, alone);
  }

  // False if the visit has nowhere to go within the allowance and `most`.
  HOT bool insert(i32 visit, u32 days, i64 most = NEVER) {
    Insertion insertion = prepare(visit, days);
    Offer offer;
    do {
      offer = seek(insertion, HAS_CHOICES ? least(ceiling(), most) : ceiling(), opens_route);
      if (!offer.exists()) return false;
    } while (false EACH_TERM(ASK_TERM, objects(p, plan, plan.nodes[offer.prev()].slot, visit)));
    allowance -= offer.price;
    opens_route = false;
    insertion.accept(offer);
    return true;
  }

  // What a visit would cost, or NEVER if that is more than the allowance or `most`.
  HOT i64 price_of(i32 visit, u32 days, i64 most = NEVER) {
    Insertion insertion = prepare(visit, days);
    Offer offer = seek(insertion, least(ceiling(), most), false);
    return offer.exists() ? offer.price : NEVER;
  }

#if HAS_DAYS
  // The pattern whose days offer a customer the least in all.
  HOT Estimate estimate(i32 customer, i64) {
    i64* prices = plan.lists->day_prices;
    sync();
    for (u32 days = p.possible_days[customer]; days; days &= days - 1) {
      i64 price = price_of(customer, days & (0u - days));
      if (leader()) prices[lowest_bit(days)] = price;
    }
    sync();
    i64 lowest = NEVER, prize = prize_of(p, customer);  // which is in the price of every day
    i32 best = NO_INDEX;
    FOR_LANES(pattern, pattern_count(p, customer)) {
      i64 total = -prize;
      for (u32 days = p.pattern_days[p.pattern_start[customer] + pattern]; days && total < NEVER;
           days &= days - 1) {
        i64 price = prices[lowest_bit(days)];
        total = price == NEVER ? NEVER : total + price + prize;
      }
      if (total < lowest) lowest = total, best = pattern;
    }
    i64 price = warp_min(lowest);
    best = warp_min(lowest == price ? best : NO_INDEX);
    return {price, price == NEVER ? 0 : p.pattern_days[p.pattern_start[customer] + best]};
  }
#else
  HOT Estimate estimate(i32 customer, i64 most) { return {price_of(customer, 1, most), 1}; }
#endif

#if HAS_PATTERNS
  // Makes `customer` the member of its group who costs the least.
  HOT Estimate choose_member(i32& customer) {
    Estimate best = {NEVER, 0};
    i32 first = customer, member = customer;
    do {
      Estimate own = estimate(member, best.price);
      if (own.price < best.price) best = own, customer = member;
      member = next_member(p, member);
    } while (member != first);
    return best;
  }

  // The most that serving a customer may cost, beyond leaving it out.
  HOT i64 worth(i32 customer) const {
    return opens_route ? NEVER : prize_of(p, customer) / 4 * eagerness;
  }

  HOT bool put_back(Removed removed) {
    i32 visit = removed.visit(), customer = customer_of(p, visit);
    u32 days = removed.days;
    bool is_out = days == ANY_PATTERN || visit_count(p, customer) == 1;
    bool may_skip = !INSISTS && is_out && is_optional(p, customer);
    bool chooses = days == ANY_PATTERN || (is_out && next_member(p, customer) != customer);
    i64 most = may_skip ? worth(customer) : NEVER;
    if (chooses) {
      Estimate best = choose_member(customer);
      if (best.price == NEVER || best.price > most) return may_skip && ceiling() >= 0;
      visit = customer, days = best.days, may_skip = false, most = NEVER;
    }
    for (i32 nth = 0; days; ++nth) {
      u32 own_days = chooses ? days & (0u - days) : days;
      if (!insert(nth ? nth_visit(p, customer, nth) : visit, own_days, most))
        return may_skip && ceiling() >= 0;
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
  // No one of a cluster pays for the way there, so some steps serve at a loss.
  i32 eagerness = HAS_CHOICES ? (1 << random.below(EAGER_LEVELS)) / CAUTIOUS_SHARE : 0;
  i64 owed = 0;
  FOR_LANES(turn, count) owed += least_price(p, plan.lists->queue[turn].visit());
  if (HAS_LEAST_PRICES) allowance -= warp_sum(owed);
  Recreation<> step = {p, plan, penalty, random, allowance, opens_route, favourite_team, eagerness};
  for (i32 turn = 0; turn < count; ++turn) {
    Removed removed = plan.lists->queue[turn];
    step.allowance += least_price(p, removed.visit());
    if (!step.put_back(removed)) return false;
  }
  return true;
}
