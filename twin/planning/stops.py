"""A trip's stops as the clock sees them, and what is still before a trip that is under way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from twin.domain.calendar import DAY, Calendar
from twin.domain.cargo import Placement
from twin.domain.demand import Items, Order, added, box_id, pieces_in
from twin.domain.hours import ALWAYS, NEVER, Hours, Span, common
from twin.planning.clock import Call, Timetable, TripClock
from twin.planning.duties import Duty, broken_limits, clock_of, standing
from twin.planning.known import Known
from twin.planning.world import AT_DOCKS, Stop, Trip

HORIZON_S = 2 * DAY
"""No shift that a wave plans ends later than this after it."""


def windows_of(known: Known, orders: Iterable[Order], planned: int) -> tuple[Span, ...]:
    """Those that the orders share, from the midnight before their trip was planned."""
    spans = ALWAYS
    for order in orders:
        if order.hours.windows or order.hours.weekdays:
            spans = common(spans, _open_spans(known.config.timezone, order.hours, planned))
        if order.earliest > planned:
            spans = common(spans, ((order.earliest, NEVER),))
    return spans


@lru_cache(maxsize=4096)
def _open_spans(timezone: str, hours: Hours, planned: int) -> tuple[Span, ...]:
    calendar = Calendar(timezone)
    return hours.between(calendar, calendar.at(calendar.day_of(planned)), planned + HORIZON_S)


def within_shift(windows: Sequence[Span], shift_end: int) -> tuple[Span, ...]:
    """A driver does not wait for a window that opens after the shift."""
    return tuple(window for window in windows if window[0] < shift_end)


def piece_weights(known: Known, stops: Iterable[Stop], returning: dict[str, Items]) -> dict[str, float]:
    """By box."""
    parts, products = (
        [returning, *(part for stop in stops for part in (stop.drops, stop.pickups))],
        known.world.products,
    )
    return {box_id(order, name): products[name].weight_kg for each in parts for order in each for name in each[order]}


def boxes_of(orders: dict[str, Items]) -> set[str]:
    return {box_id(order, product) for order, items in orders.items() for product in items}


def lifted_at(stop: Stop) -> tuple[Placement, ...]:
    """Its moves, without the pieces that come aboard."""
    boarding = boxes_of(stop.pickups)
    return tuple(placed for placed in stop.moves if placed.box not in boarding)


def lifting_s(clock: TripClock, lifted: Sequence[Placement], weights: dict[str, float]) -> int:
    return clock.lift_s(len(lifted), math.fsum(weights[placed.box] for placed in lifted))


def rest_of(known: Known, trip: Trip, now: int, stops: Sequence[Stop] | None = None) -> Timetable:
    """At mean times, from where it stands or last stood, to its stops or to these and then home."""
    clock, driver = clock_of(known, trip), replace(standing(known, trip.vehicle))
    weights, calls = piece_weights(known, trip.stops, trip.returning), []
    for stop in trip.stops if stops is None else stops:
        off, on = added(stop.drops.values()), added(stop.pickups.values())
        lift_s = lifting_s(clock, lifted_at(stop), weights)
        calls.append(
            Call(stop.place, pieces_in(off) + pieces_in(on), stop.windows, lift_s, known.kg(off) - known.kg(on))
        )
    leaves = trip.since if trip.phase in ("driving", "serving") else now
    if trip.left is None:
        loading_s = clock.dock_s(trip.at.name, pieces_in(trip.aboard), True) * (trip.phase in (*AT_DOCKS, "planned"))
        clock.count_departure(driver, leaves := max(now + loading_s, trip.not_before))
    home = known.place(known.inputs.vehicles[trip.vehicle].home)
    return clock.timetable(driver, trip.at, leaves + trip.delay_s, known.kg(trip.aboard), calls, home)


def next_trip(known: Known, vehicle: str, phase: str = "planned") -> Trip | None:
    trips = (trip for trip in known.world.trips.values() if trip.vehicle == vehicle and trip.phase == phase)
    return min(trips, key=lambda trip: (trip.planned, trip.turn), default=None)


def must_turn_back(known: Known, trip: Trip) -> str:
    """The cause, if the driver is past the overtime or cannot serve the next stop within the law and the range."""
    vehicle = known.inputs.vehicles[trip.vehicle]
    if known.now > trip.shift_end + known.last_mile.overtime * (trip.left is not None):
        return "out_of_hours"
    if not (vehicle.type.truck or vehicle.type.range_km):
        return ""
    duty = Duty(vehicle, 0, known.now, NEVER, standing(known, trip.vehicle))
    for stops in (trip.stops[:1], trip.stops):  # on some roads, the way home by the other stops is the shorter
        if not (broken := set(broken_limits(known, duty, rest_of(known, trip, known.now, stops))) - {"no_way"}):
            return ""
    return "out_of_range" if "out_of_range" in broken else "out_of_hours"
