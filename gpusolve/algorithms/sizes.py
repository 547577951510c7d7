"""How a run's work is divided by default: into rival plans, rows, and the steps of a generation."""

import math

from gpusolve.problem.problem import Problem
from gpusolve.search.allowance import Allowance, step_cost

# Twice the work is best spent on more plans and on deeper search of each, in equal measure.
_RIVALRY, _RIVALRY_IN_PATCHES = 12, 22
_FEW_RIVALS, _MOST_RIVALS, _STEPS_OF_A_FURTHER_RIVAL = 8, 24, 2_000_000
_SMALLEST_TRIBE = 8
_ROWS_PER_ROUTE = 3  # A round merges only one patch into a route, so more would be lost.
_CARD_WIDE = 256
_ENOUGH_ON_TILES = 24_000  # steps in a generation
_FEWEST_GENERATIONS, _FEWEST_STEPS = 100, 50
_ENOUGH_GENERATIONS, _FEWEST_WIDE_STEPS, _MOST_WIDE_STEPS = 1500, 200, 800
_FEWEST_WIDE_STEPS_OFF_TILES, _VISITS_PER_FURTHER_STEP = 10, 50
_TRIAL_STEPS = 400
_STEPS_IF_SLOW = 12


def _plans(problem: Problem, work: float, rivalry: float) -> int:
    """Which route goes where freezes early, so the best of several plans beats one that takes all
    the steps, once each gets enough of them. A large instance needs far more."""
    return max(1, int(rivalry * math.sqrt(work * step_cost(problem) / problem.layout.visits**3)))


def default_rivals(problem: Problem, allowance: Allowance) -> int:
    """How many plans are worth a chain of their own."""
    if not problem.screens or problem.shakes or problem.reorders:
        return 1
    work = allowance.work(problem, allowance.rows)
    most = min(max(_FEW_RIVALS, int(work) // _STEPS_OF_A_FURTHER_RIVAL), _MOST_RIVALS)
    return min(_plans(problem, work, _RIVALRY), most)


def default_tribes(problem: Problem, allowance: Allowance, rows: int) -> int:
    """Into how many groups of relatives a population falls that works in patches."""
    size = rows // _plans(problem, allowance.work(problem, rows), _RIVALRY_IN_PATCHES)
    if problem.layout.only_load_binds and not problem.reorders:
        size = min(size, _ROWS_PER_ROUTE * int(problem.layout.fewest_routes))
    return max(1, rows // max(size, _SMALLEST_TRIBE))


def fewest_rows(problem: Problem, allowance: Allowance) -> int:
    """With features, one long chain beats two short ones, unless depots are the hard part."""
    if problem.screens and not problem.shakes:
        return default_rivals(problem, allowance)
    return 2 if problem.is_classic or (problem.shakes and not problem.rules) else 1


def default_steps(problem: Problem, allowance: Allowance, rows: int) -> int:
    """Enough to dwarf the decoding of a row, and few enough to leave hundreds of generations. The
    temperature and the price of infeasibility change only between those."""
    if allowance.is_slow:
        return _STEPS_IF_SLOW
    steps, each = _steps_of_a_chain(problem), int(allowance.work(problem, rows) / rows)
    if problem.screens and rows <= max(allowance.rows, _MOST_RIVALS) < _CARD_WIDE:
        # They are quicker, though a large instance still needs its hundreds of generations.
        rivals = min(default_rivals(problem, allowance), _FEW_RIVALS)
        steps = min(8 * steps, max(_ENOUGH_ON_TILES, 2 * steps)) // rivals
    elif rows < _CARD_WIDE:
        steps = min(steps, max(_FEWEST_STEPS, 8 * steps // rows))
    else:
        # A wide population makes up in rows for what it lacks in steps. With fewer, a GPU spends
        # much of a generation on merging and on waiting for its slowest rows. Steps without
        # tiles are so slow that generations run short first.
        longer = min(each // _ENOUGH_GENERATIONS, _MOST_WIDE_STEPS) * allowance.is_limited
        least = _FEWEST_WIDE_STEPS if problem.screens else _FEWEST_WIDE_STEPS_OFF_TILES
        least += problem.layout.visits // _VISITS_PER_FURTHER_STEP
        steps = min(steps, max(least, 8 * steps // rows, longer))
    if allowance.is_limited:
        steps = min(steps, max(_FEWEST_STEPS, each // _FEWEST_GENERATIONS))
    return steps


def most_patch_steps(problem: Problem) -> int:
    """A patch stays around one customer, where more would gain nothing."""
    return _MOST_WIDE_STEPS + problem.layout.visits // _VISITS_PER_FURTHER_STEP


def most_trial_steps(problem: Problem) -> int:
    """Rows that move by each other's patches must meet often, though each time they are decoded."""
    return max(_TRIAL_STEPS, problem.layout.visits * 2 // 5)


def _steps_of_a_chain(problem: Problem) -> int:
    steps = max(2000, 4 * problem.layout.visits)
    if problem.is_light and not problem.defines["REDRIVES"]:
        steps //= 2 if problem.features else 1
    elif problem.features:
        steps //= 4 if problem.opens_depots and not problem.rules else 8
    # A small plan changes whole in few steps, and its prices must keep up.
    return min(steps, max(250, problem.layout.visits**2 // 8))
