// An ant builds a whole plan, a route at a time, and its warp's lanes weigh the candidates.
// Pheromone and trails are laid out as population/pheromone.cu says.

#include "appending.cuh"

constexpr i32 NOT_WAITING = -1;

// The least breach of rules wins, then the greatest desire, then the least `order`.
struct Pick {
  i64 breach = NEVER;
  f64 desire = 0.0;
  u64 order = ~0ull;  // the low half is what was picked

  HOT bool exists() const { return breach != NEVER; }
  HOT i32 index() const { return (i32)(u32)order; }

  HOT bool beats(const Pick& other) const {
    if (breach != other.breach) return breach < other.breach;
    return desire != other.desire ? desire > other.desire : order < other.order;
  }

  HOT void consider(const Pick& other) {
    if (other.beats(*this)) *this = other;
  }

  // The warp calls this.
  DEVICE Pick agreed() const {
    i64 lowest = warp_min(breach);
    f64 greatest = warp_max(breach == lowest ? desire : 0.0);
    return {lowest, greatest, warp_min(breach == lowest && desire == greatest ? order : ~0ull)};
  }
};

// The warp calls the members that choose or change something, and one lane those that weigh.
struct Ant {
  const Problem& p;
  const f64* pheromone;
  const i32* nearest_homes;
  const u8* open_depots;
  const i64* openings;
  i32 width, beta;
  i64 greed, runner_up;
  i32 depot_first;
  Random random;

  Plan plan;
  i32* waits_for;   // per visit, its day
  i32* refused_by;  // per visit, the last slot whose terms refused it
  i32 day, team;
  i32 cursor;  // the lowest visit that waits
  bool explores;
  Random lots;

  HOT void draw_lots() {
    explores = random.next() >= greed;
    lots = random.fork(0);
  }

  // The greatest of weights each divided by an exponential draw is a sample in their proportion.
  DEVICE f64 desire(f64 level, i64 gap, i32 index) const {
    for (i32 power = 0; power < beta; ++power) level = level / (f64)(gap + 1);
    return explores ? level / (f64)p.exponential[part_of(lots.at(index), ODDS_TABLE)] : level;
  }

  // The route's own team serves wherever it is admitted.
  DEVICE Stop stop_of(i32 visit) const {
#if HAS_TEAMS
    for (i32 option = 0; option < p.options[visit]; ++option)
      if (p.option_team[visit * p.teams + option] == team) return {visit, option};
    return {visit, part_of(lots.at(p.visits + visit), p.options[visit])};
#else
    return {visit, 0};
#endif
  }

  HOT i32 last_of(i32 slot) const { return last_node(p, plan, slot); }

  // The route starts at `home` if it is new.
  DEVICE i64 breach(i32 slot, i32 home, i32 visit) const {
    return breach_at_end(p, plan, slot, depart(p.slot_type[slot], home, 0), stop_of(visit));
  }

  COLD void append(i32 slot, i32 home, i32 visit) {
    append_stop(p, plan, slot, depart(p.slot_type[slot], home, 0), stop_of(visit));
    sync();
    if (leader()) waits_for[visit] = NOT_WAITING;
    sync();
    advance();
  }

  HOT void advance() {
    while (cursor < p.visits && waits_for[cursor] != day) ++cursor;
  }

  HOT i32 window() const { return least(WIDE_WINDOW, p.visits - cursor); }

  // `slot` is UNROUTED for a route's first stop.
  DEVICE void weigh(Pick& best, i32 slot, i32 visit, f64 level) const {
    i32 here = customer_of(p, visit), from = nearest_homes[here];
    i64 wait = openings[visit];
    if (slot != UNROUTED) {
      if (refused_by[visit] == slot) return;
      from = customer_of(p, last_of(slot));
      wait = greatest<i64>(wait - openings[last_of(slot)], 0);
    }
    Pick pick = {0, desire(level, distance(p, from, here) + wait, visit), (u64)visit};
    if (pick.beats(best) && (slot == UNROUTED || breach(slot, 0, visit) == 0)) best = pick;
  }

