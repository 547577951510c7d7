"""The rules between fields for what customers order: loads, windows, groups and shipments."""

from gpusolve.model.errors import InputError, listing, suggestion
from gpusolve.model.parts import Customer, Draft
from gpusolve.model.quantities import MAX_LOAD_KINDS
from gpusolve.model.references import path_of, refuse_unknown_ids

_LOADS = (
    ("vehicles", "capacity"),
    ("depots", "capacity"),
    ("customers", "demand"),
    ("customers", "pickup"),
    ("shipments", "amount"),
)


def validate_loads(instance: Draft) -> None:
    """Every load is a number, or every load is an object of kinds that the vehicles name."""
    kinds = instance.load_kinds
    if len(kinds) > MAX_LOAD_KINDS:
        raise InputError(
            f"vehicles: their capacities name {len(kinds)} kinds of load, over the limit of "
            f"{MAX_LOAD_KINDS}; merge some"
        )
    for field, name in _LOADS:
        for index, part in enumerate(getattr(instance, field)):
            if (load := getattr(part, name)) and (fault := _load_fault(load, kinds)):
                owner = f"{field}[{index}]" if field == "shipments" else path_of(field, index, part)
                raise InputError(f"{owner}.{name}: {fault}")


def _load_fault(load: float | dict[str, float], kinds: tuple[str, ...]) -> str | None:
    if not isinstance(load, dict):
        if not kinds:
            return None
        return (
            f"is a number, but this instance has kinds of load ({listing(kinds)}); "
            f'write it like {{"{kinds[0]}": {load:g}}}'
        )
    for kind in load:
        if kind not in kinds:
            fix = suggestion(kind, kinds) if kinds else "name it there, or use numbers throughout"
            return f"no vehicle type's capacity has the kind {kind!r}; {fix}"
    return None


def validate_windows(customer: Customer) -> None:
    if customer.windows is None:
        return
    if customer.ready or customer.deadline is not None:
        other = "ready" if customer.ready else "deadline"
        raise InputError(f"windows: cannot be given with {other!r}; keep one of them")
    for index, (opens, closes) in enumerate(customer.windows):
        if closes < opens:
            raise InputError(
                f"windows[{index}]: closes at {closes:g}, before it opens at {opens:g}; "
                "swap or correct them"
            )
        if index and opens <= (earlier := customer.windows[index - 1])[1]:
            fault = "is before" if closes < earlier[0] else "overlaps or touches"
            fix = "sort them" if closes < earlier[0] else "merge them"
            raise InputError(
                f"windows[{index}]: [{opens:g}, {closes:g}] {fault} "
                f"[{earlier[0]:g}, {earlier[1]:g}]; {fix}"
            )


def validate_choice(customer: Customer) -> None:
    if customer.group is not None and customer.skip_cost is not None:
        raise InputError(
            f"skip_cost: a member of a group ({customer.group!r}) cannot have one, as exactly "
            "one member is served; remove 'skip_cost' or 'group'"
        )


def validate_shipments(instance: Draft) -> None:
    if not instance.shipments:
        return
    customers = {customer.id: customer for customer in instance.customers}
    taken: dict[str, int] = {}
    for index, shipment in enumerate(instance.shipments):
        for end, name in (("pickup", shipment.pickup), ("delivery", shipment.delivery)):
            field = f"shipments[{index}].{end}"
            refuse_unknown_ids([name], customers, "customer", field)
            if name in taken:
                role = "its pickup" if taken[name] == index else f"in shipments[{taken[name]}]"
                raise InputError(
                    f"{field}: customer {name!r} is already {role}; add another customer at the "
                    "same place"
                )
            taken[name] = index
            for own in ("skip_cost", "group", "patterns"):
                if getattr(customers[name], own) is not None:
                    fix = "give it to the shipment" if own == "skip_cost" else "remove it"
                    raise InputError(
                        f"{field}: customer {name!r} has {own!r}, which a shipment's customer "
                        f"cannot have; {fix}"
                    )
