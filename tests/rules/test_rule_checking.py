"""What a rule sees of a route, by figures that can be followed on paper."""

import math
import operator
import pickle
from types import SimpleNamespace

import pytest
from own_rules import BLOCKS, EXAMPLES, town, with_everything

from gpusolve import (
    Break,
    Customer,
    Depot,
    Instance,
    Plan,
    Reloads,
    Route,
    Shipment,
    Stop,
    VehicleType,
    check,
    replace,
    rules,
)
from gpusolve.model.plan import COST_TERMS

# It leaves at 100, rests from 108 to 113 on the way to b, and reloads before c.
LINE = Instance(
    depots=[Depot("d", 0, 0)],
    customers=[
        Customer("a", 3, 0, demand=4, pickup=1, service=2, ready=104),
        Customer("b", 8, 0, demand=2, service=1),
        Customer("c", 0, 2, demand=5, release=140),
    ],
    vehicles=[VehicleType("v", reloads=Reloads(("d",), time=3), breaks=[Break(108, 108, 5)])],
    start_time=100,
)
ALONG = Plan((Route("v", "d", "d", (Stop("a"), Stop("b"), Stop("c", reload="d")), breaks=(108,)),))
SEEN = {
    "leg.distance": [3, 5, 8, 2, 2],
    "leg.time": [3, 5, 8, 2, 2],
    "leg.departure": [100, 106, 117, 140, 142],
    "leg.load": [6, 3, 1, 5, 0],
    "stop.arrival": [103, 116, 142],
    "stop.start": [104, 116, 142],
    "stop.finish": [106, 117, 142],
    "stop.demand": [4, 2, 5],
    "stop.position": [1, 2, 3],
    "route.distance": [20],
    "route.duration": [44],
    "route.load": [6],
    "route.stops": [3],
}


class Digits(rules.Rule):
    """Charges each value that it sees as three digits."""

    def __init__(self, name):
        self.state, (self.owner, self.name) = {"digits": 0}, name.split(".")

    def see(self, state, owner, view):
        if owner == self.owner:
            state.digits = 1000 * state.digits + getattr(view, self.name)

    def on_leg(self, state, leg):
        self.see(state, "leg", leg)

    def on_stop(self, state, stop):
        self.see(state, "stop", stop)

    def on_finish(self, state, route):
        self.see(state, "route", route)
        route.charge(state.digits)


@pytest.mark.parametrize("name", SEEN)
def test_what_a_rule_sees(name):
    plan = check(replace(LINE, rules=[Digits(name)]), ALONG)
    assert plan.feasible
    assert plan.terms["Digits"] == int("".join(f"{value:03}" for value in SEEN[name]))


def test_a_shipment_is_on_board_between_its_ends():
    ends = [Customer("a", 1, 0), Customer("b", 2, 0)]
    instance = Instance(LINE.depots, ends, [VehicleType("v")], shipments=[Shipment("a", "b", 7)])
    plan = Plan((Route("v", "d", "d", (Stop("a"), Stop("b"))),))
    assert check(replace(instance, rules=[Digits("leg.load")]), plan).terms["Digits"] == 7000


def test_the_manuals_first_example(monkeypatch):
    monkeypatch.setattr("gpusolve.solve", numpy_solve, raising=False)
    names = {}
    exec("\n".join(BLOCKS[:2]), names)
    plan = names["plan"]
    assert (plan.terms["Waiting"], plan.terms["cost"], plan.objective) == (340, 460, 460)


def numpy_solve(instance, generations):
    from gpusolve.solving.solver import solve

    return solve(instance, backend="numpy", generations=1, population=2, improve_steps=4)


def one_route(instance):
    return Plan((Route("van", "base", "base", tuple(Stop(c.id) for c in instance.customers)),))


def test_the_trace_gives_what_the_python_gives_on_plain_numbers():
    rule = EXAMPLES["Waiting"]
    instance = town(1, 6, rule)
    plan, state = check(instance, one_route(instance)), SimpleNamespace(**rule.state)
    for customer, stop in zip(instance.customers, plan.routes[0].stops, strict=True):
        rule.on_stop(state, SimpleNamespace(arrival=stop.arrival, data=customer.data))
    assert plan.terms["Waiting"] == state.weighted
    (broken,) = [each for each in plan.violations if each.startswith("Waiting: route 1 (van)")]
    assert f"comes to {round(state.longest, 6)}, over 180; customers c0, c1" in broken


def test_check_runs_the_python_itself(capsys):
    class Chatty(rules.Rule):
        def on_stop(self, state, stop):
            print(stop.arrival)

        def on_finish(self, state, route):
            route.charge(1)

    instance = replace(LINE, rules=[Chatty()])
    check(instance, ALONG)
    assert capsys.readouterr().out.split()[-3:] == ["103.0", "116.0", "142.0"]


@pytest.mark.parametrize(
    "name", ["add", "sub", "mul", "truediv", "lt", "le", "gt", "ge", "eq", "ne"]
)
def test_an_operator_means_what_it_does_on_floats(name):
    operate = getattr(operator, name)

    def amount(x):
        return 900 + sum(n * operate(x, y) + operate(y, x) for n, y in ((3, 7), (5, 20), (9, 31)))

    class Sum(rules.Rule):
        def on_finish(self, state, route):
            route.charge(amount(route.distance))

    assert check(replace(LINE, rules=[Sum()]), ALONG).terms["Sum"] == amount(20.0)


def test_a_worker_that_has_only_the_trace_prices_as_the_python_does():
    instance = with_everything(town(1, 10))
    sent = pickle.loads(pickle.dumps(list(instance.traced_rules.values())))
    assert sent[0].source is None
    plans = [check(each, one_route(instance)) for each in (instance, replace(instance, rules=sent))]
    assert plans[0].terms == plans[1].terms and plans[0].violations == plans[1].violations
    assert any(each.startswith("Everything:") for each in plans[0].violations)


def test_an_instance_keeps_the_attributes_that_its_rule_had():
    fuel = type(EXAMPLES["Fuel"])(price=1)
    instance = town(1, 3, fuel)
    before = check(instance, one_route(instance)).terms["Fuel"]
    fuel.price = 2
    assert check(instance, one_route(instance)).terms["Fuel"] == before
    assert check(replace(instance), one_route(instance)).terms["Fuel"] == 2 * before


def test_two_rules_of_one_class_are_told_apart_and_weighed_as_cost():
    own = [type(EXAMPLES["Fuel"])(price) for price in (1, 2)]
    instance = replace(town(1, 3, *own), objective={"cost": 3})
    plan = check(instance, one_route(instance))
    assert plan.terms["Fuel 2"] == pytest.approx(2 * plan.terms["Fuel"])
    parts = [plan.terms[name] for name in (*COST_TERMS, "Fuel", "Fuel 2")]
    assert plan.objective == pytest.approx(3 * math.fsum(parts))


def test_instances_are_equal_if_their_rules_do_the_same():
    fuel = type(EXAMPLES["Fuel"])
    assert town(1, 3, fuel(1)) == town(1, 3, fuel(1.0)) != town(1, 3, fuel(2))
    assert town(1, 3, fuel(1)) != town(1, 3)
    instance = replace(LINE, rules=[Digits("leg.load")])
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_a_digest_stays_as_stored_files_have_it():
    assert town(1, 3, EXAMPLES["Waiting"]).rule_marks == {"Waiting": "5bd8bf2c35a2"}