  // The next stop that breaks no rule: a neighbour of the last, or failing that any in the window.
  COLD Pick most_desired(i32 slot, i32 excluded) const {
    Pick best;
    if (slot != UNROUTED) {
      i64 last = last_of(slot);
      FOR_LANES(other, width - 1) {
        i32 customer = p.neighbours[(i64)customer_of(p, last) * p.neighbour_count + 1 + other];
        i32 visit = customer;
#if HAS_DAYS
        for (i32 nth = 1; nth < visit_count(p, customer) && waits_for[visit] != day; ++nth)
          visit = nth_visit(p, customer, nth);
#endif
        if (waits_for[visit] == day && visit != excluded)
          weigh(best, slot, visit, pheromone[last * width + 1 + other]);
      }
      best = best.agreed();
      if (best.exists()) return best;
    }
    FOR_LANES(offset, window()) {
      i32 visit = cursor + offset;
      if (waits_for[visit] == day && visit != excluded)
        weigh(best, slot, visit, slot == UNROUTED ? pheromone[(i64)visit * width] : 1.0);
    }
    return best.agreed();
  }

  DEVICE Pick choose_stop(i32 slot) {
    draw_lots();
    Pick best = most_desired(slot, UNROUTED);
    if (random.next() >= runner_up || !best.exists()) return best;
    Pick second = most_desired(slot, best.index());
    return second.exists() ? second : best;
  }

  // The idle slot that an entry of the starts stands for, or UNROUTED if none or its depot is shut.
  HOT i32 idle_slot(i32 start) const {
    if (p.start_group[start] / p.types != day) return UNROUTED;
    if (!open_depots[p.start_home[start] - p.customers]) return UNROUTED;
    return plan.spare_slot(p, p.start_group[start]);
  }

  // An idle vehicle at an open depot, as an index into the starts. Types tie, and lots decide.
  DEVICE Pick choose_start(i32 visit) {
    draw_lots();
    Pick best;
    FOR_LANES(start, p.starts) {
      i32 home = p.start_home[start], slot = idle_slot(start);
      if (slot == UNROUTED) continue;
      best.consider({breach(slot, home, visit),
                     desire(1.0, distance(p, home, customer_of(p, visit)), start),
                     (u64)lots.at(start) << 32 | start});
    }
    return best.agreed();
  }

  // A depot and a vehicle by lot, and then the first stop from there, which it leaves in `first`.
  // A start that can serve nobody gives way to the next lot. If none can, it picks none.
  COLD Pick draw_start(i32& first) {
    draw_lots();
    Random turns = lots.fork(0);
    for (u64 passed = 0;;) {
      Pick start, stop;
      FOR_LANES(index, p.starts) {
        u64 turn = (u64)turns.at(index) << 32 | index;
        if (turn >= passed && idle_slot(index) != UNROUTED) start.consider({0, 0.0, turn});
      }
      start = start.agreed();
      if (!start.exists()) return start;
      i32 home = p.start_home[start.index()], slot = idle_slot(start.index());
      FOR_LANES(offset, window()) {
        i32 visit = cursor + offset;
        if (waits_for[visit] != day) continue;
        i64 gap = distance(p, home, customer_of(p, visit)) + openings[visit];
        Pick pick = {0, desire(pheromone[(i64)visit * width], gap, visit), (u64)visit};
        if (pick.beats(stop) && breach(slot, home, visit) == 0) stop = pick;
      }
      stop = stop.agreed();
      first = stop.index();
      if (stop.exists()) return start;
      passed = start.order + 1;
    }
  }

  // Returns how many stops it made, which is none if no vehicle is left.
  DEVICE i32 build_route(i32 most_stops) {
    team = random.below(p.teams);
    i32 first = UNROUTED;
    Pick start = depot_first ? draw_start(first) : Pick{};
    if (!start.exists()) {
      first = choose_stop(UNROUTED).index();
      start = choose_start(first);
    }
    if (!start.exists()) return 0;
    i32 slot = plan.spare_slot(p, p.start_group[start.index()]), stops = 1;
    append(slot, p.start_home[start.index()], first);
    for (i32 refusals = 0; stops < most_stops && refusals < MOST_REFUSALS;) {
      Pick next = choose_stop(slot);
      if (!next.exists()) break;
      if (false EACH_TERM(ASK_TERM, objects(p, plan, slot, next.index()))) {
        sync();
        if (leader()) refused_by[next.index()] = slot;
        sync();
        ++refusals;
      } else {
        append(slot, 0, next.index());
        ++stops;
      }
    }
    return stops;
  }

