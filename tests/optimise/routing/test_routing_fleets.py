"""Depots, reloads, pickups, windows and limits. Places lie on a line, and a km takes a minute."""

import numpy as np
import pytest

from twin.optimise import Budget
from twin.optimise.routing import Plan, Problem, Route, check, solve


def on_a_line(positions_km, stops, vehicles, **fields):
    at = np.array([0, *positions_km], float)
    km, named = abs(at[:, None] - at), [{"id": name} | stop for name, stop in zip("abcdef", stops, strict=False)]
    return Problem.from_dict({"distance_km": km, "duration_s": 60 * km, "stops": named, "vehicles": vehicles} | fields)


def solved(*arguments, **fields):
    return solve(on_a_line(*arguments, **fields), budget=Budget(effort=30))


def test_each_stop_is_served_from_the_nearer_depot():
    plan = solved([5, 93, 100], [{}, {}], [{"id": "home"}, {"id": "away", "depot": "north"}], depots=["north"])
    assert ({route.vehicle: route.stops for route in plan.routes}, plan.objective) == (
        {"home": ("a",), "away": ("b",)},
        24,
    )


def test_a_vehicle_reloads_as_often_as_it_may_and_has_the_time():
    stops = [{"weight_kg": 10, "prize": 100}] * 3
    van = {"id": "van", "capacity_kg": 10, "trips": 3, "reload_s": 600, "fixed_cost": 1}
    assert solved([10] * 3, stops, [van | {"end_s": 4800}]).objective == 3 * 21
    assert solved([10] * 3, stops, [van | {"end_s": 4799}]).objective == 2 * 21 + 100
    assert solved([10] * 3, stops, [van | {"trips": 2}]).objective == 2 * 21 + 100
    assert solved([10] * 3, stops, [van | {"range_km": 59}]).objective == 2 * 21 + 100


def test_a_pickup_waits_until_there_is_room():
    problem = on_a_line([10, 20], [{"pickup_kg": 8}, {"weight_kg": 8}], [{"id": "van", "capacity_kg": 10}])
    assert solve(problem, budget=Budget(effort=30)).routes[0].stops == ("b", "a")
    too_soon = Plan(status="feasible", routes=[Route(vehicle="van", stops=["a", "b"])])
    assert check(problem, too_soon) == ["route 1: the weight is 16 kg, over the limit of 10"]


def test_a_later_window_is_taken_where_the_first_would_cost_a_vehicle():
    stops = [{"windows": [[600, 700], [3000, 3100]]}, {"latest_s": 700}]
    plan = solved([10, -10], stops, [{"id": "van", "count": 2, "fixed_cost": 50}])
    assert ([route.stops for route in plan.routes], plan.objective) == ([("b", "a")], 90)


def test_a_free_start_saves_the_wait():
    van = {"id": "van", "cost_per_km": 0, "cost_per_hour": 3600}
    assert solved([10], [{"earliest_s": 5000}], [van]).objective == 5600
    assert solved([10], [{"earliest_s": 5000}], [van | {"free_start": True}]).objective == 1200


@pytest.mark.parametrize("fleet", [{"count": 2}, {"trips": 2}])
@pytest.mark.parametrize("limit", [{"max_stops": 2}, {"max_trip_s": 3700}])
def test_a_limit_on_each_route_splits_the_work(limit, fleet):
    plan = solved([10, 11, 12, 13], [{"service_s": 1000}] * 4, [{"id": "van"} | fleet | limit])
    assert (sorted(sorted(route.stops) for route in plan.routes), plan.objective) == ([["a", "b"], ["c", "d"]], 48)


def test_a_type_drives_its_own_roads():
    far = {"distance_km": [[0, 30], [30, 0]], "duration_s": [[0, 1], [1, 0]]}
    fleet = [{"id": "truck", "roads": "wide"}, {"id": "van", "cost_per_km": 2}]
    assert solved([10], [{}], fleet, roads={"wide": far}).objective == 40
    assert solved([20], [{}], fleet, roads={"wide": far}).objective == 60
