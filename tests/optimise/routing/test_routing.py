import itertools
import math
import random

import numpy as np
import pytest

from benchmarks.routing import KINDS, city, read_vrplib
from twin.domain.errors import InputError
from twin.optimise import Budget
from twin.optimise.routing import Plan, Problem, Route, Stop, VehicleType, check, solve

QUICK = Budget(effort=30)


def on_a_line(km_out, stops, *vehicles):
    """Stops a, b, c ... along one road, driven at 36 km/h."""
    km = np.abs(np.subtract.outer([0, *km_out], [0, *km_out]))
    stops = [Stop(id=name, **fields) for name, fields in zip("abcdefgh", stops, strict=False)]
    fleet = [VehicleType(**{"id": "van"} | fields) for fields in vehicles]
    return Problem(distance_km=km, duration_s=100 * km, stops=stops, vehicles=fleet)


def tiny(seed):
    """Roads differ by direction, and a detour may be quicker."""
    rng = random.Random(seed)
    km, seconds = ([[rng.randint(2, 9) * unit for _ in range(5)] for _ in range(5)] for unit in (1, 100))
    stops = [
        Stop(
            id=name,
            weight_kg=rng.randint(1, 6),
            volume_m3=rng.randint(1, 6) / 10,
            service_s=rng.choice([0, 200]),
            earliest_s=rng.choice([None, 800]),
            latest_s=rng.choice([None, 900, 2000]),
            prize=rng.choice([3, 30, 1e5]),
            only_vehicles=rng.choice([None, None, ("x",)]),
        )
        for name in "abcd"
    ]
    fleet = [
        VehicleType(
            id=name,
            capacity_kg=rng.choice([None, 8]),
            volume_m3=rng.choice([None, 0.9]),
            fixed_cost=rng.choice([0, 10]),
            cost_per_hour=rng.choice([0, 18]),
            start_s=rng.choice([0, 300]),
            end_s=rng.choice([None, 3000]),
            max_driving_s=rng.choice([None, 1500]),
            duration_factor=rng.choice([1, 1.25]),
        )
        for name in "xy"
    ]
    return Problem(distance_km=km, duration_s=seconds, stops=stops, vehicles=fleet)


def route_cost(problem, vehicle, places):
    legs = list(itertools.pairwise([0, *places, 0]))
    stops, clock = [problem.stops[place - 1] for place in places], vehicle.start_s
    for leg, stop in zip(legs, [*stops, Stop(id="hub", latest_s=vehicle.end_s)], strict=True):
        clock = max(clock + problem.duration_s[leg] * vehicle.duration_factor, stop.earliest_s or 0)
        if clock > (stop.latest_s or math.inf) or vehicle.id not in (stop.only_vehicles or [vehicle.id]):
            return math.inf
        clock += stop.service_s
    used = sum(s.weight_kg for s in stops), sum(s.volume_m3 for s in stops), sum(problem.duration_s[a] for a in legs)
    limits = vehicle.capacity_kg, vehicle.volume_m3, vehicle.max_driving_s
    if any(limit and amount > limit + 1e-9 for amount, limit in zip(used, limits, strict=True)):
        return math.inf
    paid_hours = (clock - vehicle.start_s) / 3600
    return vehicle.fixed_cost + sum(problem.distance_km[leg] for leg in legs) + vehicle.cost_per_hour * paid_hours


def optimum(problem):
    return min(
        sum(route_cost(problem, v, p) for v, p in zip(problem.vehicles, (order[:a], order[a:b]), strict=True) if p)
        + sum(problem.stops[place - 1].prize for place in order[b:])
        for order in itertools.permutations(range(1, 5))
        for a, b in itertools.combinations_with_replacement(range(5), 2)
    )


def test_tiny_problems_against_brute_force():
    pairs = [(solve(problem, budget=QUICK).objective, optimum(problem)) for problem in map(tiny, range(30))]
    assert all(found >= best - 1e-6 for found, best in pairs)
    assert sum(found == pytest.approx(best) for found, best in pairs) >= 24  # driving limits price km roughly


def test_the_cost_counts_km_hours_waiting_and_lost_prizes():
    stops = [{"service_s": 600, "earliest_s": 3000}, {"prize": 5}]
    van = {"fixed_cost": 7, "cost_per_km": 2, "cost_per_hour": 36, "start_s": 100, "duration_factor": 1.5}
    plan = solve(on_a_line([10, 50], stops, van), budget=QUICK)
    assert (plan.routes, plan.unserved) == ((Route(vehicle="van", stops=("a",)),), ("b",))
    assert plan.objective == pytest.approx(7 + 2 * 20 + (3000 + 600 + 1500 - 100) / 100 + 5)


def test_stops_that_pay_only_together_are_served():
    assert solve(on_a_line([10, 10, 10], [{"prize": 20}] * 3, {"fixed_cost": 30}), budget=QUICK).objective == 50
    assert solve(on_a_line([10, 10, 10], [{"prize": 16}] * 3, {"fixed_cost": 30}), budget=QUICK).objective == 48


