"""A flight, from the opening of its bookings until it has landed."""

from __future__ import annotations

from collections import Counter
from datetime import date

from twin.domain.calendar import DAY, HOUR
from twin.domain.demand import added, pieces_in
from twin.planning.air.tariffs import freight_of, service_of
from twin.planning.ledger import CUSTOMS, Holder
from twin.planning.world import Flight, OpenShipment, Uld
from twin.results.records import AIR
from twin.scenario.schema.air import Flight as Service
from twin.scenario.schema.types import weekday_numbers
from twin.simulation.air.cut_off import close_flight, roll
from twin.simulation.air.release import release_space
from twin.simulation.air.ulds import charge_uld, record_uld, shipments_on
from twin.simulation.clock import Process, Rank
from twin.simulation.draws import flight_delay_s
from twin.simulation.operation import Operation
from twin.simulation.records import record_flight
from twin.simulation.shipments import clear_customs

NOTABLE_DELAY_S = 2 * HOUR
FREIGHT_CAUSES = {"spot": "spot_freight", "loose": "loose_freight"}


def timetable(sim: Operation) -> Process:
    """Open each departure's bookings in time for the earliest release of any service."""
    notice_s = max(notice for service in sim.air.flights for notice in (service.cut_off, *service.releases))
    since = sim.now
    for day in sim.calendar.days_from(since - DAY):
        yield sim.clock.alarm(sim.calendar.at(day) - notice_s, Rank.TIMETABLE)
        for service in sorted(sim.air.flights, key=lambda service: (service.departs, service.name)):
            flight = new_flight(sim, service, day)
            if day.weekday() in weekday_numbers(service.weekdays) and flight.scheduled - service.cut_off >= since:
                yield sim.clock.alarm(flight.scheduled - notice_s, Rank.TIMETABLE)
                if sim.world.flights.setdefault(flight.id, flight) is flight:
                    sim.begin(fly(sim, flight))


def new_flight(sim: Operation, service: Service, day: date) -> Flight:
    """That day's departure, with its allotments."""
    flight_id, numbers, ulds = f"{service.name}-{day:%y%m%d}", Counter[str](), {}
    for allotment in service.allotments:
        for _ in range(allotment.count if day.weekday() in weekday_numbers(allotment.weekdays) else 0):
            numbers[allotment.uld] += 1
            name = f"{flight_id}-{allotment.uld}-{numbers[allotment.uld]}"
            ulds[name] = Uld(name, allotment.uld, allotment.forwarder or sim.air.forwarders[0].name, allotment.kind)
    return Flight(flight_id, service.name, sim.calendar.at(day, service.departs), ulds)


def fly(sim: Operation, flight: Flight) -> Process:
    """A cancellation shows only at the scheduled departure, once the ULDs are built."""
    service = service_of(sim, flight)
    if flight.phase == "open":
        for notice_s in sorted(set(service.releases), reverse=True):
            if flight.scheduled - notice_s >= sim.now and not flight.cancelled:
                yield sim.clock.alarm(flight.scheduled - notice_s, Rank.FLIGHT, flight.id)
                release_space(sim, flight, notice_s)
        yield sim.clock.alarm(flight.scheduled - service.cut_off, Rank.FLIGHT, flight.id)
        close_flight(sim, flight)
    if flight.phase == "closed":
        if flight.cancelled or (sim.now <= flight.scheduled and _is_cancelled(sim, flight, service)):
            yield sim.clock.alarm(flight.scheduled, Rank.FLIGHT, flight.id)
            cancel(sim, flight)
            return
        yield sim.clock.alarm(flight.announced or _departure(sim, flight, service), Rank.FLIGHT, flight.id)
        depart(sim, flight)
    yield sim.clock.alarm((flight.departed or flight.scheduled) + service.duration, Rank.FLIGHT, flight.id)
    land(sim, flight)


