"""What a table of past events says about trips, drives, visits, flights and orders."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property

from twin.domain.calendar import DAY, HOUR
from twin.domain.errors import InputError, InputWarning
from twin.domain.hours import Hours
from twin.live.calls import ROAD_EVENTS, Call, Logbook, PastTrip
from twin.live.gazetteer import Gazetteer
from twin.live.observed.table import EventSource, events_in, read_events, require_understood
from twin.live.observed.vocabulary import KNOWN, unknown_words
from twin.live.state.flights import departure_called
from twin.planning.policies import Policies
from twin.planning.world import World
from twin.results.records import LAST_MILE
from twin.roads.network import Network
from twin.scenario.scenario import Scenario
from twin.scenario.schema.types import weekday_numbers
from twin.simulation.draws import Draws
from twin.simulation.operation import Operation
from twin.tables import Table

EARLIEST_DEPARTURE_S = 2 * HOUR


class History:
    """Duplicates and the order of the rows make no difference. `sim` only lends its roads and its calendar."""

    def __init__(self, scenario: Scenario, source: EventSource) -> None:
        table = read_events(source, scenario._config.timezone)
        if not len(table):
            raise InputError(f"{table.name}: there are no events. Give a history of at least a few days.")
        require_understood(table, scenario)
        ranks, rows = {name: rank for rank, name in enumerate(ROAD_EVENTS)}, events_in(table, scenario)
        if unknown := [event["event"] for event in rows if event.name not in KNOWN]:
            doubt = f"{table.name}: these events are not understood, and are left out: {unknown_words(unknown)}"
            warnings.warn(doubt, InputWarning, stacklevel=3)
        distinct = sorted({event.facts: event for event in rows}.items())
        self.events = sorted((event for _, event in distinct), key=lambda e: (e.time, ranks.get(e.name, -1)))
        self.name, self.sim = table.name, Operation(scenario, World(0, {}, 0), Draws(0, 0), Policies(), False)
        self.gazetteer = Gazetteer(self.sim, self.events)
        self._logbooks = self._read_logbooks()
        self._warn_of_lost_addresses(table)

    @cached_property
    def days(self) -> list[date]:
        """Those on which something happened."""
        return sorted({self.sim.calendar.day_of(event.time) for event in self.events})

    @cached_property
    def calls(self) -> list[Call]:
        return [call for logbook in self._logbooks for call in logbook.calls]

    @cached_property
    def trips(self) -> list[PastTrip]:
        """The delivery trips, in the order of their starts."""
        trips = (trip for logbook in self._logbooks for trip in logbook.trips())
        return sorted(trips, key=lambda trip: (trip.start, trip.vehicle))

    def roads_of(self, vehicle: str) -> Network:
        known = self.sim.inputs.vehicles.get(vehicle)
        return self.sim.roads_for(known) if known else self.sim.roads[LAST_MILE]

    def has_own_speed(self, stage: str) -> bool:
        return not self.sim.road_settings(stage).durations

    def may_have_waited(self, call: Call, since: int) -> bool:
        """Whether a window of the customer's opened between then and the scan."""
        hours = self.hours_at(call)
        return any(
            since < opens <= call.last_seen for each in hours for opens, _ in each.on(self.sim.calendar, call.day)
        )

    def hours_at(self, call: Call) -> list[Hours]:
        """Those of the visit's orders that have windows."""
        customer = call.place.name if call.place else ""
        return [each for order in call.scans or ("",) if (each := self.gazetteer.hours_of(order, customer)).windows]

    def flight_delays(self) -> Iterator[tuple[str, date, int]]:
        """The service, day and delay of each departure. Under a flight number, it is the last that was due."""
        calendar = self.sim.calendar
        for event in (event for event in self.events if event.name == "flight_departed"):
            if named := departure_called(self.sim, event["flight"] or event["subject"] or ""):
                service, day = named
                day = day or calendar.day_of(event.time + EARLIEST_DEPARTURE_S - service.departs)
                yield service.name, day, max(0, event.time - calendar.at(day, service.departs))

    def orders_by_day(self) -> dict[date, int]:
        """For each ordering day whose ordering hours lie within the history. The scenario's own table is left out."""
        calendar, demand, listed = self.sim.calendar, self.sim.last_mile.demand, {o.id for o in self.sim.inputs.orders}
        placed = {e["order"] or e.index: e.time for e in reversed(self.events) if e.name == "order_placed"}
        counts = Counter(calendar.day_of(time) for order, time in placed.items() if order not in listed)
        if not (demand and counts):
            return {}
        first, last = self.events[0].time, self.events[-1].time
        days = (self.days[0] + timedelta(days=ahead) for ahead in range((self.days[-1] - self.days[0]).days + 1))
        return {
            day: counts[day]
            for day in days
            if day.weekday() in weekday_numbers(demand.weekdays)
            and first <= calendar.at(day, demand.first_order)
            and calendar.at(day, min(demand.last_order, DAY - 1)) <= last
        }

    def _warn_of_lost_addresses(self, table: Table) -> None:
        scans = (e for e in self.events if e.name == "delivered" and (e["address"] or e["street"] or e["postcode"]))
        table.doubt(
            sorted(scan.index for scan in scans if not self.gazetteer.place_of(scan)),
            "the address is not found, so the scan says nothing of distances. Add lat and lon, or name a map that "
            "has the address as last_mile.roads.map.",
        )

    def _read_logbooks(self) -> list[Logbook]:
        """A scan with no vehicle is of the one that the order was last loaded on."""
        by_vehicle, carriers, nameless = defaultdict(list), dict[str, str](), 0
        for event in (event for event in self.events if event.name in ROAD_EVENTS):
            if event.name == "loaded" and event["order"]:
                carriers[event["order"]] = event["vehicle"]
            if vehicle := event["vehicle"] or carriers.get(event["order"]):
                by_vehicle[vehicle].append(event)
            else:
                nameless += 1
        if nameless:
            doubt = f"{self.name}: {nameless:,} events on the road name no vehicle, and are left out. Add the vehicle."
            warnings.warn(doubt, InputWarning, stacklevel=4)
        return [Logbook(self.sim, self.gazetteer, name, events) for name, events in sorted(by_vehicle.items())]
