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

// The warp calls this. It gives up, with false, if a visit has nowhere to go or once the
// prices pass `allowance`.
HOT bool recreate(const Problem& p, Plan& plan, const Penalty& penalty, Random& random, i32 count,
                  i64 allowance) {
  bool opens_route = random.one_in(NEW_ROUTE_ODDS);
  i32 favourite_team = p.teams > 1 ? random.below(3 * p.teams) : -1;
  for (i32 turn = 0; turn < count; ++turn) {
    Removed removed = plan.lists->queue[turn];
    u32 draw = random.next();
    i32 blink = draw & p.blink_mask, offset = part_of(draw, p.customers);
    bool widely = (draw >> 12) % WIDE_SEARCH_ODDS == 0;
    i32 exit = p.exits > 1 && random.one_in(2) ? random.below(p.exits) : 0;
    Insertion insertion = {p, plan, penalty, removed.visit(), removed.days, 0, 1, blink, exit};
    choose_options(p, insertion, favourite_team);

    Offer offer;
    do {
      i64 ceiling = p.prices_only_rise ? allowance : NEVER;
      offer = insertion.cheapest(ceiling, opens_route && turn == 0, widely, offset);
      if (!offer.exists()) return false;
    } while (false EACH_TERM(ASK_TERM,
                             objects(p, plan, plan.nodes[offer.prev()].slot, removed.visit())));
    allowance -= offer.price;
    insertion.accept(offer);
  }
  return true;
}