@pytest.mark.parametrize("prize", [1e3, 1e9, 1e15])
def test_scarce_room_goes_to_the_highest_prizes(prize):
    stops = [{"volume_m3": m3, "prize": share * prize} for m3, share in ((0.4, 9), (0.3, 6), (0.3, 6), (0.2, 1))]
    assert solve(on_a_line([1, 8, 9, 2], stops, {"volume_m3": 0.6}), budget=QUICK).unserved == ("a", "d")


def test_the_driving_limit_leaves_out_breaks_and_service():
    van = {"max_driving_s": 2000, "duration_factor": 2}
    assert solve(on_a_line([10, 11], [{"service_s": 999, "prize": 99}] * 2, van), budget=QUICK).unserved == ("b",)


def test_a_huge_number_stands_for_no_road():
    problem = city(40, 0)
    closed = np.random.default_rng(0).random(problem.duration_s.shape) < 0.2
    roads = {name: np.where(closed, 1e9, getattr(problem, name)) for name in ("distance_km", "duration_s")}
    plan = solve(problem.replace(**roads), budget=Budget(effort=100))
    assert plan.objective < 1.3 * solve(problem, budget=Budget(effort=100)).objective


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_an_effort_gives_the_same_valid_plan_every_time(kind):
    first, second = (solve(city(60, 1, **kind), budget=QUICK, seed=3) for _ in range(2))
    assert first.routes == second.routes
    assert len(first.unserved) < 40


def test_a_large_problem_is_improved_in_parts():
    problem = city(600, 0, windows=0.3)
    start, plan = solve(problem, budget=Budget(effort=1)), solve(problem, budget=Budget(effort=800))
    assert plan.objective < start.objective
    assert not plan.unserved


def test_a_solomon_instance_comes_near_its_best_known_distance(shared):
    plan = solve(read_vrplib(shared / "data/solomon/R101.vrp"), budget=Budget(effort=600))
    assert 1637.7 - 1e-6 <= plan.objective <= 1.03 * 1637.7


def test_nothing_to_do():
    assert solve(on_a_line([], [], {})).objective == 0
    assert solve(on_a_line([1], [{"prize": 9}])).unserved == ("a",)
    assert solve(on_a_line([1], [{"prize": 9, "earliest_s": 5, "latest_s": 4}], {})).unserved == ("a",)


def test_a_proof_and_a_failure_are_told_apart():
    heavy = solve(on_a_line([1, 2], [{"weight_kg": 6}] * 2, {"capacity_kg": 10}))
    assert (heavy.status, heavy.reason) == ("infeasible", "The fleet holds 10 of the 12 kg that must be served.")
    assert 'Stop "a"' in solve(on_a_line([1], [{"only_vehicles": ()}], {})).reason
    assert solve(on_a_line([5], [{"latest_s": 499}], {}), budget=QUICK).status == "unknown"


def test_bad_input_is_explained():
    good = on_a_line([1], [{}], {})
    assert Problem.from_dict(good.to_dict()) == good
    with pytest.raises(InputError) as caught:
        good.replace(distance_km=[[0, -1], [1, 0]], duration_s=[[0, 1], [1]])
    assert [fault[:24] for fault in caught.value.faults] == ["distance_km: [0][1] is -", "duration_s: this is not "]
    with pytest.raises(InputError, match=r'(?s)has 1 rows. Give 2.*Did you mean "van"'):
        good.replace(distance_km=[[0]], stops=[{"id": "a", "only_vehicles": ["vn"]}])


@pytest.mark.parametrize(
    ("stop", "van", "routes", "fault"),
    [
        ({"weight_kg": 2}, {"capacity_kg": 1}, ["a"], "the weight is 2 kg"),
        ({"volume_m3": 2}, {"volume_m3": 1}, ["a"], "the volume is 2 m3"),
        ({"floor_m2": 2}, {"floor_m2": 1}, ["a"], "the floor area is 2 m2"),
        ({"latest_s": 99}, {}, ["a"], 'the start at "a" is 100 s'),
        ({}, {"end_s": 399, "duration_factor": 2}, ["a"], "the return is 400 s"),
        ({}, {"max_driving_s": 199}, ["a"], "the driving time is 200 s"),
        ({"only_vehicles": ()}, {}, ["a"], "may not serve"),
        ({}, {"count": 0}, ["a"], "of which there are 0"),
        ({}, {"count": 2}, ["a", "a"], "listed 2 times"),
        ({}, {}, ["az"], 'no stop "z"'),
        ({}, {}, [], "must be served"),
        ({}, {"fixed_cost": 1}, ["a"], "the plan costs 3"),
    ],
)
def test_the_checker_finds_each_fault(stop, van, routes, fault):
    driven = [Route(vehicle="van", stops=tuple(names)) for names in routes]
    plan = Plan(status="feasible", objective=2, routes=driven, unserved=() if routes else ("a",))
    [found] = check(on_a_line([1], [stop], van), plan)
    assert fault in found
