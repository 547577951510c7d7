// No shipment is on board at a reload. The search keeps its ends on one route, the pickup first.

#pragma once

#include "../route/rule.cuh"

struct Carryover : RouteRule<Carryover> {
  i64 shipments_aboard;
  i64 carryovers;

  HOT void on_stop(const Problem& p, i32, Stop stop, i64, i64) {
    shipments_aboard += p.shipment_end[stop.visit];
  }

  HOT void on_reload(const Problem&, i32) { carryovers += shipments_aboard; }

  HOT void on_finish(const Problem&, i32, Ending, Score& score) const {
    score.violation += carryovers * BREACH;
  }

  struct Rest {
    i64 shipments_aboard, carryovers;

    HOT void put_behind(const Problem& p, Stop stop, i64) {
      shipments_aboard -= p.shipment_end[stop.visit];
    }

    HOT void put_behind_reload(const Problem&, i32) { carryovers += shipments_aboard; }
  };

  HOT void on_join(const Problem&, const Seam&, const Rest& rest, const Carryover&,
                   const Carryover&, Score& score) const {
    score.violation += (carryovers + rest.carryovers) * BREACH;
  }
};
