"""When a vehicle's trips should leave: as early as they must, and otherwise so that little waiting is paid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from twin.optimise.dispatch.problem import Problem, VehicleType
from twin.optimise.dispatch.timing import ROUNDING, Drive, day_faults, drive, ready_s, trip_cost, trip_faults

Lifts = Mapping[int, int]


def timetable(
    problem: Problem, vehicle: VehicleType, trips: Sequence[Sequence[int]], lifts: Sequence[Lifts]
) -> list[Drive]:
    """The trips as they are best driven. They may still break a rule."""
    drives: list[Drive] = []
    for places, its_lifts in zip(trips, lifts, strict=True):
        is_last = len(drives) + 1 == len(trips)
        drives.append(_best_drive(problem, vehicle, places, drives[-1] if drives else None, its_lifts, is_last))
    return drives


def is_legal(problem: Problem, vehicle: VehicleType, drives: Sequence[Drive]) -> bool:
    return not any(day_faults(vehicle, drives)) and not any(any(trip_faults(problem, vehicle, d)) for d in drives)


def _best_drive(
    problem: Problem, vehicle: VehicleType, places: Sequence[int], before: Drive | None, lifts: Lifts, is_last: bool
) -> Drive:
    """Only the last trip may come back later than it could, so that no departure harms the next."""
    soonest = drive(problem, vehicle, places, ready_s(vehicle, before), before, lifts)
    if soonest.no_way or (soonest.missed and not vehicle.breaks):
        return soonest
    best, least = soonest, math.inf
    for delay_s in dict.fromkeys(_delays(problem, vehicle, soonest, before)):
        trip = drive(problem, vehicle, places, soonest.start_s + delay_s, before, lifts) if delay_s else soonest
        cost = trip_cost(vehicle, trip) + vehicle.cost_per_hour_squared * (trip.paid_s / 3600) ** 2
        in_turn = is_last or trip.back_s <= soonest.back_s + ROUNDING
        if cost < least - ROUNDING and in_turn and not any(trip_faults(problem, vehicle, trip)):
            best, least = trip, cost
    return best


def _delays(problem: Problem, vehicle: VehicleType, soonest: Drive, before: Drive | None) -> Iterator[float]:
    """The delays at which the cost may be least. Of equally cheap ones, the first is taken."""
    yield soonest.starts_s[0] - soonest.arrivals_s[0]
    yield 0.0
    waited_s, slack_s, safe_s, later_windows = 0.0, math.inf, math.inf, []
    visits = zip(soonest.places, soonest.arrivals_s, soonest.starts_s, soonest.closes_s, strict=True)
    for place, arrival_s, begin_s, close_s in visits:
        stop = problem.stops[place - 1]
        waited_s += begin_s - arrival_s
        slack_s = min(slack_s, waited_s + max(0.0, close_s - begin_s))
        safe_s = min(safe_s, waited_s + max(0.0, close_s - stop.caution_s - begin_s))
        if stop.windows and len(stop.windows) > 1:
            later_windows += [waited_s + s - begin_s for window in stop.windows if window[0] > close_s for s in window]
        if vehicle.breaks and begin_s - arrival_s >= vehicle.breaks.length_s:
            yield min(waited_s - vehicle.breaks.length_s, slack_s)  # the wait still counts as a break
    yield min(waited_s, safe_s)
    yield min(waited_s, slack_s)
    if later_windows and (waited_s > slack_s or soonest.caution_cost):
        yield from (waited_s, *later_windows)
    if vehicle.breaks and (before or vehicle.breaks.driven_s):
        yield max(0.0, vehicle.breaks.length_s - (vehicle.reload_s if before else 0.0))  # rest at the depot, unpaid
