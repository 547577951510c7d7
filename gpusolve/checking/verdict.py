"""`check`: a plan's price and verdict, from its routes alone."""

from math import fsum

from msgspec.structs import asdict

from gpusolve.checking import order_rules, plan_rules
from gpusolve.checking.own_rules import apply_rules, warn_of_other_rules
from gpusolve.checking.route_rules import route_violations
from gpusolve.checking.terms import cost_and_time, spread_of_use
from gpusolve.checking.trips import Trip, drive
from gpusolve.model.arguments import require_instance, require_plan
from gpusolve.model.collector import collector_paused
from gpusolve.model.instance import Instance
from gpusolve.model.plan import Plan, Route


@collector_paused()
def check(instance: Instance, plan: Plan) -> Plan:
    """The plan with its times, terms and broken rules worked out anew. Only `run` is kept,
    and the `reasons` of those who are still left out.

    A plan that names something the instance lacks raises `InputError`.
    """
    require_instance(instance, "check")
    require_plan(plan, "check")
    trips = drive(instance, plan.routes)
    driven = [trip for trip in trips if trip.customers]
    visits = plan_rules.visits_by_customer(driven)
    warn_of_other_rules(instance, plan.rules)
    charges, own_violations = apply_rules(instance, driven)
    violations = (
        *plan_rules.visit_violations(instance, visits),
        *order_rules.group_violations(instance, visits),
        *order_rules.shipment_violations(instance, driven),
        *plan_rules.fleet_violations(instance, driven),
        *plan_rules.depot_violations(instance, driven),
        *route_violations(instance, trips),
        *own_violations,
    )
    terms, use_variance = cost_and_time(instance, driven) | charges, None
    terms["cost"] += fsum(charges.values())
    if spread := spread_of_use(instance, driven):
        terms["imbalance"], use_variance = spread
    weights = asdict(instance.objective)
    return Plan(
        routes=tuple(_priced(trip, instance) for trip in trips),
        instance=instance.name,
        feasible=not violations,
        objective=fsum(weight * terms[name] for name, weight in weights.items() if weight),
        terms=terms,
        use_variance=use_variance,
        unserved=tuple(customer.id for customer in instance.customers if customer.id not in visits),
        violations=violations,
        run=dict(plan.run),
        rules=instance.rule_marks,
        reasons={name: why for name, why in plan.reasons.items() if name not in visits},
    )


def _priced(trip: Trip, instance: Instance) -> Route:
    vehicle = trip.vehicle
    own_hours = vehicle.start_time is not None or vehicle.latest_start is not None
    states_departure = own_hours or trip.departure != instance.start_time
    return Route(
        trip.route.vehicle,
        trip.route.start,
        trip.route.end,
        tuple(trip.stops),
        day=None if trip.day == instance.days == 1 else int(trip.day),
        load=trip.load,
        distance=trip.distance,
        duration=trip.duration,
        departure=trip.departure if states_departure else None,
        breaks=trip.route.breaks or trip.break_starts or None,
        label=trip.route.label,
    )
