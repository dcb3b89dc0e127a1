"""Judge any plan by driving it. This knows nothing of the search."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from twin.optimise.routing.network import home_row, matrices
from twin.optimise.routing.plan import Plan
from twin.optimise.routing.problem import Problem, Stop, VehicleType

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Drive:
    """A route as driven, with the soonest start of service at each stop. `places` are rows of the matrices."""

    places: Sequence[int]
    km: float
    driving_s: float
    starts_s: list[float]
    back_s: float
    paid_s: float
    cost: float


def drive(problem: Problem, vehicle: VehicleType, places: Sequence[int], ready_s: float | None = None) -> Drive:
    """`ready_s` is when the vehicle can leave, if that is not its `start_s`."""
    (km, seconds), home = matrices(problem, vehicle.roads), home_row(problem, vehicle.depot)
    legs, stops = list(pairwise([home, *places, home])), [problem.stops[place - 1] for place in places]
    legs_s = [seconds.item(leg) * vehicle.duration_factor for leg in legs]
    clock_s = leave_s = vehicle.start_s if ready_s is None else ready_s
    starts_s = []
    for stop, leg_s in zip(stops, legs_s, strict=False):
        clock_s += leg_s
        starts_s.append(next((max(clock_s, a) for a, b in stop.openings if not _over(clock_s, b)), clock_s))
        clock_s = starts_s[-1] + stop.service_s
    back_s, driven_km = clock_s + legs_s[-1], sum(map(km.item, legs))
    paid_s = back_s - (max(leave_s, _last_departure_s(stops, legs_s, back_s)) if vehicle.free_start else leave_s)
    cost = vehicle.fixed_cost + vehicle.cost_per_km * driven_km + vehicle.cost_per_hour * paid_s / 3600
    return Drive(places, driven_km, sum(map(seconds.item, legs)), starts_s, back_s, paid_s, cost)


def _last_departure_s(stops: list[Stop], legs_s: list[float], back_s: float) -> float:
    clock_s = back_s
    for stop, leg_s in zip(stops[::-1], legs_s[::-1], strict=False):
        clock_s -= leg_s + stop.service_s
        clock_s = max((min(clock_s, b) for a, b in stop.openings if not _over(a, clock_s)), default=clock_s)
    return clock_s - legs_s[0]


def drive_day(problem: Problem, vehicle: VehicleType, routes: Sequence[Sequence[int]]) -> list[Drive]:
    """One vehicle's routes, in turn."""
    drives: list[Drive] = []
    for places in routes:
        drives.append(drive(problem, vehicle, places, drives[-1].back_s + vehicle.reload_s if drives else None))
    return drives


def check(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks."""
    if not plan.found:
        return []
    if faults := list(_name_faults(problem, plan)):
        return faults
    place = {stop.id: index for index, stop in enumerate(problem.stops, start=1)}
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    cost = sum(problem.stops[place[name] - 1].prize or 0.0 for name in plan.unserved)
    for (name, _), numbers in _days(plan).items():
        drives = drive_day(problem, vehicles[name], [[place[s] for s in plan.routes[n].stops] for n in numbers])
        faults += [f"route {numbers[turn] + 1}: {fault}" for turn, fault in day_faults(problem, vehicles[name], drives)]
        cost += sum(driven.cost for driven in drives)
    if plan.objective is not None and not math.isclose(plan.objective, cost, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        faults.append(f"the objective is given as {plan.objective:g}, but the plan costs {cost:g}")
    return faults


def _days(plan: Plan) -> dict[tuple[str, int], list[int]]:
    """By vehicle, the indices of its routes."""
    days: dict[tuple[str, int], list[int]] = {}
    for at, route in enumerate(plan.routes):
        days.setdefault((route.vehicle, route.unit or -at), []).append(at)
    return days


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
    for name, used in Counter(name for name, _ in _days(plan)).items():
        if used > counts.get(name, 0):
            yield f'{used} routes use "{name}", of which there are {counts.get(name, 0)}'
    for name, unit in _days(plan):
        if unit > counts.get(name, unit):
            yield f'there is no unit {unit} of "{name}", of which there are {counts[name]}'


def day_faults(problem: Problem, vehicle: VehicleType, drives: Sequence[Drive]) -> Iterator[tuple[int, str]]:
    """Each fault of one vehicle's routes, with the turn of the route that has it."""
    for turn, driven in enumerate(drives):
        yield from ((turn, fault) for fault in _route_faults(problem, vehicle, driven))
    together = [
        ("the driving time", sum(driven.driving_s for driven in drives), vehicle.max_driving_s, "s"),
        ("the distance", sum(driven.km for driven in drives), vehicle.range_km, "km"),
        ("the vehicle's day", len(drives), vehicle.trips, "routes"),
    ]
    yield from ((len(drives) - 1, fault) for fault in _excesses(together))


def _route_faults(problem: Problem, vehicle: VehicleType, driven: Drive) -> Iterator[str]:
    stops = [problem.stops[place - 1] for place in driven.places]
    limits = [
        ("the weight", _peak([(stop.weight_kg, stop.pickup_kg) for stop in stops]), vehicle.capacity_kg, "kg"),
        ("the volume", _peak([(stop.volume_m3, stop.pickup_m3) for stop in stops]), vehicle.volume_m3, "m3"),
        ("the floor area", _peak([(stop.floor_m2, stop.pickup_m2) for stop in stops]), vehicle.floor_m2, "m2"),
        ("the return", driven.back_s, vehicle.end_s, "s"),
        ("its length", driven.paid_s, vehicle.max_trip_s, "s"),
        ("its length", len(stops), vehicle.max_stops, "stops"),
    ]
    for stop, start_s in zip(stops, driven.starts_s, strict=True):
        if openings := stop.openings:
            limits.append((f'the start at "{stop.id}"', start_s, max(last_s for _, last_s in openings), "s"))
        else:
            yield f'"{stop.id}" is never open'
        if stop.only_vehicles is not None and vehicle.id not in stop.only_vehicles:
            yield f'"{vehicle.id}" may not serve "{stop.id}"'
    yield from _excesses(limits)


def _peak(off_and_on: list[tuple[float, float]]) -> float:
    """The most that is aboard on any leg."""
    return max(accumulate((on - off for off, on in off_and_on), initial=sum(off for off, _ in off_and_on)))


def _excesses(limits: Sequence[tuple[str, float, float | None, str]]) -> Iterator[str]:
    for what, amount, limit, unit in limits:
        if limit is not None and _over(amount, limit):
            yield f"{what} is {amount:g} {unit}, over the limit of {limit:g}"


def _over(amount: float, limit: float) -> bool:
    return amount > limit + TOLERANCE + 1e-12 * limit
