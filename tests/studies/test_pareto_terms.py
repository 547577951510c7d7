"""Trade-offs with the distance, or with the charge of a user's own rule."""

import pytest
from own_rules import EXAMPLES, town

import gpusolve
from gpusolve.instances import generate
from gpusolve.studies.pareto.front import term_of
from gpusolve.studies.pareto.weighing import weighed

SHORT = {"backend": "numpy", "generations": 2, "population": 1, "improve_steps": 15, "runs": 3}


@pytest.mark.parametrize("family", ["mixed", "orders", "shifts", "location"])
@pytest.mark.parametrize(
    "weights",
    [{"cost": 2, "distance": 3}, {"distance": 1, "Waiting": 5}, {"Waiting": 2, "duration": 1}],
)
def test_a_weighed_instance_prices_the_weighted_sum(family, weights):
    instance = generate(family, 8, 1)
    customers = [gpusolve.replace(each, data={"urgency": 1}) for each in instance.customers]
    instance = gpusolve.replace(instance, customers=customers, rules=[EXAMPLES["Waiting"]])
    plan = gpusolve.solve(instance, backend="numpy", generations=0)
    priced = gpusolve.check(weighed(instance, weights), gpusolve.Plan(plan.routes))
    expected = sum(weight * term_of(plan, term) for term, weight in weights.items())
    assert (priced.objective, priced.violations) == (pytest.approx(expected), plan.violations)


def test_distance_is_traded_against_a_rule(caplog, tmp_path):
    instance = town(1, 8, EXAMPLES["Waiting"])
    for _ in range(2):  # The second front replaces the first.
        front = gpusolve.pareto(
            instance, terms=("distance", "Waiting"), output=tmp_path, plot=False, **SHORT
        )
    assert len(front.plans) > 1
    for (distance, charge), plan in zip(front.points, front.plans, strict=True):
        assert distance == pytest.approx(sum(route.distance for route in plan.routes))
        assert charge == gpusolve.check(instance, plan).terms["Waiting"]
    assert not caplog.text


def test_exact_trades_distance_whatever_the_prices():
    instance = generate("cvrp", 5, 1)
    dear = [gpusolve.replace(each, fixed_cost=500) for each in instance.vehicles]
    priced = gpusolve.replace(instance, vehicles=dear)
    options = {"algorithm": "exact", "time_limit": 300}
    ours = gpusolve.pareto(priced, terms=("distance", "makespan"), **options)
    assert ours.complete
    assert ours.points == gpusolve.pareto(instance, terms=("cost", "makespan"), **options).points
    with pytest.raises(gpusolve.InputError, match="cannot trade cost against distance"):
        gpusolve.pareto(priced, terms=("distance", "cost"), **options)


def test_a_rule_that_charges_nothing_is_refused():
    with pytest.raises(gpusolve.InputError, match="Battery charges nothing"):
        gpusolve.pareto(town(1, 5, EXAMPLES["Battery"]), terms=("cost", "Battery"))
