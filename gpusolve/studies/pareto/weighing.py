"""An instance whose objective is a weighted sum of any terms that a trade-off can name."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import msgspec

from gpusolve.model.instance import Instance, replace
from gpusolve.model.parts import Objective, VehicleType
from gpusolve.model.rules.traced import Input, Step, Traced

DISTANCE = "distance"
_PRICES = {
    "depots": ("opening_cost",),
    "customers": ("late_cost", "skip_cost"),
    "shipments": ("skip_cost",),
    "teams": ("cost_per_time",),
}
_VEHICLE_PRICES = "fixed_cost", "cost_per_distance", "cost_per_time", "cost_per_duration"


def weighed(instance: Instance, weights: Mapping[str, float]) -> Instance:
    """An objective weighs distance and charges only through `cost`, so the prices are changed."""
    own = {name: weight for name, weight in weights.items() if name in Objective.__struct_fields__}
    if len(own) == len(weights):
        return replace(instance, objective=Objective(**own))
    share, rules = own.get("cost", 0.0), instance.traced_rules
    per_distance = 0.0 if DISTANCE in rules else weights.get(DISTANCE, 0.0)
    return replace(
        instance,
        objective=Objective(**own | {"cost": 1.0}),
        vehicles=[_repriced(vehicle, share, per_distance) for vehicle in instance.vehicles],
        rules=[_charging(rule, share + weights.get(name, 0.0)) for name, rule in rules.items()],
        **{
            field: [_scaled(part, prices, share) for part in getattr(instance, field)]
            for field, prices in _PRICES.items()
        },
    )


def _scaled(part: Any, prices: tuple[str, ...], factor: float) -> Any:
    scaled = {name: factor * price for name in prices if (price := getattr(part, name))}
    return msgspec.structs.replace(part, **scaled)


def _repriced(vehicle: VehicleType, share: float, per_distance: float) -> VehicleType:
    scaled: VehicleType = _scaled(vehicle, _VEHICLE_PRICES, share)
    return msgspec.structs.replace(
        scaled,
        cost_per_distance=scaled.cost_per_distance + per_distance,
        overtime=scaled.overtime and _scaled(scaled.overtime, ("cost_per_time",), share),
    )


def _charging(rule: Traced, factor: float) -> Traced:
    """The rule with each charge multiplied. The factor is a constant, so one build serves all."""
    constant = len(rule.finish.steps)
    steps = [*rule.finish.steps, Step(Input("constant", number=float(factor)), (), rule.place)]
    charges = []
    for charge in rule.charges:
        charges.append(charge._replace(value=len(steps)))
        steps.append(Step("*", (charge.value, constant), charge.place))
    finish = dataclasses.replace(rule.finish, steps=tuple(steps))
    return dataclasses.replace(rule, finish=finish, charges=tuple(charges), source=None)
