"""What an `Evaluator` does besides pricing: first plans, improvement and terms."""

import copy
import pickle

import numpy as np
import pytest
from own_rules import EXAMPLES, town

from gpusolve import Evaluator, InputError, Objective, replace
from gpusolve.instances import generate

INSTANCE = generate("cvrp", 24, 1)


@pytest.fixture(scope="module")
def evaluator():
    return Evaluator(INSTANCE, "cpu")


def random_keys(evaluator, rows=6):
    return np.random.default_rng(1).uniform(-0.1, 1.1, (rows, evaluator.dimension))


def test_first_plans_are_good_and_differ(evaluator):
    keys = evaluator.initial(40)
    assert np.unique(keys, axis=0).shape == (40, evaluator.dimension)
    assert not evaluator.terms(keys)["infeasibility"].any()
    best = evaluator.improve(keys, 500)[1].min()
    assert np.median(evaluator.evaluate(keys)) < 1.2 * best
    assert not np.array_equal(keys, evaluator.initial(40, seed=2))


def test_one_customer_still_has_first_plans():
    assert len(Evaluator(generate("cvrp", 1, 1), "numpy").initial(3)) == 3


@pytest.mark.parametrize("family", ["cvrp", "windows", "mixed", "orders", "shifts", "balance"])
def test_improvement_keeps_its_promises(family):
    instance = generate(family, 9, 1)
    twin = Evaluator(instance, "numpy")
    keys = np.vstack([random_keys(twin, 2), twin.improve(random_keys(twin, 1), 12)[0]])
    given = keys.copy()
    for temperature in (2, 0):
        improved, fitness = twin.improve(keys, 6, temperature=temperature)
        assert fitness.tolist() == twin.evaluate(improved).tolist()
    assert (fitness <= twin.evaluate(keys)).all()
    assert (fitness < twin.evaluate(keys)).any()
    assert np.array_equal(keys, given)


def test_results_depend_only_on_the_arguments(evaluator):
    def results(each):
        keys, fitness = each.improve(random_keys(each, 3), 15, seed=5, temperature=0.5)
        return keys.tobytes(), fitness.tobytes(), each.initial(2, seed=3).tobytes()

    expected = results(Evaluator(INSTANCE, "numpy"))
    evaluator.improve(evaluator.initial(3), 15, seed=9)
    copies = copy.copy(evaluator), pickle.loads(pickle.dumps(evaluator))
    assert [results(each) for each in (evaluator, evaluator, *copies)] == [expected] * 4
    keys = random_keys(evaluator, 3)
    assert evaluator.improve(keys, 15, seed=6, temperature=0.5)[0].tobytes() != expected[0]


def test_no_rows_and_no_steps(evaluator):
    keys = random_keys(evaluator)
    assert evaluator.improve(keys, 0)[1].tolist() == evaluator.evaluate(keys).tolist()
    assert evaluator.improve(keys[:0], 5)[0].shape == (0, evaluator.dimension)
    assert evaluator.terms(keys[:0])["cost"].shape == (0,)


def test_terms_are_those_of_the_checked_plans():
    instance = town(1, 8, EXAMPLES["Waiting"])
    evaluator = Evaluator(replace(instance, objective=Objective(cost=1, makespan=2)), "numpy")
    keys = np.vstack([random_keys(evaluator, 3), np.zeros(evaluator.dimension)])
    keys = np.vstack([keys, evaluator.improve(keys[:1], 15)[0]])
    terms, plans = evaluator.terms(keys), [evaluator.decode(row) for row in keys]
    assert {"cost", "travel", "makespan", "Waiting"} <= terms.keys()
    assert "duration" not in terms
    for name in terms.keys() - {"infeasibility"}:
        assert terms[name].tolist() == [plan.terms[name] for plan in plans]
    assert (terms["infeasibility"] == 0).tolist() == [plan.feasible for plan in plans]
    assert {plan.feasible for plan in plans} == {True, False}


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_nan_is_refused(backend):
    evaluator = Evaluator(INSTANCE, backend)
    keys = random_keys(evaluator)
    keys[4, 7] = np.nan
    for use in (evaluator.evaluate, evaluator.terms, lambda rows: evaluator.improve(rows, 1)):
        with pytest.raises(InputError, match=r"keys\[4, 7\] is NaN"):
            use(keys)
    with pytest.raises(InputError, match=r"keys\[7\] is NaN"):
        evaluator.decode(keys[4])


@pytest.mark.parametrize("wrong", [{"steps": -1}, {"seed": 0.5}, {"temperature": float("nan")}])
def test_wrong_arguments_are_named(evaluator, wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))} must be"):
        evaluator.improve(random_keys(evaluator), **{"steps": 1} | wrong)
