"""The baseline: against enumeration, on random fleets, and with a user's own two steps."""

import math
from itertools import permutations

import numpy as np
import pytest

from tests.optimise.dispatch.fleets import HOLD, cube, on_a_line, random_fleet
from twin.optimise import Budget, loading, routing
from twin.optimise.dispatch import Plan, Problem, Settings, check, route_then_load, solve

WHOLE_HOLD = Settings(planning_fill=1)


def baseline(problem, settings=WHOLE_HOLD, effort=60):
    return solve(problem, "route-then-load", Budget(effort=effort), settings=settings)


def our_route(problem):
    return routing.solve(problem, budget=Budget(effort=20))


def our_load(problem):
    return loading.solve(problem, budget=Budget(effort=5))


def cheapest_by_enumeration(km, prizes, fixed_cost):
    """Two trips of up to three cubes each."""
    places, least = range(1, len(km)), math.inf
    trips = [trip for size in range(4) for trip in permutations(places, size)]
    costs = {trip: km[[0, *trip], [*trip, 0]].sum() + fixed_cost * bool(trip) for trip in trips}
    for first in trips:
        for second in (trip for trip in trips if set(first).isdisjoint(trip)):
            lost = sum(prizes[place - 1] for place in places if place not in first + second)
            least = min(least, costs[first] + costs[second] + lost)
    return least


@pytest.mark.parametrize("fleet", [{"count": 2}, {"trips": 2, "reload_s": 600}], ids=["two vans", "two trips"])
@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_the_cheapest_of_all(seed, fleet):
    rng = np.random.default_rng(seed)
    km, prizes = rng.uniform(5, 20, (6, 6)) * (1 - np.eye(6)), rng.uniform(15, 60, 5).tolist()
    stops = [{"prize": prize} for prize in prizes]
    problem = on_a_line([1] * 5, stops, fleet | {"fixed_cost": 6}, distance_km=km, duration_s=60 * km)
    assert baseline(problem, effort=150).objective == pytest.approx(cheapest_by_enumeration(km, prizes, 6))


@pytest.mark.parametrize("seed", range(10))
def test_plans_for_real_fleets_keep_every_rule_and_serve_most_stops(seed):
    problem = random_fleet(seed)
    plan = Plan.from_dict(baseline(problem, Settings()).to_dict())
    assert check(Problem.from_dict(problem.to_dict()), plan) == []
    assert len(plan.unserved) <= 3


def test_the_same_effort_gives_the_same_plan():
    assert baseline(random_fleet(1)).trips == baseline(random_fleet(1)).trips


def test_a_lower_fill_makes_more_trips():
    problem = on_a_line([10, 11, 12], van={"count": 3})
    assert [len(baseline(problem, Settings(planning_fill=fill)).trips) for fill in (1, 0.7, 0.4)] == [1, 2, 3]


def test_a_stop_that_does_not_load_goes_on_another_vehicle():
    """By volume both fit one hold, but neither leaves the length for the other."""
    long = [{"boxes": [cube(name, length_cm=160, width_cm=60, height_cm=60)]} for name in "ab"]
    plan = baseline(on_a_line([10, 11], long, {"count": 2}))
    assert (sorted(trip.stops for trip in plan.trips), plan.objective) == ([("a",), ("b",)], 42)


def test_a_trip_leaves_late_rather_than_wait_for_pay():
    plan = baseline(on_a_line([10], [{"windows": [[5000, 6000]]}], {"cost_per_hour": 36}))
    assert (plan.trips[0].start_s, plan.objective) == (4400, pytest.approx(20 + 12))


def test_a_users_route_is_driven_and_a_users_load_is_kept():
    def route(problem):
        return routing.Plan(status="feasible", routes=[routing.Route(vehicle="van", stops=["b", "a"])], unserved=["c"])

    def load(problem):
        plan = our_load(problem.replace(vehicle=problem.vehicle.replace(length_cm=200)))
        return plan.replace(placements=[placed.replace(x=placed.x + 37) for placed in plan.placements])

    plan = route_then_load(on_a_line([10, 20, 15], [{}, {}, {"prize": 500}]), 1.0, route, load)
    assert (plan.trips[0].stops, plan.unserved) == (("b", "a"), ("c",))
    assert {placed.x for placed in plan.trips[0].placements} == {37, 137}


def test_a_users_route_that_breaks_a_window_is_mended():
    def route(problem):
        stops = [stop.id for stop in problem.stops][::-1]
        return routing.Plan(status="feasible", routes=[routing.Route(vehicle="van", stops=stops)])

    problem = on_a_line([10, 20], [{"windows": [[0, 700]]}])
    assert route_then_load(problem, 1.0, route, our_load).trips[0].stops == ("a", "b")


def test_a_loader_that_places_nothing_leaves_every_stop_unserved():
    problem = on_a_line([10, 20], [{"prize": 90}, {"prize": 80}])
    plan = route_then_load(problem, 1.0, our_route, lambda _: loading.Plan(status="unknown"))
    assert (plan.trips, plan.objective) == ((), 170)


@pytest.mark.parametrize(
    ("stop", "van", "cause"),
    [
        ({"boxes": [cube("a", height_cm=101)]}, {}, 'is too small for "a"'),
        ({}, {"hold": HOLD | {"payload_kg": 9}}, "holds 9 of its 10 kg"),
        ({"windows": [[0, 599]]}, {}, "cannot be there before its last window ends"),
        ({}, {"range_km": 19}, "lacks the range"),
        ({}, {"max_stops": 1}, "may make 1 of the 2 stops"),
    ],
)
def test_a_stop_that_must_be_served_and_cannot_be_is_explained(stop, van, cause):
    plan = solve(on_a_line([10, 1], [stop], van))
    assert plan.status == "infeasible"
    assert cause in plan.reason


def test_nothing_to_serve_or_nothing_to_drive():
    assert solve(on_a_line([])).objective == 0
    assert solve(on_a_line([5], [{"prize": 9}], {"count": 0})).objective == 9
