"""The checker and the price, on plans worked by hand. Stops lie on a line, a km takes a minute, and a box is 1 m3."""

import pytest

from tests.optimise.dispatch.fleets import HOLD, cube, on_a_line
from twin import InputError
from twin.optimise.dispatch import Plan, check
from twin.optimise.dispatch.pricing import price


def trip(stops, start_s=0, front_to_door=None, **fields):
    """The last stop's cube stands at the front wall, unless another order is given."""
    row = enumerate(stops[::-1] if front_to_door is None else front_to_door)
    placements = [
        {"box": box, "piece": 1, "x": 100 * at, "y": 0, "z": 0, "dx": 100, "dy": 100, "dz": 100} for at, box in row
    ]
    return {"vehicle": "van", "start_s": start_s, "stops": list(stops), "placements": placements} | fields


def plan(*trips, **fields):
    return Plan.from_dict({"status": "feasible", "trips": trips} | fields)


def test_the_price_has_every_part():
    van = {"fixed_cost": 7, "cost_per_km": 2, "cost_per_hour": 60, "cost_per_hour_squared": 4}
    a = {"service_s": 300, "windows": [[0, 1200]], "caution_s": 1000, "caution_cost": 10}
    b = {"service_s": 180, "windows": [[0, 60], [2280, 9000]]}
    problem = on_a_line([10, 20, 5], [a, b, {"prize": 50}], van, lift_s=120, rules={"penalty": {"per_box": 3}})
    account = price(problem, plan(trip("ab", 60, front_to_door="ab"), unserved=["c"]))
    (drive,) = account.drives
    # b's cube hides a's and is reached past, and it is lifted at a. The van then waits for b's second window.
    assert (drive.arrivals_s, drive.starts_s, drive.back_s) == ([660, 1680], [660, 2280], 3660)
    assert account.total == pytest.approx(7 + 2 * 40 + 60 * 1 + 4 * 1**2 + 10 * (1 - 540 / 1000) + 2 * 3 + 50)


def test_a_vehicle_drives_from_its_own_depot_on_its_own_roads():
    slow = {"distance_km": [[0, 9, 9], [9, 0, 4], [9, 3, 0]], "duration_s": [[0, 9, 9], [9, 0, 40], [9, 30, 0]]}
    problem = on_a_line([10, 12], van={"depot": "north", "roads": "slow"}, depots=["north"], roads={"slow": slow})
    (drive,) = price(problem, plan(trip("a"))).drives
    assert (drive.km, drive.starts_s, drive.back_s) == (7, [30], 70)


@pytest.mark.parametrize(
    ("opens_s", "driven_s", "back_s"),
    [
        (0, 0, 7200 + 900),  # one break, on the way back
        (3600 + 899, 0, 7200 + 899 + 900),  # the wait is a second too short to be one
        (3600 + 900, 0, 7200 + 900),
        (0, 1000, 7200 + 2 * 900),
    ],
)
def test_breaks_fall_where_they_are_due_and_a_long_wait_is_one(opens_s, driven_s, back_s):
    breaks = {"after_s": 4000, "length_s": 900, "driven_s": driven_s}
    problem = on_a_line([60], [{"windows": [[opens_s, 99999]]}], {"breaks": breaks})
    assert price(problem, plan(trip("a"))).drives[0].back_s == back_s


@pytest.mark.parametrize(("second_start_s", "back_s"), [(3600 + 600, 4200 + 3600 + 900), (3600 + 900, 4500 + 3600)])
def test_driving_counts_on_into_the_next_trip_unless_the_reload_is_a_break(second_start_s, back_s):
    problem = on_a_line([30, 30], van={"trips": 2, "reload_s": 600, "breaks": {"after_s": 4000, "length_s": 900}})
    twice = plan(trip("a", unit=1), trip("b", second_start_s, unit=1))
    assert check(problem, twice) == []
    assert price(problem, twice).drives[1].back_s == back_s


TWO_TRIPS = (trip("a", unit=1), trip("b", 1500, unit=1))


