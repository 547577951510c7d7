// A row's steps come in stays. A stay opens with a few moves of whole routes and exchanges of
// tails, and spends its other steps on one tile. Launches may be cut between stays. Where the
// instance does not suit tiles, or a plan is under pressure, every step works on the plan itself.

#pragma once

#include "../tiles/step.cuh"
#include "../tiles/tails.cuh"
#include "step.cuh"

struct Stays {
  const Problem& p;
  Plan& plan;
  const Penalty& penalty;
  const Aim& aim;
  i32 length;
#if ON_TILES
  TileSteps steps;
  i32 moves, opening;  // the steps of this stay that move whole routes, and those before its tile
  bool is_cut;
#endif

  HOT static Stays carve(const Problem& p, Arena& arena, Plan& plan, const Penalty& penalty,
                         const Aim& aim, i32 length) {
#if ON_TILES
    return {p, plan, penalty, aim, length, {p, plan, penalty, Tile::carve(arena, plan)}};
#else
    return {p, plan, penalty, aim, length};
#endif
  }

  // The warp calls this. True if the step stands, and then the journal still holds it.
  HOT bool take(i32 step, Random random, i64 temperature, bool shakes, Standing& standing) {
    i32 moves_drawn = ODDS_TABLE;
#if ON_TILES
    i32 turn = step % length;
    if (turn == 0) begin({random.at(-1)});
    if (!shakes && !plan.lists->pressures) {
      if (turn >= moves) return take_on_tile(turn, random, temperature, standing);
      moves_drawn = p.move_count;
    }
#endif
    return take_step(p, plan, penalty, random, aim, temperature, shakes, moves_drawn, standing);
  }

#if ON_TILES
  // The shares are rounded at random, so that short stays keep them too.
  HOT void begin(Dice dice) {
    moves = (length * p.move_share + dice.below(ODDS_TABLE)) / ODDS_TABLE;
    opening = moves + (length * EXCHANGE_SHARE + dice.below(ODDS_TABLE)) / ODDS_TABLE;
    is_cut = false;
  }

  HOT bool take_on_tile(i32 turn, Random random, i64 temperature, Standing& standing) {
    if (!is_cut) {
      i32 centre = choose_centre(random);
      if (turn < opening)
        return exchange_tails(p, plan, penalty, steps.tile, centre, random, temperature, standing);
      is_cut = steps.cut(centre, random);
    }
    return is_cut && steps.step(random, aim.focus, temperature, standing);
  }

  HOT i32 choose_centre(Random& random) const {
    i32 centre = aim.centre;
    for (i32 draw = 0; draw < SEED_DRAWS && !aim.focus; ++draw) {
      centre = random.below(p.customers);
      if (plan.nodes[centre].slot != UNROUTED) break;
    }
    return centre;
  }
#endif
};
