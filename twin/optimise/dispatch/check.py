"""Judge any plan by loading and driving it. This knows nothing of the searches."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from twin.optimise.dispatch.cargo import load_faults, pickup_faults
from twin.optimise.dispatch.plan import Plan
from twin.optimise.dispatch.pricing import Account, price
from twin.optimise.dispatch.problem import Problem
from twin.optimise.dispatch.timing import day_faults, trip_faults
from twin.optimise.outcome import status_of

VALUE_TOLERANCE = 1e-6


def check(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks; empty if there is none."""
    if not plan.found:
        return []
    faults, account = audit(problem, plan)
    return faults if account is None else [*faults, *claim_faults(plan, account.total)]


def audit(problem: Problem, plan: Plan) -> tuple[list[str], Account | None]:
    """The faults of the trips, and their price unless they are too wrong to have one."""
    if faults := [*_stop_faults(problem, plan), *_fleet_faults(problem, plan)] or list(_cargo_faults(problem, plan)):
        return faults, None
    account = price(problem, plan)
    for vehicle, trips in account.days:
        for at in trips:
            faults += [f"trip {at + 1}: {fault}" for fault in trip_faults(problem, vehicle, account.drives[at])]
        together = day_faults(vehicle, [account.drives[at] for at in trips])
        faults += [f"the vehicle of trip {trips[0] + 1}: {fault}" for fault in together]
    return faults, account


def claim_faults(plan: Plan, cost: float) -> Iterator[str]:
    slack = VALUE_TOLERANCE * max(1.0, cost)
    if plan.objective is not None and not math.isclose(plan.objective, cost, rel_tol=0, abs_tol=slack):
        yield f"the objective is given as {plan.objective:.10g}, but the plan costs {cost:.10g}"
    if plan.bound is not None and plan.bound > cost + slack:
        yield f"the plan costs {cost:.10g}, which is below its bound of {plan.bound:.10g}"
    if plan.status == "optimal" and status_of(cost, plan.bound) != "optimal":
        yield "the plan is called optimal without a bound that proves it"


def _stop_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    listed = Counter([*plan.unserved, *(name for trip in plan.trips for name in trip.stops)])
    unserved = set(plan.unserved)
    for stop in problem.stops:
        if (times := listed.pop(stop.id, 0)) != 1:
            yield f'stop "{stop.id}" is listed {times} times'
        if stop.prize is None and stop.id in unserved:
            yield f'stop "{stop.id}" must be served'
    yield from (f'there is no stop "{name}"' for name in listed)


def _fleet_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    counts = {vehicle.id: vehicle.count for vehicle in problem.vehicles}
    units = dict.fromkeys((trip.vehicle, trip.unit or -at) for at, trip in enumerate(plan.trips))
    for name, used in Counter(name for name, _ in units).items():
        if name not in counts:
            yield f'there is no vehicle type "{name}"'
        elif used > counts[name]:
            yield f'{used} vehicles of "{name}" are used, of which there are {counts[name]}'
    for name, unit in units:
        if unit > counts.get(name, unit):
            yield f'there is no unit {unit} of "{name}", of which there are {counts[name]}'


def _cargo_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    row = {stop.id: place for place, stop in enumerate(problem.stops, start=1)}
    holds = {vehicle.id: vehicle.hold for vehicle in problem.vehicles}
    for number, trip in enumerate(plan.trips, start=1):
        hold, places = holds[trip.vehicle], [row[name] for name in trip.stops]
        stops = [problem.stops[place - 1] for place in places]
        barred = [s.id for s in stops if s.only_vehicles is not None and trip.vehicle not in s.only_vehicles]
        faults = [f'"{trip.vehicle}" may not serve "{name}"' for name in barred]
        faults += [*load_faults(problem, hold, places, trip.placements), *pickup_faults(hold, stops)]
        yield from (f"trip {number}: {fault}" for fault in faults)
