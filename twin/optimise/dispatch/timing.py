"""The exact clock and cost of a vehicle's trips. `places` are rows of the matrices, without the depot."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from twin.optimise.dispatch.problem import NO_WAY, Breaks, Problem, Stop, VehicleType
from twin.optimise.routing.network import home_row, matrices

ROUNDING = 1e-6
TOLERANCE = 1e-3
"""In seconds or km, by which a limit may be passed."""


@dataclass(slots=True)
class Drive:
    """A trip as driven. The lists have an entry for each stop."""

    places: Sequence[int]
    start_s: float
    since_break_s: float
    """The driving since the last break, on return."""
    back_s: float = 0.0
    km: float = 0.0
    driving_s: float = 0.0
    caution_cost: float = 0.0
    arrivals_s: list[float] = field(default_factory=list)
    starts_s: list[float] = field(default_factory=list)
    closes_s: list[float] = field(default_factory=list)
    """The end of the window in which service starts."""
    missed: list[int] = field(default_factory=list)
    """The places that are reached after their last window."""
    no_way: list[tuple[int, int]] = field(default_factory=list)

    @property
    def paid_s(self) -> float:
        return self.back_s - self.start_s


def drive(
    problem: Problem,
    vehicle: VehicleType,
    places: Sequence[int],
    start_s: float,
    before: Drive | None,
    lifts: Mapping[int, int],
) -> Drive:
    """`before` is the same vehicle's trip before this one, and `lifts` the pieces in the way at each place."""
    (km, seconds), home, breaks = matrices(problem, vehicle.roads), home_row(problem, vehicle.depot), vehicle.breaks
    trip, clock_s = Drive(places, start_s, _since_break_s(vehicle, start_s, before)), start_s
    for here, there in pairwise([home, *places, home]):
        leg_km, leg_s = km.item(here, there), seconds.item(here, there)
        if leg_km >= NO_WAY or leg_s >= NO_WAY:
            trip.no_way.append((here, there))
        trip.km += leg_km
        trip.driving_s += leg_s
        clock_s += leg_s + (_rest_s(trip, breaks, leg_s) if breaks else 0.0)
        if there != home:
            stop = problem.stops[there - 1]
            begin_s = _begin(trip, stop, there, clock_s)
            if breaks and begin_s - clock_s >= breaks.length_s - ROUNDING:
                trip.since_break_s = 0.0
            clock_s = begin_s + stop.service_s + problem.lift_s * lifts.get(there, 0)
    trip.back_s = clock_s
    return trip


def ready_s(vehicle: VehicleType, before: Drive | None) -> float:
    return vehicle.start_s if before is None else before.back_s + vehicle.reload_s


def _since_break_s(vehicle: VehicleType, start_s: float, before: Drive | None) -> float:
    if not (breaks := vehicle.breaks):
        return 0.0
    idle_from_s, driven_s = (before.back_s, before.since_break_s) if before else (vehicle.start_s, breaks.driven_s)
    return 0.0 if start_s - idle_from_s >= breaks.length_s - ROUNDING else min(driven_s, breaks.after_s)


def _rest_s(trip: Drive, breaks: Breaks, leg_s: float) -> float:
    """A break is taken on the road, at the moment when driving on would pass the limit."""
    due = max(0, math.ceil((trip.since_break_s + leg_s - ROUNDING) / breaks.after_s) - 1)
    trip.since_break_s += leg_s - due * breaks.after_s
    return due * breaks.length_s


def _begin(trip: Drive, stop: Stop, place: int, arrival_s: float) -> float:
    begin_s, close_s = arrival_s, math.inf
    if stop.windows is not None:
        if window := _window(stop.windows, arrival_s, ROUNDING) or _window(stop.windows, arrival_s, TOLERANCE):
            begin_s, close_s = window
            if stop.caution_s:
                trip.caution_cost += stop.caution_cost * max(0.0, 1 - (close_s - begin_s) / stop.caution_s)
        else:
            trip.missed.append(place)
    trip.arrivals_s.append(arrival_s)
    trip.starts_s.append(begin_s)
    trip.closes_s.append(close_s)
    return begin_s


def _window(windows: Sequence[tuple[float, float]], arrival_s: float, grace_s: float) -> tuple[float, float] | None:
    """The soonest start of service, and the latest end of a window that allows it."""
    best = None
    for first_s, last_s in windows:
        if arrival_s <= last_s + grace_s:
            begin_s = first_s if first_s > arrival_s else arrival_s
            if best is None or (begin_s, -last_s) < (best[0], -best[1]):
                best = begin_s, last_s
    return best


def trip_faults(problem: Problem, vehicle: VehicleType, trip: Drive) -> Iterator[str]:
    for here, there in trip.no_way:
        yield f"there is no way from {_name(problem, here)} to {_name(problem, there)}"
    for place in trip.missed:
        yield f"{_name(problem, place)} is reached after its last window"
    yield from _over("the return", trip.back_s, vehicle.end_s, "s")
    yield from _over("its length", trip.paid_s, vehicle.max_trip_s, "s")
    yield from _over("its length", len(trip.places), vehicle.max_stops, "stops")


def day_faults(vehicle: VehicleType, trips: Sequence[Drive]) -> Iterator[str]:
    """What one vehicle's trips break together."""
    for before, trip in pairwise([None, *trips]):
        if trip and trip.start_s < (soonest_s := ready_s(vehicle, before)) - TOLERANCE:
            yield f"a trip leaves at {trip.start_s:.10g} s, but the vehicle is ready at {soonest_s:.10g}"
    yield from _over("its day", len(trips), vehicle.trips, "trips")
    yield from _over("the distance", sum(trip.km for trip in trips), vehicle.range_km, "km")
    yield from _over("the driving time", sum(trip.driving_s for trip in trips), vehicle.max_driving_s, "s")


def trip_cost(vehicle: VehicleType, trip: Drive) -> float:
    """Without unloading penalties."""
    running = vehicle.cost_per_km * trip.km + vehicle.cost_per_hour * trip.paid_s / 3600
    return vehicle.fixed_cost + running + trip.caution_cost


def day_cost(vehicle: VehicleType, trips: Sequence[Drive]) -> float:
    hours = sum(trip.paid_s for trip in trips) / 3600
    return sum(trip_cost(vehicle, trip) for trip in trips) + vehicle.cost_per_hour_squared * hours**2


def _over(what: str, amount: float, limit: float | None, unit: str) -> Iterator[str]:
    if limit is not None and amount > limit + TOLERANCE:
        yield f"{what} is {amount:.10g} {unit}, over the limit of {limit:.10g}"


def _name(problem: Problem, place: int) -> str:
    return f'"{problem.stops[place - 1].id}"' if 0 < place <= len(problem.stops) else "the depot"
