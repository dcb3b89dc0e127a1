"""Observed flights, ULDs and shipments."""

from __future__ import annotations

from datetime import date, timedelta

from twin.domain.demand import Shipment, pieces_in
from twin.domain.errors import refuse, suggest
from twin.live.observed.demand import NO_CONTENTS, catalogue_lines, has_contents
from twin.live.observed.table import Event
from twin.live.observed.witness import Witness, at_once
from twin.live.state.flights import departure_called, priced_type
from twin.live.state.shipments import note_delay
from twin.planning.air.tariffs import service_of
from twin.planning.stock import stock_forwarder
from twin.planning.world import Flight, OpenShipment, Uld
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.products import items_of
from twin.scenario.schema.air import Flight as Service
from twin.scenario.schema.types import weekday_numbers
from twin.simulation.air.cut_off import roll
from twin.simulation.air.flight import cancel, depart, land, new_flight
from twin.simulation.air.release import book_uld
from twin.simulation.air.ulds import shipments_on
from twin.simulation.random_demand import random_shipments
from twin.simulation.shipments import book_shipment, clear_customs, hand_over


def flight_delayed(sim: Witness, event: Event) -> None:
    event.require(event["expected"] or event["delay_s"], None, "it does not say how late. Give expected, or a delay.")
    flight = _flight(sim, event)
    flight.announced = event["expected"] or flight.scheduled + int(event["delay_s"])
    for state in shipments_on(sim, flight):
        note_delay(flight, state)


def flight_cancelled(sim: Witness, event: Event) -> None:
    flight = _flight(sim, event)
    flight.cancelled = True
    if flight.phase == "closed":
        cancel(sim, flight)


def flight_departed(sim: Witness, event: Event) -> None:
    flight = _flight(sim, event)
    event.require(flight.phase == "closed", None, f"{flight.id} has not reached its cut-off. Check the time.")
    depart(sim, flight)


def flight_landed(sim: Witness, event: Event) -> None:
    flight = _flight(sim, event, ("airborne", "closed"))
    if flight.phase == "closed":
        depart(sim, flight)
        flight.departed = max(flight.scheduled, sim.now - service_of(sim, flight).duration)
        for state in shipments_on(sim, flight):
            state.setback = "" if state.setback == "flight_delayed" else state.setback
            note_delay(flight, state)
    land(sim, flight)


def uld_booked(sim: Witness, event: Event) -> None:
    flight, forwarders = _flight(sim, event, ("open",), "vehicle"), [each.name for each in sim.air.forwarders]
    uld_type = priced_type(sim, flight, event)
    name = event["subject"] or f"{flight.id}-{uld_type}-booked-{len(flight.ulds) + 1}"
    event.require(name not in flight.ulds, "subject", f'"{name}" is booked already.')
    forwarder = event.one_of("forwarder", forwarders, "forwarder", forwarders[0])
    book_uld(sim, flight, Uld(name, uld_type, forwarder, "spot", service_of(sim, flight).spot_price))


def uld_withdrawn(sim: Witness, event: Event) -> None:
    """It was offloaded or handed back."""
    flights = {uld: flight for flight in sim.world.flights.values() for uld in flight.ulds}
    flight = flights[name := event.one_of("subject", flights, "booked ULD")]
    del flight.ulds[name]
    for state in shipments_on(sim, flight):
        if state.uld == name:
            roll(sim, flight, state, "offloaded")


def shipment_booked(sim: Witness, event: Event) -> None:
    column = "shipment" if event["shipment"] else "subject"
    event.require(event[column], "shipment", "this is empty. Name the shipment.")
    event.require(event[column] not in sim.world.shipments, column, f'"{event[column]}" is booked already.')
    book_shipment(sim, _described(sim, event, column) if has_contents(event) else _drawn(sim, event, column))


def shipment_ready(sim: Witness, event: Event) -> None:
    at_once(hand_over(sim, _shipment(sim, event, "booked")))


def shipment_rolled(sim: Witness, event: Event) -> None:
    state = _shipment(sim, event, "built")
    roll(sim, sim.world.flights[state.flight], state, "rolled")


def shipment_arrived(sim: Witness, event: Event) -> None:
    state = _shipment(sim, event, *(("customs", "airborne") if sim.config.air else ("booked",)))
    if state.phase == "airborne":
        land(sim, sim.world.flights[state.flight])
    at_once((clear_customs if sim.config.air else hand_over)(sim, state))


def _flight(sim: Witness, event: Event, phases: tuple[str, ...] = ("open", "closed"), other: str = "subject") -> Flight:
    """By its id or, by its number, the earliest departure that the event can be about."""
    column = "flight" if event["flight"] or not event[other] else other
    event.require(event[column], column, "this is empty. Name the flight.")
    if not (named := departure_called(sim, event[column])):
        names = [service.name for service in sim.air.flights] if sim.config.air else []
        raise event.fault(column, f'there is no flight "{event[column]}". {suggest(event[column], names)}')
    known = [flight for flight in sim.world.flights.values() if event[column] in (flight.id, flight.service)]
    if fitting := [flight for flight in known if flight.phase in phases and not flight.cancelled]:
        return min(fitting, key=lambda flight: (flight.phase != "airborne", flight.scheduled))
    if "open" in phases and (flight := _coming(sim, *named)):
        sim.world.flights[flight.id] = flight
        sim.watch_flights()
        return flight
    raise event.fault(column, f'no departure "{event[column]}" is {" or ".join(phases)} then. Check the time.')


def _coming(sim: Witness, service: Service, day: date | None) -> Flight | None:
    """A departure whose bookings have not opened yet."""
    days = [day] if day else [sim.today + timedelta(days=ahead) for ahead in range(9)]
    flights = (new_flight(sim, service, each) for each in days if each.weekday() in weekday_numbers(service.weekdays))
    unopened = (flight for flight in flights if flight.id not in sim.world.flights)
    return next((flight for flight in unopened if flight.scheduled - service.cut_off > sim.now), None)


def _shipment(sim: Witness, event: Event, *phases: str) -> OpenShipment:
    column = "shipment" if event["shipment"] or not event["subject"] else "subject"
    state = sim.world.shipments[event.one_of(column, sim.world.shipments, "shipment under way called")]
    event.require(state.phase in phases, column, f"its status is {state.phase} then, and not {phases[0]}.")
    stored = event.name == "shipment_arrived" or not sim.config.air
    event.require(not (stored and sim.is_closed(state.shipment.base)), None, "the scenario has its base closed then.")
    return state


def _described(sim: Witness, event: Event, column: str) -> Shipment:
    lines = catalogue_lines(sim, sim.alike(event, column))
    groups = Groups(lines.table, column)
    [items] = items_of(groups, lines.products_of(groups, "#"))
    refuse(lines.sources.faults)
    forwarders = [each.name for each in sim.air.forwarders] if sim.config.air else []
    forwarder = event.one_of("forwarder", forwarders, "forwarder", stock_forwarder(sim))
    base = event.one_of("place", sim.sites, "base", "")
    sim.world.products |= lines.products
    ready = event["expected"] or sim.now
    return Shipment(event[column], forwarder, items, sim.now, ready, base, order=event["order"] or "")


def _drawn(sim: Witness, event: Event, column: str) -> Shipment:
    """A run's own log names its random shipments without describing them."""
    for shipment in list(random_shipments(sim.by_chance, sim.today)) if sim.config.air else ():
        if (shipment.id, shipment.known, pieces_in(shipment.items)) == (event[column], event.time, event["count"]):
            return shipment
    raise event.fault(None, NO_CONTENTS)
