"""Bad input, causes of infeasibility, and the checker."""

import pytest

from twin.domain.errors import InputError
from twin.optimise import Budget
from twin.optimise.assignment import Plan, Trip, check, solve

ONE_TRUCK = {"v": (100, {"b": 1})}


def test_all_faults_of_naming_come_at_once(make):
    with pytest.raises(InputError) as caught:
        make({"tent": (1, 1, 0, 1)}, {"north": {"tnet": 1}}, {"van": (1, {"nort": 1})})
    assert caught.value.faults == (
        'base "north", stock: there is no item type "tnet". Did you mean "tent"?',
        'vehicle "van", cost: there is no base "nort". Did you mean "north"?',
    )


def test_all_faults_of_value_come_at_once(make):
    with pytest.raises(InputError) as caught:
        make({"a": (1, 1, 3, 2), "b": (1, -1, 0, 1)}, {"x": {"a": 1.5}}, {"v": (1, {"x": float("nan")})})
    places = [fault.split(":")[0] for fault in caught.value.faults]
    assert places == ["item_types[0]", "item_types[1].weight_kg", "bases[0].stock.a", "vehicles[0].cost.x"]


@pytest.mark.parametrize(
    ("types", "bases", "vehicles", "cause"),
    [
        ({"a": (1, 1, 55, 60)}, {"b": {"a": 40}}, ONE_TRUCK, 'The bases hold 40 of the 55 "a" needed'),
        ({"a": (1, 1, 5, 5)}, {"b": {"a": 2}, "c": {"a": 9}}, ONE_TRUCK, "a vehicle can reach hold 2 of the 5"),
        ({"a": (1, 101, 1, 1)}, {"b": {"a": 1}}, ONE_TRUCK, 'One "a" fits no vehicle'),
        ({"a": (1, 50, 1, 1)}, {"b": {}, "c": {"a": 1}}, ONE_TRUCK | {"w": (9, {"c": 1})}, "large enough vehicle"),
        ({"a": (1, 30, 4, 4)}, {"b": {"a": 4}}, ONE_TRUCK, "The vehicles hold 100 of the 120 kg needed"),
        ({"a": (1, 1, 4, 4, {"volume_m3": 2})}, {"b": {"a": 4}}, {"v": (9, {"b": 1}, 7)}, "hold 7 of the 8 m3"),
        ({"a": (1, 25, 6, 6)}, {"b": {"a": 6}, "c": {}}, ONE_TRUCK | {"w": (99, {"c": 1})}, "at least 2 of the items"),
        ({"a": (1, 60, 3, 3)}, {"b": {"a": 3}}, ONE_TRUCK | {"w": (100, {"b": 1})}, "cannot be shared out and loaded"),
    ],
)
def test_infeasibility_names_its_cause(make, types, bases, vehicles, cause):
    plan = solve(make(types, bases, vehicles), budget=Budget(effort=300))
    assert plan.status == "infeasible"
    assert cause in plan.reason


def test_finding_nothing_is_not_a_proof(make):
    problem = make({"a": (1, 60, 3, 3)}, {"b": {"a": 3}}, ONE_TRUCK | {"w": (100, {"b": 1})})
    plan = solve(problem, budget=Budget(effort=5))
    assert plan.status == "unknown"
    assert "though one may exist" in plan.reason


@pytest.mark.parametrize(
    ("trips", "claims", "fault"),
    [
        ([("v", "b", {"a": 1})], {"objective": 4, "bound": 4}, None),
        ([("v", "b", {"a": 1})], {"objective": 5}, "the plan earns 4"),
        ([("v", "b", {"a": 1})], {"bound": 3}, "more than its bound"),
        ([], {}, "under the min of 1"),
        ([("v", "b", {"a": 3})], {}, "carries 12 kg, over its 10"),
        ([("w", "c", {"a": 2})], {}, "carries 2 m3, over its 1.5"),
        ([("v", "b", {"a": 2}), ("w", "c", {"a": 1})], {}, "over the max of 2"),
        ([("v", "c", {"a": 1}), ("w", "c", {"a": 1})], {}, 'from base "c", which holds 1'),
        ([("v", "b", {"a": 1}), ("v", "c", {"a": 1})], {}, "makes 2 trips"),
        ([("w", "b", {"a": 1})], {}, "cannot reach"),
        ([("u", "b", {"a": 1})], {}, 'no vehicle "u"'),
        ([("v", "b", {"z": 1})], {}, 'no item type "z"'),
    ],
)
def test_the_checker_finds_each_fault(make, trips, claims, fault):
    fleet = {"v": (10, {"b": 1, "c": 1}), "w": (10, {"c": 1}, 1.5)}
    problem = make({"a": (5, 4, 1, 2, {"volume_m3": 1})}, {"b": {"a": 3}, "c": {"a": 1}}, fleet)
    plan = Plan(status="feasible", trips=[Trip(vehicle=v, base=b, items=items) for v, b, items in trips], **claims)
    faults = check(problem, plan)
    assert any(fault in found for found in faults) if fault else not faults
