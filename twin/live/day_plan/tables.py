"""A day's plan as the tables that a dispatcher reads."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from twin.domain.cargo import Piece
from twin.domain.demand import pieces_in
from twin.domain.hours import NEVER, Span
from twin.planning.day import DayPlan
from twin.planning.known import Known
from twin.planning.stops import boxes_of, lifted_at
from twin.planning.wave.timing import Timed
from twin.results.causes import cause_name, remedy_for
from twin.results.loads import Load, Step, key_of, restow

Row = dict[str, Any]
STOPS = (
    *("vehicle", "trip", "stop", "order", "customer", "kind", "pieces", "weight_kg", "lat", "lon", "km", "arrival"),
    *("departure", "window", "due", "handled", "not_before"),
)
TRIPS = (
    *("trip", "vehicle", "vehicle_type", "depot", "loading", "departure", "return", "stops", "pieces", "weight_kg"),
    *("km", "cost", "fill", "fill_by_weight", "handled", "balance"),
)
LEFT_OUT = ("order", "customer", "pieces", "due", "cause", "reason", "remedy")
FAULTS = ("trip", "order", "cause", "reason", "remedy")
_REFUSALS = ("over_payload", "no_room_in_vehicle", "balance", "wrong_vehicle", "no_vehicle")
"""Why a vehicle does not take what it is given."""
_TIMES = {"arrival", "departure", "due", "not_before", "loading", "return", "start", "end"}
_DECIMALS = {"km": 3, "cost": 2, "weight_kg": 3, "fill": 1, "fill_by_weight": 1}


def tables_of(known: Known, plan: DayPlan) -> Iterator[pd.DataFrame]:
    """Stops, trips, orders left out, faults, spells and depots."""
    order = {name: number for number, name in enumerate(known.inputs.vehicles)}
    trips = sorted(plan.trips, key=lambda each: (order[each.duty.name], each.loading))
    yield _frame(known, STOPS, (row for each in trips for row in _stops(known, each)))
    yield _frame(known, TRIPS, (_trip(known, each) for each in trips))
    yield _frame(known, LEFT_OUT, (_left_out(known, *each) for each in sorted(plan.causes.items())))
    yield _frame(known, FAULTS, [*_refused(known, plan), *(row for each in trips for row in _faults(known, each))])
    spells = (
        {"vehicle": each.duty.name, "subject": each.id, "activity": activity, "start": start, "end": end}
        for each in trips
        for activity, start, end in _spells(each)
        if end > start
    )
    yield _frame(known, ("vehicle", "subject", "activity", "start", "end"), spells)
    yield pd.DataFrame(map(known.place, known.config.depot_names)).set_index("name")


def load_with_steps(timed: Timed) -> Load:
    """As a run records it, if every visit succeeds."""
    assert timed.tour.stowed
    stops, load, departure = timed.tour.stowed
    aboard, steps = {key_of(placed): placed for placed in departure}, list(load.steps)
    for stop in stops:
        gone, lifted = boxes_of(stop.drops), lifted_at(stop)
        removed = tuple(Piece(box=box, piece=piece) for box, piece in aboard if box in gone)
        added = tuple(placed for placed in stop.moves if placed not in lifted)
        aboard = {key: placed for key, placed in aboard.items() if placed.box not in gone}
        restow(aboard, stop.moves)
        steps += [
            Step(stop=stop.number, place=stop.place.name, removed=removed, lifted=lifted, added=added, legal=stop.legal)
        ]
    if aboard:
        pieces = tuple(Piece(box=box, piece=piece) for box, piece in aboard)
        steps += [Step(stop=len(stops) + 1, place=timed.duty.vehicle.home, removed=pieces)]
    return load.model_copy(update={"id": timed.id, "steps": tuple(steps)})


def _frame(known: Known, columns: Iterable[str], rows: Iterable[Row]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=list(columns))
    for column in _TIMES.intersection(frame):
        moments = pd.to_datetime(frame[column].astype(float), unit="s", utc=True)
        frame[column] = moments.dt.tz_convert(known.config.timezone).dt.as_unit("s")
    return frame.round({column: decimals for column, decimals in _DECIMALS.items() if column in frame})


def _stops(known: Known, timed: Timed) -> Iterator[Row]:
    assert timed.tour.stowed
    held = timed.not_before if timed.not_before > timed.duty.start else None
    for stop, arrival in zip(timed.tour.stowed.stops, timed.table.arrivals, strict=True):
        first: Row = {"km": arrival.km if math.isfinite(arrival.km) else None, "handled": len(lifted_at(stop))}
        first |= {"not_before": held if stop.number == 1 else None}
        row: Row = {"vehicle": timed.duty.name, "trip": timed.id, "stop": stop.number}
        row |= dict(zip(("customer", "lat", "lon"), stop.place, strict=True))
        row |= {"arrival": arrival.starts, "departure": arrival.leaves, "window": _window(known, arrival.window)}
        for name, items in stop.orders.items():
            order = known.world.orders[name].order
            own = {"order": name, "kind": "pickup" if order.pickup else "delivery", "due": order.due}
            yield row | own | first | {"pieces": pieces_in(items), "weight_kg": known.kg(items)}
            first = {"km": 0.0, "handled": 0}


def _window(known: Known, span: Span | None) -> str:
    if span is None:
        return "missed"
    opens, closes = (f"{known.calendar.local(at):%H:%M}" if 0 < at < NEVER else "" for at in span)
    return "" if opens == closes else f"{opens}-{closes}" if closes else f"from {opens}"


def _trip(known: Known, timed: Timed) -> Row:
    assert timed.tour.stowed
    vehicle, stops, items = timed.duty.vehicle, timed.tour.stowed.stops, timed.tour.loaded
    hold, kg = vehicle.type.hold, known.kg(items)
    legal = "legal" if hold.diagram() else "not checked"
    return {
        "trip": timed.id,
        "vehicle": vehicle.name,
        "vehicle_type": vehicle.type_name,
        "depot": vehicle.home,
        "loading": timed.loading,
        "departure": timed.table.leaves,
        "return": timed.table.back,
        "stops": len(stops),
        "pieces": pieces_in(items),
        "weight_kg": kg,
        "km": timed.table.km if timed.table.has_way else math.nan,
        "cost": timed.cost if timed.table.has_way else math.nan,
        "fill": 100 * known.m3(items) / hold.volume_m3,
        "fill_by_weight": 100 * kg / hold.payload_kg if hold.payload_kg else math.nan,
        "handled": sum(len(lifted_at(stop)) for stop in stops),
        "balance": legal if all(stop.legal for stop in stops) else "illegal",
    }


def _explained(cause: str) -> Row:
    return {"cause": cause, "reason": cause_name(cause), "remedy": remedy_for(cause)}


def _left_out(known: Known, name: str, cause: str) -> Row:
    state = known.world.orders[name]
    row = {"order": name, "customer": state.order.customer.name, "pieces": pieces_in(state.waiting)}
    return row | {"due": state.order.due} | _explained(cause)


def _refused(known: Known, plan: DayPlan) -> Iterator[Row]:
    """What a given trip or route does not take, or only in part. If it takes nothing, it goes by its given name."""
    refused = {name: cause for name, cause in sorted(plan.causes.items()) if cause in _REFUSALS}
    aboard = [(each, {drop.order.id for drop in each.tour.drops}) for each in plan.trips if each.tour.given]
    for given, orders in _given(known, plan):
        trips = [(each.duty.name == given, len(its & orders), each.id) for each, its in aboard if its & orders]
        trip = max(trips)[-1] if trips else given
        yield from ({"trip": trip, "order": name} | _explained(refused[name]) for name in refused if name in orders)


def _given(known: Known, plan: DayPlan) -> list[tuple[str, set[str]]]:
    """The orders of each of the day's given trips, with its vehicle; or else those of each named route."""
    if trips := [trip for trip in known.inputs.given_trips if known.calendar.day_of(trip.wave) == plan.day]:
        return [(trip.vehicle, {drop.order for stop in trip.stops for drop in stop}) for trip in trips]
    routes = defaultdict[str, set[str]](set)
    for name, state in known.world.orders.items():
        routes[state.order.route].add(name)
    return [(route, orders) for route, orders in routes.items() if route]


def _faults(known: Known, timed: Timed) -> Iterator[Row]:
    assert timed.tour.stowed
    stops, missed = timed.tour.stowed.stops, {fault.visit for fault in timed.faults}
    found = [(name, cause) for cause, at in timed.faults for name in (stops[at].orders if at is not None else ("",))]
    for at, (stop, arrival) in enumerate(zip(stops, timed.table.arrivals, strict=True)):
        late = (name for name in stop.orders if arrival.starts > known.world.orders[name].order.due)
        found += [(name, "after_due") for name in late if at not in missed]
        found += [] if stop.legal else [(next(iter(stop.orders)), "illegal_leg")]
    return ({"trip": timed.id, "order": order} | _explained(cause) for order, cause in found)


def _spells(timed: Timed) -> Iterator[tuple[str, int, int]]:
    yield "dock", timed.loading, timed.loaded
    since = timed.table.leaves
    for arrival in timed.table.arrivals:
        yield from (("driving", since, arrival.arrives), ("waiting", arrival.arrives, arrival.starts))
        yield "stop", arrival.starts, (since := arrival.leaves)
    yield from (("driving", since, timed.table.back), ("dock", timed.table.back, timed.ended))
    yield from (("break", *span) for span in timed.table.breaks)
