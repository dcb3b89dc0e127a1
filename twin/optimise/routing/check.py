"""Judge any plan by driving it. This knows nothing of the search."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from twin.optimise.routing.plan import Plan
from twin.optimise.routing.problem import Problem, VehicleType

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Drive:
    """A route as driven, with the start of service at each stop."""

    km: float
    driving_s: float
    starts_s: list[float]
    back_s: float
    cost: float


def drive(problem: Problem, vehicle: VehicleType, places: list[int]) -> Drive:
    """`places` are rows of the matrices, without the hub."""
    km = driving_s = 0.0
    clock_s, starts_s = vehicle.start_s, []
    for here, there in pairwise([0, *places, 0]):
        km += problem.distance_km.item(here, there)
        driving_s += problem.duration_s.item(here, there)
        clock_s += problem.duration_s.item(here, there) * vehicle.duration_factor
        if there:
            stop = problem.stops[there - 1]
            starts_s.append(max(clock_s, stop.earliest_s or 0.0))
            clock_s = starts_s[-1] + stop.service_s
    cost = vehicle.fixed_cost + vehicle.cost_per_km * km + vehicle.cost_per_hour * (clock_s - vehicle.start_s) / 3600
    return Drive(km, driving_s, starts_s, clock_s, cost)


def check(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks."""
    if not plan.found:
        return []
    if faults := list(_name_faults(problem, plan)):
        return faults
    place = {stop.id: index for index, stop in enumerate(problem.stops, start=1)}
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    cost = sum(problem.stops[place[name] - 1].prize or 0.0 for name in plan.unserved)
    for number, route in enumerate(plan.routes, start=1):
        vehicle, places = vehicles[route.vehicle], [place[name] for name in route.stops]
        driven = drive(problem, vehicle, places)
        faults += [f"route {number}: {fault}" for fault in _route_faults(problem, vehicle, places, driven)]
        cost += driven.cost
    if plan.objective is not None and not math.isclose(plan.objective, cost, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        faults.append(f"the objective is given as {plan.objective:g}, but the plan costs {cost:g}")
    return faults


def _name_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    listed = Counter([*plan.unserved, *(name for route in plan.routes for name in route.stops)])
    unserved = set(plan.unserved)
    for stop in problem.stops:
        if (times := listed.pop(stop.id, 0)) != 1:
            yield f'stop "{stop.id}" is listed {times} times'
        if stop.prize is None and stop.id in unserved:
            yield f'stop "{stop.id}" must be served'
    yield from (f'there is no stop "{name}"' for name in listed)
    counts = {vehicle.id: vehicle.count for vehicle in problem.vehicles}
    for name, used in Counter(route.vehicle for route in plan.routes).items():
        if used > counts.get(name, 0):
            yield f'{used} routes use "{name}", of which there are {counts.get(name, 0)}'


def _route_faults(problem: Problem, vehicle: VehicleType, places: list[int], driven: Drive) -> Iterator[str]:
    stops = [problem.stops[place - 1] for place in places]
    limits = [
        ("the weight", sum(stop.weight_kg for stop in stops), vehicle.capacity_kg, "kg"),
        ("the volume", sum(stop.volume_m3 for stop in stops), vehicle.volume_m3, "m3"),
        ("the floor area", sum(stop.floor_m2 for stop in stops), vehicle.floor_m2, "m2"),
        ("the driving time", driven.driving_s, vehicle.max_driving_s, "s"),
        ("the return", driven.back_s, vehicle.end_s, "s"),
    ]
    for stop, start_s in zip(stops, driven.starts_s, strict=True):
        limits.append((f'the start at "{stop.id}"', start_s, stop.latest_s, "s"))
        if stop.only_vehicles is not None and vehicle.id not in stop.only_vehicles:
            yield f'"{vehicle.id}" may not serve "{stop.id}"'
    for what, amount, limit, unit in limits:
        if limit is not None and amount > limit + TOLERANCE + 1e-12 * limit:
            yield f"{what} is {amount:g} {unit}, over the limit of {limit:g}"
