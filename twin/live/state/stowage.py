"""Where the pieces aboard a trip stand: as the state says, or else as the loader would have put them."""

from __future__ import annotations

import warnings
from collections import Counter

from twin.domain.cargo import AXES, Placement
from twin.domain.demand import Items, added, box_id, pieces_in
from twin.domain.errors import InputWarning, refuse
from twin.live.state.cargo import product_in
from twin.live.state.rows import Draft, Row
from twin.optimise import loading
from twin.optimise.stowage.check import stowage_faults
from twin.planning.kerb import PIECE_VALUE, boxes_for, rules_for
from twin.planning.stops import boxes_of
from twin.planning.world import Trip
from twin.results.loads import key_of
from twin.results.records import LAST_MILE
from twin.simulation.decisions import decider
from twin.simulation.last_mile.visit import replan
from twin.simulation.operation import Operation

EFFORT_SHARES = (1, 10)


def orders_aboard(trip: Trip) -> dict[str, Items]:
    parts = [*(stop.drops for stop in trip.stops), trip.returning]
    return {order: added(part[order] for part in parts if order in part) for drops in parts for order in drops}


def orders_of(trip: Trip) -> dict[str, Items]:
    """Those aboard, and the pickups ahead."""
    orders = orders_aboard(trip)
    for order, items in (each for stop in trip.stops for each in stop.pickups.items()):
        orders[order] = added([orders.get(order, {}), items])
    return orders


def read_stowage(draft: Draft, sim: Operation, trip: Trip, trip_row: Row, rows: list[Row]) -> None:
    """A saved stowage comes with its moves. Any other is checked or planned, and then its moves are planned."""
    same_type = trip_row["type"] in (None, sim.inputs.vehicles[trip.vehicle].type_name)
    if not same_type or not (rows or trip_row["stowed"]):
        plan_stowage(sim, trip)
        return
    aboard, named, numbers = orders_aboard(trip), orders_of(trip), Counter[str]()
    draft.each(rows, lambda row: _read_piece(draft, sim, trip, named, numbers, row))
    if not (trip_row["stowed"] or draft.faults):
        _check(sim, trip, aboard, numbers, rows[0])
        plan_moves(sim, trip)


def plan_stowage(sim: Operation, trip: Trip) -> None:
    """A real crew may have packed better than the loader. What it finds no place for rides along, and is not lifted."""
    kind, last = sim.inputs.vehicles[trip.vehicle].type, len(trip.stops) + 1
    stop_of = {order: number for number, stop in enumerate(trip.stops, 1) for order in stop.drops}
    boxes = tuple(
        sim.world.products[name].box(box_id(order, name), count=count, stop=stop_of.get(order, last), value=PIECE_VALUE)
        for order, items in sorted(orders_aboard(trip).items())
        for name, count in sorted(items.items())
    )
    rules = rules_for(sim, kind).model_copy(update={"whole_orders": False, "unloading": "soft"})
    trip.stowage, pieces = {}, pieces_in(trip.aboard)
    for share in EFFORT_SHARES:
        if len(trip.stowage) < pieces:
            plan = decider(sim, LAST_MILE)(trip.id, loading.Problem(vehicle=kind.hold, boxes=boxes, rules=rules), share)
            trip.stowage = max(trip.stowage, {key_of(placed): placed for placed in plan.placements}, key=len)
    if unplaced := pieces - len(trip.stowage):
        doubt = f"{trip.vehicle}: the loader finds no place for {unplaced} of the {pieces} pieces aboard."
        remedy = "They are delivered without lifting; give the stowage if you know it."
        warnings.warn(f"{doubt} {remedy}", InputWarning, stacklevel=2)
    plan_moves(sim, trip)


def plan_moves(sim: Operation, trip: Trip) -> None:
    """Nothing can be moved before the next stop, so the plan starts at its kerb, which is stop 0."""
    for number, stop in enumerate(trip.stops):
        stop.number = number
    if trip.stops:
        replan(sim, trip)
    for number, stop in enumerate(trip.stops, 1):
        stop.number = number


def _read_piece(
    draft: Draft, sim: Operation, trip: Trip, aboard: dict[str, Items], numbers: Counter[str], row: Row
) -> None:
    order = row.one_of("order", aboard, f"order aboard {trip.vehicle} called")
    only_one = not row["product"] and len(aboard[order]) == 1
    box = box_id(order, next(iter(aboard[order])) if only_one else product_in(draft, row, order, aboard[order]))
    numbers[box] += row["moved_at_stop"] is None
    placed = Placement(box=box, piece=row["piece"] or numbers[box], **{axis: row[f"{axis}_cm"] for axis in AXES})
    hold = sim.inputs.vehicles[trip.vehicle].type.hold
    ends = (
        placed.x + placed.dx - hold.length_cm,
        placed.y + placed.dy - hold.width_cm,
        placed.z + placed.dz - hold.height_cm,
    )
    row.require(max(ends) < 0.02, None, f"the piece sticks out of {trip.vehicle}. Check its corner and extents.")
    if row["moved_at_stop"] is None:
        row.require(key_of(placed) not in trip.stowage, "piece", "this piece is in an earlier row. Remove one of them.")
        trip.stowage[key_of(placed)] = placed
        return
    stop = next((stop for stop in trip.stops if stop.number == row["moved_at_stop"]), None)
    if not stop or not (key_of(placed) in trip.stowage or any(box in boxes_of(each.pickups) for each in trip.stops)):
        raise row.fault("moved_at_stop", "there is no such stop or piece. Remove the row, and `stowed` from trips.")
    stop.moves += (placed,)


def _check(sim: Operation, trip: Trip, aboard: dict[str, Items], numbers: Counter[str], first: Row) -> None:
    place = f"{first.table.place(first.index)} and on, {trip.vehicle}"
    refuse(
        f'{place}: {count} pieces of "{box_id(order, name)}" are aboard, and {numbers[box_id(order, name)]} are '
        "placed. Give a row for each, or none for this vehicle."
        for order, items in aboard.items()
        for name, count in items.items()
        if numbers[box_id(order, name)] != count
    )
    trip.stowage = dict(sorted(trip.stowage.items(), key=lambda each: (each[1].z, each[1].x, each[1].y)))
    hold, placements = sim.inputs.vehicles[trip.vehicle].type.hold, list(trip.stowage.values())
    faults = stowage_faults(
        hold, boxes_for(sim, trip.stops, trip.returning, placements), placements, sim.last_mile.min_support
    )
    refuse(f"{place}: {fault}" for fault in faults)
