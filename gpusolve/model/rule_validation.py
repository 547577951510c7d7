"""Whether an instance has all that its user's own rules read."""

from collections.abc import Sequence

from gpusolve.model.conforming import described
from gpusolve.model.errors import InputError, listing, suggestion
from gpusolve.model.parts import Customer, Draft, Objective, VehicleType
from gpusolve.model.plan import COST_TERMS
from gpusolve.model.rules.rule import Rule
from gpusolve.model.rules.traced import Input, Step, Traced
from gpusolve.model.rules.views import LOADS

_LOGIC = ("&", "|", "~")
_TESTS = ("<", "<=", "==", "!=", *_LOGIC)


def conformed_rules(given: object, place: str = "rules") -> tuple[Rule, ...]:
    if given is None:
        return ()
    if not isinstance(given, list | tuple):
        raise InputError(f"{place}: must be a list such as [Waiting()], not {described(given)}")
    for index, rule in enumerate(given):
        if isinstance(rule, type) and issubclass(rule, Rule):
            raise InputError(f"{place}[{index}]: this is a class; write {rule.__name__}()")
        if not isinstance(rule, Rule):
            raise InputError(
                f"{place}[{index}]: must be of a class that derives from gpusolve.rules.Rule, "
                f"not {described(rule)}"
            )
    return tuple(given)


def validate_rules(instance: Draft) -> None:
    for name, rule in instance.traced_rules.items():
        if name in (*COST_TERMS, *Objective.__struct_fields__):
            raise InputError(f"{rule.place}: {name}: a plan has a term of this name; rename it")
        for read, place in rule.inputs():
            if fault := _lack(instance, read):
                raise InputError(f"{place}: {name}: {fault}")
        if step := _logic_on_numbers(instance, rule):
            raise InputError(
                f"{step.place}: {name}: {step.action} takes conditions, and this may be a number "
                "other than 0 or 1; compare it first, in brackets, as in (x > 0)"
            )


def data_of(part: Customer | VehicleType, read: Input) -> float:
    """For an instance that is valid."""
    value = (part.data or {}).get(str(read.key), read.number)
    assert value is not None
    return value


def kind_of(instance: Draft, read: Input) -> int:
    """Which kind of load is read."""
    return 0 if read.key is None else instance.load_kinds.index(read.key)


def _holders(instance: Draft, read: Input) -> Sequence[Customer | VehicleType]:
    return instance.customers if read.name == "stop.data" else instance.vehicles


def _lack(instance: Draft, read: Input) -> str | None:
    kinds = instance.load_kinds
    if read.name in LOADS and read.key is None and len(kinds) > 1:
        return f"there are several kinds of load; name one, as in {read.name}[{kinds[0]!r}]"
    if read.name in LOADS and read.key is not None and read.key not in kinds:
        fix = suggestion(read.key, kinds) if kinds else f"write {read.name} alone"
        return f"there is no kind of load {read.key!r}; {fix}"
    if not read.name.endswith(".data") or read.number is not None:
        return None
    holders = _holders(instance, read)
    lacking = [each.id for each in holders if read.key not in (each.data or ())]
    if not lacking:
        return None
    who = "customer" if read.name == "stop.data" else "vehicle type"
    known = dict.fromkeys(name for each in holders for name in each.data or ())
    fix = f"add it, or write {read.name}.get({read.key!r}, 0)"
    if known and read.key not in known:
        fix = suggestion(str(read.key), known)
    return f"{read.key!r} is missing from the data of {who} {listing(lacking)}; {fix}"


def _logic_on_numbers(instance: Draft, rule: Traced) -> Step | None:
    """Python would take such an operation for one on bits, which a rule does not have."""
    faults: list[Step] = []

    def is_flag(read: Input) -> bool:
        if read.name.endswith(".data"):
            return all(data_of(each, read) in (0, 1) for each in _holders(instance, read))
        return read.number in (0, 1)

    def gives_flag(step: Step, *flags: bool) -> bool:
        if step.action in _LOGIC and not all(flags):
            faults.append(step)
        if step.action == "where":
            return all(flags[1:])
        return step.action in _TESTS or (step.action in ("*", "minimum", "maximum") and all(flags))

    flags, settled = {name: value in (0, 1) for name, value in rule.start.items()}, None
    while flags != settled:
        settled = flags
        for method in (rule.leg, rule.stop):
            after = method.advance(flags, is_flag, gives_flag)
            flags = {name: flag and after[name] for name, flag in flags.items()}
    rule.finish.run(flags, is_flag, gives_flag)
    return faults[0] if faults else None
