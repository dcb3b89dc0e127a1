"""From a state's tables: flights and their booked ULDs."""

from __future__ import annotations

import re
from datetime import date, datetime

from twin.domain.catalogue import uld_type_name
from twin.domain.errors import suggest
from twin.live.state.rows import Row
from twin.planning.air.tariffs import service_of
from twin.planning.world import Flight, Uld
from twin.scenario.schema.air import Flight as Service
from twin.simulation.air.flight import new_flight
from twin.simulation.operation import Operation


def departure_called(sim: Operation, name: str) -> tuple[Service, date | None] | None:
    """The service that a flight number or a departure's id names, with the id's day."""
    for service in sim.air.flights if sim.config.air else ():
        if name == service.name:
            return service, None
        if dated := re.fullmatch(rf"{re.escape(service.name)}-(\d{{6}})", name):
            try:
                return service, datetime.strptime(dated[1], "%y%m%d").date()
            except ValueError:
                return None
    return None


def read_flight(sim: Operation, with_ulds: set[str], row: Row) -> None:
    """`with_ulds` are the names under which the table of ULDs lists flights."""
    if not (named := departure_called(sim, row["flight"])):
        names = [service.name for service in sim.air.flights]
        raise row.fault("flight", f'there is no flight "{row["flight"]}". {suggest(row["flight"], names)}')
    service, day = named
    row.require(day or row["scheduled"], "scheduled", "a flight number needs the day of its departure. Add it.")
    flight = new_flight(sim, service, day or sim.calendar.day_of(row["scheduled"]))
    row.require(flight.id not in sim.world.flights, "flight", f"{flight.id} is in an earlier row. Remove one of them.")
    flight.departed, flight.announced = row.past("departed", sim.now), row["expected"]
    flight.cancelled = row["cancelled"]
    flight.phase = row["status"] or ("airborne" if flight.departed else "open")
    is_airborne = flight.phase == "airborne"
    row.require(is_airborne or not flight.departed, "departed", f"it is still {flight.phase}. Mend the status.")
    row.require(not (is_airborne and flight.cancelled), "cancelled", "it is airborne. Mend one of the two cells.")
    if is_airborne and not flight.departed:
        row.require(flight.scheduled <= sim.now, "status", "it is airborne before it is scheduled. Give departed.")
        flight.departed = flight.scheduled
    allotted = not with_ulds & {flight.id, service.name} if row["allotments"] is None else row["allotments"]
    flight.ulds = flight.ulds if allotted and not is_airborne else {}
    sim.world.flights[flight.id] = flight


def listed_flight(sim: Operation, row: Row) -> Flight:
    flights = sim.world.flights
    of_service = [flight for flight in flights.values() if flight.service == row["flight"]]
    if len(of_service) > 1:
        ids = " or ".join(flight.id for flight in of_service)
        raise row.fault("flight", f'several departures of "{row["flight"]}" are listed. Write {ids}.')
    return of_service[0] if of_service else flights[row.one_of("flight", flights, "row of flights for")]


def priced_type(sim: Operation, flight: Flight, row: Row) -> str:
    """The ULD type that a row names, which must have a tariff on the flight."""
    priced = [uld for service, uld in sim.inputs.tariffs if service == flight.service]
    name = uld_type_name(row["type"] or "")
    return name if name in priced else row.one_of("type", priced, "ULD type with a tariff")


def read_uld(sim: Operation, row: Row) -> None:
    """Those of an airborne flight are paid for already, and are not kept."""
    flight, forwarders = listed_flight(sim, row), [forwarder.name for forwarder in sim.air.forwarders]
    forwarder, uld_type = row.one_of("forwarder", forwarders, "forwarder", forwarders[0]), ""
    if row["kind"] == "loose":
        row.require(service_of(sim, flight).loose, "kind", f"{flight.service} takes no loose cargo. Mend the kind.")
    else:
        uld_type = priced_type(sim, flight, row)
    if flight.phase != "airborne":
        flight.ulds[row["uld"]] = Uld(row["uld"], uld_type, forwarder, row["kind"], row["price"])