  // With no vehicle left, a visit ends the route where it does least harm, of a sample of them.
  DEVICE void squeeze_in(i32 visit) {
    Pick best;
    for (i32 from = random.below(p.vehicles); !best.exists(); from += SAMPLED_SLOTS) {
      FOR_LANES(offset, least(SAMPLED_SLOTS, p.vehicles)) {
        i32 slot = day * p.vehicles + (from + offset) % p.vehicles;
        if (!plan.routes[slot].used()) continue;
        i64 gap = distance(p, customer_of(p, last_of(slot)), customer_of(p, visit));
        best.consider({breach(slot, 0, visit), 1.0 / (f64)(gap + 1), (u64)slot});
      }
      best = best.agreed();
    }
    append(best.index(), 0, visit);
  }

  // If `shares_work`, each vehicle takes about its share of the stops, and not all that fit.
  // Then, and where all vehicles must be used, a stop is left for each idle one.
  DEVICE void build_day(bool shares_work) {
    i32 waiting = 0;
    FOR_LANES(visit, p.visits) waiting += waits_for[visit] == day;
    waiting = warp_sum(waiting);
    cursor = 0;
    advance();
    for (i32 idle = p.vehicles; waiting > 0; --idle) {
      i32 most_stops = waiting;
      if (shares_work && idle > 1) most_stops = waiting / idle + random.below(3);
      if ((shares_work || p.idle_violation) && idle > 1)
        most_stops = least(most_stops, waiting - idle + 1);
      i32 stops = build_route(most_stops);
      if (stops == 0) break;
      waiting -= stops;
    }
    while (cursor < p.visits) squeeze_in(cursor);
  }
};

// `greed` is the chance, out of 2^32, of taking the most desired stop and not a sample; it is also
// that of keeping a customer's pattern of days from `guide`. `runner_up` is the chance of taking
// the second choice. `openings` are ready times as distances, so that waiting counts as driving. At
// least one of `open_depots` must have vehicles. With `depot_first`, a route's depot is drawn
// before its first stop, and otherwise it is chosen for that stop.
KERNEL walk_ants(i32 row, const Problem& p, Scratch scratch, u32* keys, const u32* guide,
                 const f64* pheromone, const i32* nearest_homes, const u8* open_depots,
                 const i64* openings, i32 width, i32 beta, i64 greed, i64 runner_up,
                 i32 shares_work, i32 depot_first, u64 seed) {
  Arena arena = {scratch, 0};
  Random random = Random{seed}.fork(row);
  Ant ant = {p,    pheromone, nearest_homes, open_depots, openings,      width,
             beta, greed,     runner_up,     depot_first, random.fork(2)};
  Plan& plan = ant.plan = carve_plan(p, arena);
  ant.waits_for = plan.workspace;
  ant.refused_by = plan.workspace + p.visits;

  // Decoding settles each visit's day. The routes are then emptied.
  u32* own = keys + (i64)row * p.dimension;
  FOR_LANES(gene, p.dimension) {
    bool kept = gene >= p.pattern_keys && random.fork(0).at(gene) < greed;
    own[gene] = kept ? guide[gene] : random.fork(1).at(gene);
  }
  decode(p, plan, own);
  FOR_LANES(visit, p.visits) {
    i32 slot = plan.nodes[visit].slot;
    ant.waits_for[visit] = slot == UNROUTED ? NOT_WAITING : p.slot_day[slot];
    ant.refused_by[visit] = UNROUTED;
  }
  empty_routes(p, plan);

  for (ant.day = 0; ant.day < p.days; ++ant.day) ant.build_day(shares_work);
  sync();
  encode(p, plan, own);
}

// Marks the levels of pheromone that each row's plan uses.
KERNEL trace_trails(i32 row, const Problem& p, Scratch scratch, const u32* keys, u32* trails,
                    i32 width) {
  Arena arena = {scratch, 0};
  Plan plan = carve_plan(p, arena);
  link_keys(p, plan, keys + (i64)row * p.dimension);
  FOR_LANES(visit, p.visits) {
    const Node& node = plan.nodes[visit];
    const i32* near = p.neighbours + (i64)customer_of(p, visit) * p.neighbour_count;
    u32 used = node.prev >= p.visits;
    if (node.next < p.visits)
      for (i32 rank = 1; rank < width; ++rank)
        used |= (u32)(near[rank] == customer_of(p, node.next)) << rank;
    trails[(i64)row * p.visits + visit] = used;
  }
}
