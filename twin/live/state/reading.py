"""From a state's folder to a world. Tables are read in the order in which they refer to each other."""

from __future__ import annotations

import warnings
from collections import defaultdict
from functools import partial
from pathlib import Path

from twin.domain.errors import InputWarning, refuse
from twin.live.state import cargo, flights, journeys
from twin.live.state.folder import moment_of, read_heading, read_tables
from twin.live.state.rows import Draft, Row, rows_of
from twin.live.state.shipments import read_shipments
from twin.live.state.stowage import read_stowage
from twin.planning.depots import empties_of
from twin.planning.ledger import COLLECTED, DELIVERED, RETURNED
from twin.planning.policies import Policies
from twin.planning.world import BookingSeen, Setback, Trip, World
from twin.results.records import AIR
from twin.scenario.inputs.lanes import lane_called
from twin.scenario.scenario import Scenario
from twin.simulation.demand import place_order
from twin.simulation.draws import Draws
from twin.simulation.operation import Operation


def read_world(scenario: Scenario, path: Path) -> tuple[World, Draws]:
    """Raises InputError with every contradiction that does not follow from another."""
    heading, zone, inputs = read_heading(path), scenario._config.timezone, scenario._inputs
    now = moment_of(heading.time, f"{path}, time", zone)
    draws = Draws(scenario._config.seed if heading.seed is None else heading.seed, heading.replication)
    world = World(now, {name: inputs.products[name] for name in inputs.shares}, bookings_since=now)
    draft = Draft(scenario, read_tables(path, heading, zone), world)
    for read in (_read_things, _read_journeys, _read_loads, _read_stowages):
        read(draft, Operation(scenario, world, draws, Policies(), keep_decisions=False))
        refuse(draft.faults)
    if heading.seed is None:
        _expect_empties(Operation(scenario, world, draws, Policies(), keep_decisions=False))
    if heading.seed is None and not draft.tables["stock"].notes and any(any(level) for level in inputs.levels.values()):
        doubt = "there is no table of stock, so the hub and the bases are taken to be empty. Add stock.csv."
        warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=3)
    if heading.bookings_since:
        world.bookings_since = moment_of(heading.bookings_since, f"{path}, bookings_since", zone)
    gone = {DELIVERED: heading.pieces_delivered, RETURNED: heading.pieces_returned, COLLECTED: heading.pieces_collected}
    for holder, pieces in gone.items():
        world.ledger.move({"": pieces} if pieces else {}, None, holder)
    world.products = inputs.products | world.products
    return world, draws


def _read_things(draft: Draft, sim: Operation) -> None:
    draft.each("products", partial(cargo.read_product, draft))
    cargo.read_orders(draft)
    draft.each("stock", partial(cargo.read_stock, draft))
    if draft.has_stage("flights", AIR):
        draft.each("flights", partial(flights.read_flight, sim, set(draft.tables["ulds"].columns["flight"])))
    draft.each("trips", partial(journeys.admit_guest, sim))
    _read_memory(draft)


def _read_memory(draft: Draft) -> None:
    world, columns = draft.world, ("forwarder", "known", "ready", "weight_kg", "volume_m3")
    lanes = air.lanes if (air := draft.scenario._config.air) else []
    world.bookings = [
        BookingSeen._make([*(row[name] for name in columns), lane_called(row["to"] or "", lanes) if lanes else ""])
        for row in rows_of(draft.tables["bookings"])
    ]
    world.bookings_since = min([world.now, *(booking.known for booking in world.bookings)])
    for row in rows_of(draft.tables["shortfalls"]):
        world.shortfalls[row["product"]] = row["time"], Setback(row["stage"], row["cause"])


def _read_journeys(draft: Draft, sim: Operation) -> None:
    if draft.has_stage("ulds", AIR):
        draft.each("ulds", partial(flights.read_uld, sim))
    draft.each("vehicles", partial(journeys.read_vehicle, sim))
    draft.each("trips", partial(journeys.read_trip, draft, sim))


def _read_loads(draft: Draft, sim: Operation) -> None:
    draft.each("stops", partial(journeys.read_stop, draft, sim))
    draft.each("cargo", partial(journeys.read_cargo, draft, sim))
    if not draft.faults:
        draft.each("trips", lambda row: journeys.complete(draft, sim, journeys.journey_in(draft, row), row))
    read_shipments(draft, sim)
    if not draft.faults:
        cargo.supply_orders(draft)


def _expect_empties(sim: Operation) -> None:
    """A state that a run saved lists them; an export need not."""
    for state in list(sim.world.orders.values()) if sim.config.last_mile and sim.last_mile.empties else ():
        if not state.visits and (empties := empties_of(sim, state.order)) and empties.id not in sim.world.orders:
            place_order(sim, empties)


def _read_stowages(draft: Draft, sim: Operation) -> None:
    rows = defaultdict[str, list[Row]](list)
    draft.each("stowage", lambda row: rows[journeys.trip_in(draft, row).id].append(row))

    def read(row: Row) -> None:
        if isinstance(trip := journeys.journey_in(draft, row), Trip):
            read_stowage(draft, sim, trip, row, rows[trip.id])

    draft.each("trips", read)
