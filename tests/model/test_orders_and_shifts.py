"""Validating and building instances with the fields of orders and shifts."""

import math
import re

import numpy as np
import pytest

from gpusolve import InputError, Instance, Profile, VehicleType, replace

KINDS = {"capacity": {"kg": 10, "pallets": 2}}
PAIR = {"pickup": "a", "delivery": "b"}
ONES = np.ones((4, 4))


def build(a=None, van=None, depot=None, **fields):
    parts = {
        "depots": [{"id": "d", "x": 0, "y": 0} | (depot or {})],
        "customers": [
            {"id": "a", "x": 1, "y": 0} | (a or {}),
            *({"id": name, "x": 2, "y": 95} for name in "bc"),
        ],
        "vehicles": [{"id": "van"} | (van or {})],
    }
    return Instance(**parts | fields)


def rests(*spans):
    return {"breaks": [{"earliest": a, "latest": b, "duration": 10} for a, b in spans]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"van": KINDS, "a": {"demand": {"kgs": 1}}},
            "demand: no vehicle type's capacity has the kind 'kgs'; did you mean 'kg'?",
        ),
        ({"van": {"capacity": 5}, "a": {"pickup": {"kg": 1}}}, "('a').pickup: no vehicle type's"),
        ({"van": KINDS, "depot": {"capacity": {"m3": 1}}}, "depots[0] ('d').capacity: no vehicle"),
        ({"van": KINDS, "a": {"demand": 3}}, 'write it like {"kg": 3}'),
        ({"van": KINDS, "shipments": [PAIR | {"amount": 3}]}, "shipments[0].amount: is a number"),
        ({"vehicles": [{"id": "v"} | KINDS, {"id": "w", "capacity": 3}]}, "('w').capacity: is a"),
        ({"van": {"capacity": {str(n): 1 for n in range(17)}}}, "over the limit of 16"),
        (
            {"van": KINDS, "a": {"demand": {"kg": 1, "pallets": -1}}},
            "demand['pallets']: must be a number, 0 or more, not -1",
        ),
        ({"van": {"capacity": {"kg": 0}}}, "capacity['kg']: must be a number above 0, not 0"),
        ({"van": {"capacity": {"": 1}}}, "capacity: each name in it must be a string that is not"),
        ({"a": {"demand": [1, 2]}}, "demand: must be a number, 0 or more, or an object of kinds"),
        ({"a": {"pickup": "3"}}, 'pickup: must be a number, 0 or more, not "3"; write it in'),
        ({"a": {"windows": [[0, 9], [5, 20]]}}, "windows[1]: [5, 20] overlaps"),
        ({"a": {"windows": [[10, 20], [0, 5]]}}, "windows[1]: [0, 5] is before [10, 20]; sort"),
        ({"a": {"windows": [[9, 5]]}}, "windows[0]: closes at 5"),
        ({"a": {"windows": [5, 9]}}, "windows[0]: must be a list of 2, not 5"),
        ({"a": {"windows": [[5, 9]], "deadline": 7}}, "windows: cannot be given with 'deadline'"),
        ({"a": {"group": "g", "skip_cost": 0}}, "('a').skip_cost: a member of a group"),
        (
            {"shipments": [PAIR, PAIR | {"pickup": "c"}]},
            "shipments[1].delivery: customer 'b' is already in shipments[0]",
        ),
        ({"shipments": [PAIR | {"delivery": "a"}]}, "customer 'a' is already its pickup"),
        ({"shipments": [PAIR | {"pickup": "d"}]}, "shipments[0].pickup: there is no customer 'd'"),
        ({"shipments": [{"pickup": "a"}]}, "shipments[0]: the field 'delivery' is missing"),
        ({"shipments": [PAIR], "a": {"skip_cost": 1}}, "customer 'a' has 'skip_cost'"),
        ({"shipments": [PAIR], "a": {"group": "g"}}, "customer 'a' has 'group'"),
        ({"shipments": [PAIR], "a": {"patterns": [[1]]}}, "customer 'a' has 'patterns'"),
        ({"van": {"latest_start": 5}, "start_time": 6}, "latest_start: 5 is before the instance's"),
        ({"van": {"start_time": 6, "end_time": 5}}, "('van').end_time: 5 is before start_time (6)"),
        ({"van": {"open": True, "end": "d"}}, "end: an open route has no end"),
        ({"van": {"end": "a"}}, "end: there is no depot or destination 'a'"),
        ({"van": {"reloads": {"depots": ["e"]}}}, "reloads.depots: there is no depot 'e'"),
        ({"van": {"reloads": True}}, "reloads: must be an object with fields such as 'depots'"),
        ({"van": {"overtime": {"after": 1}}}, "overtime: the field 'cost_per_time' is missing"),
        ({"van": rests((9, 5))}, "breaks[0].latest: 5 is before earliest"),
        ({"van": rests((50, 60), (0, 5))}, "breaks[1]: is earlier than breaks[0]; sort"),
        ({"van": rests((0, 5), (14, 20))}, "breaks[0] may last until 15"),
        ({"van": {"profile": "bike"}}, "profile: the instance has no 'profiles'"),
        ({"van": {"profile": "bik"}, "profiles": {"bike": {}}}, "did you mean 'bike'?"),
        ({"profiles": {"p": {"distance": "taxi"}}}, "profiles['p'].distance: there is no rule"),
        ({"profiles": {"p": {"distance": "haversine"}}}, "(2, 95) is not on the globe"),
        ({"profiles": {"p": {"travel_time": [[0]]}}}, "profiles['p'].travel_time: has 1 rows"),
        (
            {
                "distance": ONES,
                "a": {"x": None, "y": None},
                "profiles": {"p": {"distance": "round"}},
            },
            "make profiles['p'].distance a matrix",
        ),
    ],
)
def test_a_fault_names_its_field(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"van": KINDS, "a": {"demand": 0, "pickup": {"kg": 1}}, "shipments": [PAIR]},
        {"van": rests((0, 5), (15, 20))},
        {"van": {"start_time": 2, "latest_start": 2}, "start_time": 9},
        {"a": {"group": "g", "patterns": [[1]], "windows": [[3, 3]]}},
    ],
)
def test_a_near_miss_is_valid(changes):
    assert build(**changes) == build(**changes)


def test_a_profile_is_limited_like_a_matrix():
    fields = {"vehicles": [VehicleType("van", profile="p")], "profiles": {"p": Profile("round")}}
    with pytest.raises(InputError, match="profile: profiles are limited to 5,000 places"):
        Instance.from_arrays(np.zeros((5001, 2)), **fields)


def test_equality_and_replace_look_inside_profiles():
    instance = build(profiles={"p": Profile(ONES)})
    assert replace(instance, name=instance.name) == instance
    longer = replace(instance.profiles["p"], distance=2 * ONES)
    assert replace(instance, profiles={"p": longer}) != instance
    assert replace(instance, profiles={"q": Profile(ONES)}) != instance


def test_arrays_give_kinds_windows_and_choices():
    first, second = Instance.from_arrays(
        np.zeros((3, 2)),
        vehicles=[VehicleType("van", **KINDS)],
        demand={"kg": np.array([0, 4, 5]), "pallets": 1},
        pickup=[{"kg": 2}, 0],
        windows=np.array([[[0, 1], [4, 5]], [[2, 3], [6, 7]]]),
        skip_cost=[math.inf, 8],
    ).customers
    assert (first.demand, first.pickup) == ({"kg": 4, "pallets": 1}, {"kg": 2})
    assert (first.skip_cost, second.skip_cost, second.windows) == (None, 8, ((2, 3), (6, 7)))
