"""Any keys decode to a plan that serves everyone, and a plan's keys decode to that plan."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_instances import planted, random_features

from gpusolve import Evaluator, InputError, check
from gpusolve.instances import generate

seeds = st.integers(0, 10_000)
KEY_RULES = {"visits", "patterns", "count", "teams", "team_service"}


def essence(plan):
    """What keys decide, in an order that does not depend on the slots."""
    return sorted(
        (r.vehicle, r.day or 1, r.start, r.end, [(stop.customer, stop.team) for stop in r.stops])
        for r in plan.routes
    )


def awkward_keys(rng, dimension):
    return np.stack(
        [
            rng.random(dimension),
            rng.integers(0, 3, dimension) / 3,
            np.zeros(dimension),
            np.full(dimension, np.nextafter(1, 0)),
            rng.choice([-1, 2, -np.inf, np.inf, 0.5], dimension),
        ]
    )


@settings(max_examples=60)
@given(seeds, st.integers(1, 14))
def test_any_keys_decode_and_their_plan_encodes_back(seed, customers):
    instance, _ = planted(seed, customers, random_features(seed))
    evaluator = Evaluator(instance, backend="numpy")
    for keys in awkward_keys(np.random.default_rng(seed), evaluator.dimension):
        plan = evaluator.decode(keys)
        assert not plan.unserved
        assert not {violation.partition(":")[0] for violation in plan.violations} & KEY_RULES
        assert essence(evaluator.decode(evaluator.encode(plan))) == essence(plan)


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds, st.integers(1, 12))
def test_fitness_is_the_checked_objective_and_ranks_infeasible_rows_last(seed, customers):
    instance, witness = planted(seed, customers, set(random_features(seed)) - {"destinations"})
    evaluator = Evaluator(instance, backend="numpy")
    keys = np.random.default_rng(seed).random((6, evaluator.dimension))
    keys[0] = evaluator.encode(witness)
    fitness, plans = evaluator.evaluate(keys), [evaluator.decode(row) for row in keys]
    assert essence(plans[0]) == essence(witness)
    assert plans[0].objective == pytest.approx(check(instance, witness).objective)
    feasible = np.array([plan.feasible for plan in plans])
    objectives = np.array([plan.objective for plan in plans])
    assert fitness[feasible] == pytest.approx(objectives[feasible], rel=1e-7)
    assert fitness[~feasible].min(initial=np.inf) > objectives.max()


@pytest.mark.parametrize("family", ["cvrp", "mixed"])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_kernels_give_numpys_fitness(family, threads):
    # More equal keys than a bucket takes, so that both ways of sorting run.
    instance = generate(family, 150, 1)
    ours, twin = Evaluator(instance, "cpu", threads), Evaluator(instance, "numpy")
    keys = awkward_keys(np.random.default_rng(1), ours.dimension)
    assert np.array_equal(ours.evaluate(keys), twin.evaluate(keys))


def test_any_layout_and_type_of_keys_is_taken():
    evaluator = Evaluator(generate("cvrp", 20, 1), backend="cpu")
    keys = np.random.default_rng(1).random((4, evaluator.dimension), np.float32)
    expected = evaluator.evaluate(keys.astype(np.float64))
    for variant in (keys, np.asfortranarray(keys), keys.tolist(), np.repeat(keys, 2, 1)[:, ::2]):
        assert np.array_equal(evaluator.evaluate(variant), expected)
    assert evaluator.evaluate(keys[:0]).shape == (0,)


@pytest.mark.parametrize("keys", [np.zeros(20), np.zeros((2, 3)), [["a"] * 20]])
def test_bad_keys_get_a_message(keys):
    with pytest.raises(InputError, match="keys must"):
        Evaluator(generate("cvrp", 20, 1), backend="numpy").evaluate(keys)
