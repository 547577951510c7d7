"""The numbers that steer the kernels and their twins. Kernels get each as a macro of its name."""

from gpusolve.problem.arithmetic import BREACH

# A tile's sizes. With these limits, no sum of its narrow numbers passes 16 bits.
TILE_NODES, TILE_ROUTES = 64, 32
MOST_RANKINGS = 6  # orders of insertion
LONGEST_LEG = HEAVIEST_DEMAND = 4095
END_OF_TIME = 16383
DEAREST_SURCHARGE = 12000  # on a position that breaks a limit
DEAREST_PENALTY = 1 << 24  # of a route
ROUNDING_SLACK = 3  # by which a step's narrow harm may pass its threshold

# Steps on a tile.
TILE_FOCUS = 32  # A ruin starts at one of so many customers nearest to the centre.
MEAN_REMOVED, FEWEST_STRINGS = 10, 2
MOST_KEPT, GAPLESS = 10, 3  # A string keeps 1 to MOST_KEPT stops, against GAPLESS odds of none.
BLINK_ODDS = 512  # against overlooking a position
EXCHANGE_SHARE = 4  # of 1,024 steps, those that exchange tails
EXCHANGES_DRAWN, EXCHANGE_NEIGHBOURS = 256, 8

# Steps on a whole plan. An event with odds of N happens one time in N.
SEED_DRAWS, DRAWS_FOR_BROKEN = 256, 200  # to find a routed visit, and one in a broken route
MOST_STRINGS = 32
FAR_RUIN_ODDS = 6  # of a broken route
PLAIN_RUIN_ODDS = 5  # of an overloaded route under pressure
EVERY_DAY_ODDS = FREE_PATTERN_ODDS = 3
MOST_RECALLED = 24  # neighbours, among whom those left out get another chance
WIDE_SEARCH_ODDS, NEW_ROUTE_ODDS = 8, 128
EAGER_LEVELS = CAUTIOUS_SHARE = 8  # of serving optional customers at a loss
MOST_VISITS_SCANNED = 2000  # for the best position of an order that a given plan lacks
CLOSE_NEIGHBOURS = 10  # among which a move finds its second route

# Pressure changes by one part in so many in a generation.
RISE, SLOW_FADING, QUICK_FADING, QUICKEST_FADING = 10, 3000, 50, 10
PRESSURE_TO_HEAT = BREACH // 54
MOST_PRESSURE = 1 << 36  # rules out overflow

# Shedding a vehicle. Most ruins are around one of the customers nearest to a waiting one.
SHEDDING_REMOVED, SHEDDING_FOCUS, FAR_SHEDDING_ODDS = 15, 20, 4

# Sharing work between rows and plans.
FAR_SLOTS = 8  # that a child of a large instance holds beside the near ones

# Reordering a long route.
DEEPEST_CHAIN, MOST_WAITING, MOST_FLIPS = 12, 256, 1024
MOVED_PER_EFFORT = 256  # stops, which count as much as one exchange
PARTNERS = 13  # Twice this must fit a warp.
GATES_COMPARED, GATE_KICK_ODDS = 256, 5
LONG_ARC = MEASURING_RANK = 2  # A long arc is so many times the way to the neighbour of this rank.
HOPS, GATE_HOPS = 20, 2

# Timing a route whole. Breaks and traffic can make a great many changes, so after the close
# timings the strides are long.
CLOSE_TIMINGS, STRIDES, HALVINGS = 24, 8, 12  # departures that are tried, in each way
MOST_STRETCH = 1024  # by which traffic may multiply a delay

# Floors.
FIRST_STAGE, STAGE_GROWTH = 8, 4  # skyline attempts
# A complete search takes any six boxes, and more where so many are alike that they have no more
# orders.
MOST_BOXES, MOST_ORDERS, MOST_PLACEMENTS = 12, 720, 10_000

# Ants.
WIDE_WINDOW = 256  # visits looked at beyond the neighbours
SAMPLED_SLOTS = 64
MOST_REFUSALS = 8  # by terms, for one route


def macros() -> dict[str, int]:
    return {name: value for name, value in globals().items() if name.isupper() and name != "BREACH"}