@pytest.mark.parametrize(
    ("van", "field", "just_enough", "trips", "fault"),
    [
        ({}, "end_s", 2400, [trip("ab")], "the return is 2400 s"),
        ({}, "max_trip_s", 2400, [trip("ab", 500)], "its length is 2400 s"),
        ({}, "max_stops", 2, [trip("ab")], "its length is 2 stops"),
        ({}, "count", 2, [trip("a"), trip("b")], '2 vehicles of "van" are used'),
        ({}, "trips", 2, TWO_TRIPS, "its day is 2 trips"),
        ({"trips": 2}, "range_km", 60, TWO_TRIPS, "the distance is 60 km"),
        ({"trips": 2}, "max_driving_s", 3600, TWO_TRIPS, "the driving time is 3600 s"),
    ],
)
def test_each_limit_may_be_met_but_not_passed(van, field, just_enough, trips, fault):
    assert check(on_a_line([10, 20], van=van | {field: just_enough}), plan(*trips)) == []
    (found,) = check(on_a_line([10, 20], van=van | {field: just_enough - 1}), plan(*trips))
    assert fault in found


@pytest.mark.parametrize(
    ("stops", "van", "trips", "fault"),
    [
        ([], {}, [trip("a")], 'stop "b" is listed 0 times'),
        ([], {"count": 2}, [trip("ab"), trip("b")], 'stop "b" is listed 2 times'),
        ([], {}, [trip("ab", vehicle="bus")], 'there is no vehicle type "bus"'),
        ([], {}, [trip("ab", unit=2)], "there is no unit 2"),
        ([], {}, [trip("ab", front_to_door="b")], '0 pieces of "a" are aboard'),
        ([], {"hold": HOLD | {"payload_kg": 19}}, [trip("ab")], "payload"),
        ([], {"start_s": 1}, [trip("ab")], "leaves at 0 s, but the vehicle is ready at 1"),
        ([], {"trips": 2, "reload_s": 301}, TWO_TRIPS, "leaves at 1500 s, but the vehicle is ready at 1501"),
        ([{"windows": [[0, 599]]}], {}, [trip("ab")], '"a" is reached after its last window'),
        ([{"only_vehicles": []}], {}, [trip("ab")], '"van" may not serve "a"'),
    ],
)
def test_a_broken_rule_is_named(stops, van, trips, fault):
    assert any(fault in found for found in check(on_a_line([10, 20], stops, van), plan(*trips)))


@pytest.mark.parametrize(
    ("pickup", "unit"),
    [
        (cube("back", count=3), "m3"),
        (cube("back", weight_kg=95), "kg"),
        (cube("back", count=3, height_cm=10, max_top_kg=0), "m2 of floor"),
    ],
)
def test_a_pickup_needs_room_on_the_leg_after_its_stop(pickup, unit):
    stops = [{"pickups": [pickup]}, {"boxes": [cube("b", max_top_kg=0)]}]
    problem = on_a_line([10, 20], stops, {"hold": HOLD | {"payload_kg": 100}})
    assert check(problem, plan(trip("ba"))) == []
    (fault,) = check(problem, plan(trip("ab")))
    assert 'after "a"' in fault
    assert unit in fault


def test_hard_unloading_a_closed_road_and_a_false_objective_are_faults():
    line = on_a_line([10, 20], rules={"unloading": "hard"})
    assert check(line, plan(trip("ab"), objective=40)) == []
    assert "costs 40" in check(line, plan(trip("ab"), objective=39))[0]
    assert "unloading is hard" in check(line, plan(trip("ab", front_to_door="ab")))[0]
    closed = line.replace(distance_km=[[0, 10, 20], [10, 0, 1e7], [20, 10, 0]])
    assert check(closed, plan(trip("ab"))) == ['trip 1: there is no way from "a" to "b"']
    assert check(closed, plan(trip("ba"))) == []


@pytest.mark.parametrize(
    ("stops", "van", "fault"),
    [
        ([{"windows": [[9, 8]]}], {}, "ends before it begins"),
        ([{"boxes": [cube("b")]}], {}, '"b"'),
        ([{"only_vehicles": ["vna"]}], {}, 'Did you mean "van"'),
        ([], {"depot": "north"}, 'no depot "north"'),
        ([], {"roads": "narrow"}, 'no roads "narrow"'),
    ],
)
def test_a_problem_whose_parts_disagree_is_refused(stops, van, fault):
    with pytest.raises(InputError, match=fault):
        on_a_line([10, 20], stops, van)
