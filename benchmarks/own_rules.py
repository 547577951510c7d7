"""Lateness as a user's own rule, beside the built-in one: python benchmarks/own_rules.py --help"""

import sys
import time
from statistics import median
from typing import Any

import click
import harness
import numpy as np
from msgspec.structs import replace as changed

import gpusolve
from gpusolve import rules
from gpusolve.cli.console import say
from gpusolve.instances import generate

_SERVICE = 10.0
# The latest due time, as a multiple of the mean duration of a route that ignores them.
_CASES = {"few late": 3.0, "many late": 1.0, "most late": 0.3}


class Late(rules.Rule):
    def __init__(self) -> None:
        self.state = {"cost": 0}

    def on_stop(self, state: Any, stop: Any) -> None:
        state.cost += stop.data["rate"] * rules.maximum(stop.finish - stop.data["due"], 0)

    def on_finish(self, state: Any, route: Any) -> None:
        route.charge(state.cost)


def _with_dues(customers: int, slack: float) -> gpusolve.Instance:
    plain = generate("cvrp", customers, 1)
    served = [changed(each, service=_SERVICE) for each in plain.customers]
    plain = gpusolve.replace(plain, customers=served)
    routes = gpusolve.solve(plain, backend="cpu", generations=5, threads=1).routes
    latest = slack * np.mean([route.duration or 0 for route in routes])
    dues = np.random.default_rng(1).uniform(latest / 4, latest, customers).round().tolist()
    due = [changed(each, due=at, late_cost=1.0) for each, at in zip(served, dues, strict=True)]
    return gpusolve.replace(plain, customers=due)


def _as_a_rule(instance: gpusolve.Instance) -> gpusolve.Instance:
    customers = [
        changed(c, due=None, data={"due": c.due or 0, "rate": c.late_cost * (c.due is not None)})
        for c in instance.customers
    ]
    return gpusolve.replace(instance, customers=customers, rules=[Late()])


@click.command()
@click.option("--customers", default=200, show_default=True)
@click.option("--generations", default=40, show_default=True, help="Of 8 rows of 200 steps.")
@click.option("--seeds", default=5, show_default=True)
def main(customers: int, generations: int, seeds: int) -> None:
    """Steps for each second of CPU time, on one thread of the cpu backend.

    The two take turns, seed by seed, and each plan is priced both ways.
    """
    options: dict[str, Any] = {"backend": "cpu", "threads": 1, "population": 8}
    options["improve_steps"] = 200
    slow, mispriced = [], []
    cases = {case: _with_dues(customers, slack) for case, slack in _CASES.items()}
    for case, given in (cases | {"skills": generate("skills", customers, 1)}).items():
        instances, rates, objectives = [given, _as_a_rule(given)], [], []
        for instance in instances:
            gpusolve.solve(instance, generations=2, **options)  # builds its kernels
        for seed in range(1, seeds + 1):
            for instance in instances:
                started = time.process_time()
                plan = gpusolve.solve(instance, generations=generations, seed=seed, **options)
                rates.append(8 * 200 * generations / (time.process_time() - started))
                objectives.append(plan.objective)
                prices = [gpusolve.check(each, gpusolve.Plan(plan.routes)) for each in instances]
                if abs(prices[0].objective - prices[1].objective) > 1e-9 * plan.objective:
                    mispriced.append(case)
        share = median(
            own / built_in for built_in, own in zip(rates[::2], rates[1::2], strict=True)
        )
        say(
            f"{case}: built-in {median(rates[::2]):,.0f} steps a second, own "
            f"{median(rates[1::2]):,.0f}, share {share:.2f}; mean objectives "
            f"{np.mean(objectives[::2]):,.1f} and {np.mean(objectives[1::2]):,.1f}"
        )
        slow += [case] * (share < 0.5)
    verdicts = [
        harness.verdict("each plan has the same objective both ways", mispriced),
        harness.verdict("at least half the built-in's speed", slow),
    ]
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