def cancel(sim: Operation, flight: Flight) -> None:
    sim.emit(AIR, "flight_cancelled", subject=flight.id)
    for uld, cargo in _unbook(sim, flight):
        record_uld(sim, flight, uld, "cancelled", cargo, 0.0)
        for state in cargo:
            roll(sim, flight, state, "flight_cancelled")
    record_flight(sim, sim.world.flights.pop(flight.id), "cancelled")


def depart(sim: Operation, flight: Flight) -> None:
    flight.phase, flight.departed = "airborne", sim.now
    for uld, cargo in _unbook(sim, flight):
        if not cargo:
            cost = freight_of(sim, flight, uld, [])
            charge_uld(sim, flight, uld, "unused_space", cost)
            record_uld(sim, flight, uld, "unused", cargo, cost)
        elif uld.kind != "loose" and sim.draws.happens(service_of(sim, flight).offload_rate, "offload", uld.id):
            _offload(sim, flight, uld, cargo)
        else:
            _take_aboard(sim, flight, uld, cargo)
    items = added(state.shipment.items for state in shipments_on(sim, flight))
    sim.emit(AIR, "flight_departed", subject=flight.id, pieces=pieces_in(items), kg=sim.kg(items))


def land(sim: Operation, flight: Flight) -> None:
    sim.emit(AIR, "flight_landed", subject=flight.id)
    for state in shipments_on(sim, flight):
        state.phase, state.since = "customs", sim.now
        sim.move(state.shipment.items, Holder("flight", flight.id), CUSTOMS)
        sim.begin(clear_customs(sim, state))
    record_flight(sim, sim.world.flights.pop(flight.id), "landed")


def _is_cancelled(sim: Operation, flight: Flight, service: Service) -> bool:
    listed = sim.disruptions("flight_cancelled", sim.calendar.day_of(flight.scheduled))
    by_chance = not flight.announced and sim.draws.happens(service.cancel_rate, "cancel", flight.id)
    return by_chance or any(each.flight in (None, service.name) for each in listed)


def _departure(sim: Operation, flight: Flight, service: Service) -> int:
    listed = sim.disruptions("flight_delayed", sim.calendar.day_of(flight.scheduled))
    since = flight.scheduled + sum(each.delay or 0 for each in listed if each.flight in (None, service.name))
    return sim.draws.end(since, sim.now, lambda stream: flight_delay_s(stream, service), "delay", flight.id)


def _unbook(sim: Operation, flight: Flight) -> list[tuple[Uld, list[OpenShipment]]]:
    """Loose space costs nothing once its cargo has been taken off."""
    ulds, flight.ulds, aboard = flight.ulds, {}, shipments_on(sim, flight)
    filled = ((uld, [state for state in aboard if state.uld == name]) for name, uld in sorted(ulds.items()))
    return [(uld, cargo) for uld, cargo in filled if cargo or uld.kind != "loose"]


def _offload(sim: Operation, flight: Flight, uld: Uld, cargo: list[OpenShipment]) -> None:
    sim.emit(AIR, "uld_offloaded", subject=uld.id, vehicle=flight.id)
    record_uld(sim, flight, uld, "offloaded", cargo, 0.0)
    for state in cargo:
        roll(sim, flight, state, "offloaded")


def _take_aboard(sim: Operation, flight: Flight, uld: Uld, cargo: list[OpenShipment]) -> None:
    cost = freight_of(sim, flight, uld, [state.shipment.items for state in cargo])
    charge_uld(sim, flight, uld, FREIGHT_CAUSES.get(uld.kind, "allotted_freight"), cost)
    record_uld(sim, flight, uld, "flown", cargo, cost)
    for state in cargo:
        state.phase, state.since = "airborne", sim.now
        if sim.now - flight.scheduled > NOTABLE_DELAY_S:
            state.setback = state.setback or "flight_delayed"
        sim.move(state.shipment.items, Holder("forwarder", state.shipment.forwarder), Holder("flight", flight.id))
