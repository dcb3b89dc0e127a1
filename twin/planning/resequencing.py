"""The best order for the stops that a trip still has, from where its vehicle is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from twin.domain.calendar import DAY
from twin.domain.demand import added, pieces_in
from twin.domain.hours import common
from twin.domain.vehicle import Vehicle
from twin.optimise import dispatch
from twin.optimise.dispatch.problem import NO_WAY
from twin.planning.caution import risk_of
from twin.planning.deciding import STOPS_PER_EFFORT, Decider
from twin.planning.duties import clock_of, cost_per_km
from twin.planning.known import Known
from twin.planning.stops import rest_of
from twin.planning.world import Stop, Trip

_ANY_HOLD = Vehicle(length_cm=1, width_cm=1, height_cm=1)
_PRIZE, _MOST_PLACES_TIMED = 1e5, 12


def best_order(known: Known, trip: Trip, decide: Decider) -> list[Stop]:
    """By cost and lateness, without regard to the stowage. A stop that the vehicle is at, or bound for, stays first."""
    fixed = trip.stops[: trip.phase in ("driving", "waiting", "serving")]
    if len(free := trip.stops[len(fixed) :]) < 2:
        return trip.stops
    subject = f"{trip.id}, order of stops"
    plan = decide.searched(subject, _problem(known, trip, fixed, free), len(free) / STOPS_PER_EFFORT)
    numbers = [int(name) for each in plan.trips for name in each.stops]
    stops = [*fixed, *(free[number] for number in numbers)]
    for late in (stop for number, stop in enumerate(free) if number not in numbers):
        places = (
            np.linspace(len(fixed), len(stops), min(_MOST_PLACES_TIMED, len(stops) + 1)).round().astype(int).tolist()
        )
        stops = min(([*stops[:at], late, *stops[at:]] for at in places), key=lambda each: price_of(known, trip, each))
    return min(trip.stops, stops, key=lambda each: price_of(known, trip, each))


def price_of(known: Known, trip: Trip, stops: Sequence[Stop]) -> float:
    """Of the rest of the trip, with these stops."""
    clock, table = clock_of(known, trip), rest_of(known, trip, known.now, stops)
    orders = [[known.world.orders[name].order for name in stop.orders] for stop in stops]
    return clock.cost(table, table.back, 0) + risk_of(clock, table, orders).price


def _problem(known: Known, trip: Trip, fixed: Sequence[Stop], free: Sequence[Stop]) -> dispatch.Problem:
    """Row 0 of the matrices is where it starts, and column 0 its depot."""
    vehicle, clock, before = (
        known.inputs.vehicles[trip.vehicle],
        clock_of(known, trip),
        rest_of(known, trip, known.now, fixed),
    )
    origin, start = (fixed[0].place, before.arrivals[0].leaves) if fixed else (trip.at, before.leaves)
    km, seconds = (
        cells[1:, 1:] for cells in clock.roads.between([origin, *(s.place for s in free), known.place(vehicle.home)])
    )
    seconds = seconds * clock.roads.slowness(start, max(start, trip.shift_end)) * clock.times.pace(clock.trip, start)
    km, seconds = (np.minimum(cells[:-1, [-1, *range(1, len(free) + 1)]], NO_WAY) for cells in (km, seconds))
    km[0, 0] = seconds[0, 0] = 0

    def stop_of(number: int, stop: Stop) -> dispatch.Stop:
        dues = [due for name in stop.orders if (due := known.world.orders[name].order.due) > start]
        spans = common(stop.windows, ((start, min([start + DAY, *dues])),))
        service_s = clock.service_s(stop.place, start, pieces_in(added(stop.orders.values())))
        windows = tuple((opens - start, closes - start) for opens, closes in spans)
        return dispatch.Stop(id=str(number), service_s=service_s, windows=windows or None, prize=_PRIZE)

    costs = {"cost_per_km": cost_per_km(known, vehicle.type), "cost_per_hour": vehicle.type.cost_per_hour}
    return dispatch.Problem(
        distance_km=km,
        duration_s=seconds,
        stops=tuple(stop_of(number, stop) for number, stop in enumerate(free)),
        vehicles=(dispatch.VehicleType(id=vehicle.name, hold=_ANY_HOLD).model_copy(update=costs),),
    )
