"""Observed loads: what a vehicle really took, in place of what the scenario's policies would have planned."""

from __future__ import annotations

from twin.domain.demand import Items, added, without
from twin.domain.places import HUB
from twin.live.observed.road import journey_of
from twin.live.observed.table import Event
from twin.live.observed.witness import Witness
from twin.live.state.journeys import set_windows
from twin.planning.depots import is_portable
from twin.planning.duties import duty_of
from twin.planning.ledger import CUSTOMER, Holder, store
from twin.planning.stock import set_aside
from twin.planning.world import Haul, OpenOrder, Stop, Trip
from twin.results.records import LINEHAUL
from twin.scenario.inputs.fleet import FleetVehicle
from twin.simulation import fleet


def loaded(sim: Witness, event: Event) -> None:
    vehicle = sim.inputs.vehicles[event.one_of("vehicle", sim.inputs.vehicles, "vehicle")]
    (_load_stock if vehicle.stage == LINEHAUL else _load_order)(sim, event, vehicle)


def _load_order(sim: Witness, event: Event, vehicle: FleetVehicle) -> None:
    state, trip = sim.world.orders[event.one_of("order", sim.world.orders, "open order")], journey_of(sim, event)
    event.require(not (trip and trip.left), "vehicle", f"{vehicle.name} is on a trip. Add trip_ended before this.")
    items = _pieces_to_load(sim, event, state, source := store(HUB if is_portable(sim, state) else vehicle.home))
    _require_room(
        sim, event, vehicle, added([{} if state.order.pickup else items, trip.aboard if isinstance(trip, Trip) else {}])
    )
    if not isinstance(trip, Trip):
        fields = fleet.engage(sim, duty_of(sim, vehicle))
        trip = sim.world.trips[fields["id"]] = Trip(
            **fields, phase="ready", stops=[], stowage={}, loaded={}, stop_count=0
        )
    number = event["stop"] or max((stop.number for stop in trip.stops), default=0) + 1
    stop = next((stop for stop in trip.stops if stop.place == state.order.customer), None)
    if not stop:
        stop = Stop(number, state.order.customer, {})
        trip.stops = sorted([*trip.stops, stop], key=lambda stop: stop.number)
    drops, aboard = (stop.pickups, {}) if state.order.pickup else (stop.drops, items)
    drops[state.order.id] = added([drops.get(state.order.id, {}), items])
    set_windows(sim, trip, stop)
    trip.loaded, trip.stop_count = added([trip.loaded, aboard]), len(trip.stops)
    state.waiting = without(state.waiting, items)
    state.setback = state.setback if state.waiting else None
    sim.move(aboard, source, Holder("trip", trip.id))
    sim.unstowed.add(trip.id)
    (sim.unordered.discard if event["stop"] else sim.unordered.add)(trip.id)


def _pieces_to_load(sim: Witness, event: Event, state: OpenOrder, source: Holder) -> Items:
    """Those that the row names, or else all of the order that the depot has."""
    event.require(state.waiting, "order", f'"{state.order.id}" is aboard a vehicle already.')
    available = without(
        state.waiting, without(state.waiting, sim.world.ledger.at(CUSTOMER if state.order.pickup else source))
    )
    items = available
    if event["product"]:
        product = event.one_of("product", state.waiting, "product that the order waits for called")
        items = {product: event["count"] or state.waiting[product]}
    lacking = "the hub does not have these pieces then. Add the event that brought them, or stock_counted."
    event.require(items and not without(items, available), "order", lacking)
    return items


def _load_stock(sim: Witness, event: Event, vehicle: FleetVehicle) -> None:
    """It takes the place of what the vehicle was sent to fetch."""
    base, haul = event.one_of("place", sim.config.base_names, "base"), journey_of(sim, event)
    items = {event.one_of("product", sim.world.products, "product"): event["count"] or 1}
    assert not isinstance(haul, Trip)
    is_loading = haul and (haul.task, haul.phase, haul.base) == ("bring", "ready", base)
    event.require(not haul or haul.task == "fetch" or is_loading, "vehicle", "it is on a trip. Add trip_ended first.")
    own = haul.items if haul and haul.task == "fetch" and haul.base == base else {}
    free = without(sim.world.ledger.at(store(base)), without(set_aside(sim, base), own))
    event.require(not without(items, free), "count", f"{base} does not have these pieces then. Add stock_counted.")
    aboard = added([items, haul.items if haul and is_loading else {}])
    _require_room(sim, event, vehicle, aboard)
    haul = haul or Haul(**fleet.engage(sim, duty_of(sim, vehicle)), phase="ready", task="bring")
    haul.task, haul.base, haul.at, haul.items = "bring", base, sim.place(base), aboard
    fleet.enter(sim, haul, "ready")
    sim.world.hauls[haul.id] = haul
    sim.move(items, store(base), Holder("haul", haul.id))


def _require_room(sim: Witness, event: Event, vehicle: FleetVehicle, items: Items) -> None:
    fits = sim.kg(items) <= vehicle.type.payload_kg and sim.m3(items) <= vehicle.type.hold.volume_m3
    too_much = (
        f"with this, {vehicle.name} would hold {sim.kg(items):,.0f} kg and {sim.m3(items):.1f} m3, more than it can."
    )
    event.require(fits, None, too_much)
