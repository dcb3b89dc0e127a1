"""From a world to a state's folder, so that reading it gives the same world."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from twin.domain.calendar import Calendar
from twin.domain.cargo import AXES
from twin.domain.demand import Items, Order, box_id
from twin.domain.product import Product
from twin.live.state.folder import FORMAT_VERSION, STATE_FILE
from twin.live.state.specs import TABLES
from twin.live.state.stowage import orders_of
from twin.planning.ledger import COLLECTED, DELIVERED, RETURNED
from twin.planning.world import Haul, OpenOrder, Trip, World
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.inputs.hours import days_text, windows_text
from twin.scenario.inputs.products import FIELDS
from twin.scenario.scenario import Scenario
from twin.scenario.yaml_files import dump_yaml
from twin.simulation.draws import Draws
from twin.tables import Column, TableSpec, csv_bytes
from twin.tables.spec import DATED
from twin.tables.units import format_time_of_day

Cells = dict[str, Any]
Rows = Iterator[Cells]


def write_world(scenario: Scenario, world: World, draws: Draws, folder: Path) -> None:
    """A table with no rows, and a column with no cells, are left out."""
    calendar, totals = scenario._calendar, world.ledger.totals
    heading = {"version": FORMAT_VERSION, "time": calendar.local(world.now).isoformat()}
    heading |= {"seed": draws.seed, "replication": draws.replication}
    heading |= {"bookings_since": calendar.local(world.bookings_since).isoformat()}
    heading |= {"pieces_delivered": totals[DELIVERED], "pieces_returned": totals[RETURNED]}
    heading |= {"pieces_collected": totals[COLLECTED]} if totals[COLLECTED] else {}
    (folder / STATE_FILE).write_text(dump_yaml(heading), encoding="utf-8")
    tables, last_mile = _tables(world, scenario._inputs.vehicles | world.guests), scenario._config.last_mile
    if last_mile and last_mile.load_unit:  # all that was to be built is a unit by now
        tables["orders"] = [row | {"load_unit": "loose"} for row in tables["orders"]]
    for name, rows in tables.items():
        if rows:
            (folder / f"{name}.csv").write_bytes(table_bytes(calendar, TABLES[name], rows))


def table_bytes(calendar: Calendar, spec: TableSpec, rows: list[Cells]) -> bytes:
    columns = {each.name: [cell_of(calendar, each, row.get(each.name)) for row in rows] for each in spec.columns}
    filled = {column: cells for column, cells in columns.items() if any(cell is not None for cell in cells)}
    return csv_bytes(pd.DataFrame(filled, dtype=object))


def cell_of(calendar: Calendar, column: Column, value: Any) -> Any:
    if value is None or value == "":
        return None
    if column.kind in DATED:
        return calendar.local(value).isoformat() if value else None
    if column.kind == "flag":
        return "yes" if value else "no"
    return format_time_of_day(value) if column.kind == "time" else " ".join(value) if type(value) is tuple else value


def _tables(world: World, vehicles: dict[str, FleetVehicle]) -> dict[str, list[Cells]]:
    trips = [trip for _, trip in sorted(world.trips.items())]
    journeys: list[Haul | Trip] = [*(haul for _, haul in sorted(world.hauls.items())), *trips]
    tables = {
        "stock": _stock(world),
        "orders": _orders(world),
        "shipments": _shipments(world),
        "flights": _flights(world),
        "ulds": _ulds(world),
        "vehicles": _vehicles(world, vehicles),
        "trips": (_journey(journey) | {"type": vehicles[journey.vehicle].type_name} for journey in journeys),
        "stops": (row for trip in trips for row in _stops(trip)),
        "cargo": (row for journey in journeys for row in _cargo(journey)),
        "stowage": (row for trip in trips for row in _stowage(trip)),
        "bookings": (seen._asdict() | {"weight_kg": seen.kg, "volume_m3": seen.m3} for seen in world.bookings),
    }
    rows = {name: list(table) for name, table in tables.items()}
    names = {row["product"] for each in rows.values() for row in each if "product" in row}
    named = (world.products[name] for name in sorted(names))
    rows["products"] = [product_cells(each) for each in named if not each.stocked]
    shortfalls = sorted(world.shortfalls.items())
    rows["shortfalls"] = [{"product": name, "time": time, **setback._asdict()} for name, (time, setback) in shortfalls]
    return rows


def _fields(thing: object, *names: str) -> Cells:
    return {name: getattr(thing, name) for name in names}


def _stock(world: World) -> Rows:
    for holder, items in sorted(world.ledger.contents.items()):
        if holder.kind in ("hub", "base"):
            yield from (
                {"place": holder.name, "product": name, "stock": count} for name, count in sorted(items.items())
            )


def _orders(world: World) -> Rows:
    on_trips = Counter[tuple[str, str]]()
    for trip in world.trips.values():
        on_trips.update({(order, name): n for order, items in orders_of(trip).items() for name, n in items.items()})
    for order_id, state in sorted(world.orders.items()):
        head = _order(state)
        for product, count in state.order.items.items():
            delivered = count - state.waiting.get(product, 0) - on_trips[order_id, product]
            yield head | {"product": product, "count": count, "delivered": delivered or None}


def product_cells(product: Product) -> dict[str, Any]:
    return _fields(product, *FIELDS) | {"product": product.id, "packed_as": product.contents}


def order_cells(order: Order) -> Cells:
    row = dict(zip(("customer", "lat", "lon"), order.customer, strict=True)) | {"order": order.id}
    row |= _fields(order, "placed", "due", "earliest", "priority", "route", "sequence", "origin")
    row |= {"window": windows_text(order.hours.windows), "open_days": days_text(order.hours.weekdays)}
    row |= _fields(order, "max_vehicle_kg", "depot", "with_order")
    return row | {"needs": ", ".join(order.needs), "kind": "pickup" if order.pickup else None}


def _order(state: OpenOrder) -> Cells:
    row = order_cells(state.order)
    row |= dict(zip(("setback_stage", "setback"), state.setback or (), strict=False))
    row |= dict(zip(("late_stage", "late_cause"), state.late or (), strict=False))
    row |= dict(zip(("last_vehicle", "last_trip", "last_stop", "last_arrived"), state.last_visit or (), strict=False))
    progress = _fields(state, "visits", "failed_attempts", "retry_from", "given_up", "late_days")
    return row | {name: value for name, value in progress.items() if value}


def _shipments(world: World) -> Rows:
    for name, state in sorted(world.shipments.items()):
        head = _fields(state.shipment, "known", "ready", "forwarder", "base", "order", "part_of", "to")
        head |= _fields(state, "since", "flight", "uld", "rolls", "parts", "setback")
        head |= {"shipment": name, "status": state.phase, "goods": " ".join(state.shipment.goods)}
        yield from (head | {"product": product, "count": count} for product, count in state.shipment.items.items())


def _flights(world: World) -> Rows:
    for name, flight in sorted(world.flights.items()):
        row = {"flight": name, "status": flight.phase, "expected": flight.announced, "allotments": False}
        yield row | _fields(flight, "scheduled", "departed", "cancelled")


def _ulds(world: World) -> Rows:
    for name, flight in sorted(world.flights.items()):
        for _, uld in sorted(flight.ulds.items()):
            yield {"uld": uld.id, "flight": name, "type": uld.uld_type} | _fields(uld, "kind", "forwarder", "price")


def _vehicles(world: World, vehicles: dict[str, FleetVehicle]) -> Rows:
    for name, standing in sorted(world.vehicles.items()):
        row = {"vehicle": name, "type": vehicles[name].type_name, "place": standing.at}
        yield row | _fields(
            standing, "free_since", "shift_start", "driven_s", "driven_since_break_s", "duty_start", "km"
        )


def _journey(journey: Haul | Trip) -> Cells:
    row = dict(zip(("place", "lat", "lon"), journey.at, strict=True)) | {"trip": journey.id, "status": journey.phase}
    row |= _fields(journey, "vehicle", "planned", "shift_end", "since", "not_before", "left")
    row |= _fields(journey, "km", "fuel_l", "energy_kwh", "turn", "delay_s", "setback")
    if isinstance(journey, Haul):
        return row | _fields(journey, "task", "base", "to")
    row |= {name: n for name, n in _fields(journey, "seen_gaps", "seen_s", "usual_s", "last_scan").items() if n}
    return row | _fields(journey, "stop_count", "restow_s", "handled", "illegal_legs") | {"stowed": True}


def _of(journey: Haul | Trip) -> Cells:
    return {"vehicle": journey.vehicle, "trip": journey.id if journey.phase == "planned" else None}


def _stops(trip: Trip) -> Rows:
    heads: list[tuple[Cells, dict[str, Items]]]
    heads = [
        ({"stop": stop.number, "passed": stop.passed or None} | _fields(stop, "legal"), stop.orders)
        for stop in trip.stops
    ]
    for head, drops in [*heads, ({"returning": True}, trip.returning)]:
        for order, items in drops.items():
            for product, count in items.items():
                yield head | _of(trip) | {"order": order, "product": product, "count": count}


def _cargo(journey: Haul | Trip) -> Rows:
    items = journey.items if isinstance(journey, Haul) else journey.loaded
    return (_of(journey) | {"product": name, "count": count} for name, count in sorted(items.items()))


def _stowage(trip: Trip) -> Rows:
    lines = {box_id(order, name): (order, name) for order, items in orders_of(trip).items() for name in items}
    for number, pieces in [(None, tuple(trip.stowage.values())), *((stop.number, stop.moves) for stop in trip.stops)]:
        for placed in pieces:
            order, product = lines[placed.box]
            row = _of(trip) | {"order": order, "product": product, "piece": placed.piece}
            yield row | {f"{axis}_cm": getattr(placed, axis) for axis in AXES} | {"moved_at_stop": number}
