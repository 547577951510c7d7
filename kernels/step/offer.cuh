// A place for a visit, packed so that the lanes can agree on the best one by comparing numbers.

#pragma once

#include "../route/splice.cuh"

constexpr u64 NO_CHOICE = ~0ull;
constexpr bool HAS_DETAILS = HAS_RELOADS || HAS_SHIPMENTS;

struct Offer {
  i64 bid;
  u64 choice;
  i64 price;
  u64 details;  // the reloads before and after the stop, and where its delivery goes

  // The lowest bits of the choice say which lane holds the offer.
  HOT static Offer of(const Problem& p, const Splice& splice, i64 bid, i64 price,
                      bool breaks_rule) {
    Addition own = splice.addition();
    u64 details = 0;
#if HAS_SHIPMENTS
    if (splice.earlier.prev != UNROUTED)
      details = (u64)own.prev << 16 | own.stop.team(), own = splice.earlier;
#endif
    details |= (u64)own.stop.reload() << 54 | (u64)own.to.reload() << 44;
    u64 depot = splice.trip.home - p.customers;
    return {bid,
            (u64)own.prev << 40 | depot << 20 | own.stop.team() << 6 | breaks_rule << 5 | lane(),
            price, details};
  }

  HOT bool beats(const Offer& other) const {
    if (bid != other.bid) return bid < other.bid;
    return HAS_DETAILS && choice == other.choice ? details < other.details : choice < other.choice;
  }

  HOT bool exists() const { return choice != NO_CHOICE; }
  HOT i32 prev() const { return (i32)(choice >> 40); }
  HOT i32 depot() const { return choice >> 20 & 0xfffff; }
  HOT bool breaks_rule() const { return choice >> 5 & 1; }
  HOT i32 holder() const { return choice % LANES; }
  HOT i32 next_reload() const { return details >> 44 & 0x3ff; }
  HOT i32 delivery_prev() const { return details >> 16 & 0xfffffff; }
  HOT i32 delivery_team() const { return details & 0x3fff; }

  HOT Stop stop(i32 visit) const {
    return Stop{visit, (i32)(choice >> 6 & 0x3fff)}.reloading(HAS_RELOADS ? details >> 54 : 0);
  }
};
