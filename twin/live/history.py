"""What a table of past events says about drives, visits, flights and orders."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

from twin.domain.calendar import DAY, HOUR
from twin.domain.places import HUB, Place
from twin.live.observed.table import Event
from twin.live.state.flights import departure_called
from twin.results.records import LAST_MILE, LINEHAUL
from twin.scenario.inputs.matrices import linked_to_hub
from twin.scenario.schema.types import weekday_numbers
from twin.simulation.operation import Operation

ROAD_EVENTS = (
    *("breakdown", "repaired", "break_started", "break_ended"),
    *("arrived", "service_started", "delivered", "delivery_failed", "departed"),
)
"""In their order within one second."""
LONGEST_S = 16 * HOUR
"""Two events further apart than this belong to different trips, with rows missing between them."""
EARLIEST_DEPARTURE_S = 2 * HOUR


@dataclass
class Call:
    """A drive and the visit at its end, as far as they were seen."""

    stage: str
    day: date
    origin: str = ""
    left: int | None = None
    halted_s: int = 0
    break_s: int = 0
    km: float | None = None
    usual_s: float | None = None
    """The driving time at the scenario's mean speed."""
    arrived: int | None = None
    started: int | None = None
    ended: int | None = None
    pieces: int | None = 0
    failed: bool = False

    @property
    def service_s(self) -> int | None:
        start = self.started or self.arrived
        return self.ended - start if start and self.ended else None


@dataclass
class History:
    """Duplicates and the order of the rows make no difference. `sim` only lends its roads and its calendar."""

    sim: Operation
    events: list[Event]
    routes: dict[str, list[Call]] = field(default_factory=lambda: defaultdict(list))
    """Each vehicle's calls in order."""

    def __post_init__(self) -> None:
        ranks, distinct = {name: rank for rank, name in enumerate(ROAD_EVENTS)}, {e.facts: e for e in self.events}
        self.events = sorted(distinct.values(), key=lambda event: (event.time, ranks.get(event.name, -1), event.facts))
        for event in self.events:
            if event["vehicle"] and event.name in ROAD_EVENTS:
                self._note(event, self.routes[event["vehicle"]])

    @cached_property
    def days(self) -> list[date]:
        """Those on which something happened."""
        return sorted({self.sim.calendar.day_of(event.time) for event in self.events})

    @property
    def calls(self) -> list[Call]:
        return [call for _, calls in sorted(self.routes.items()) for call in calls]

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

    def _note(self, event: Event, calls: list[Call]) -> None:
        if self._opens_call(event, calls[-1] if calls else None):
            vehicle = self.sim.inputs.vehicles.get(event["vehicle"])
            calls.append(Call(vehicle.stage if vehicle else LAST_MILE, self.sim.calendar.day_of(event.time)))
        call, place = calls[-1], self._name_of(event)
        if event["vehicle"] not in self.sim.inputs.vehicles and place in self.sim.config.base_names:
            call.stage = LINEHAUL
        if event.name == "departed":
            call.origin, call.left = place, event.time
        elif event.name == "arrived":
            call.arrived = event.time
            self._measure(call, place, event["km"])
        elif event.name == "service_started":
            call.started = event.time
        elif event.name in ("delivered", "delivery_failed"):
            call.ended, call.failed = event.time, event.name == "delivery_failed"
            call.pieces = None if None in (call.pieces, event["count"]) else call.pieces + event["count"]
        else:  # A halt that is seen only to start or only to end leaves a sum that no drive can hold.
            signed = event.time if event.name in ("repaired", "break_ended") else -event.time
            call.halted_s += signed
            call.break_s += signed * event.name.startswith("break_")

    def _opens_call(self, event: Event, call: Call | None) -> bool:
        if not call or event.name == "departed":
            return True
        last = max(filter(None, (call.left, call.arrived, call.started, call.ended)), default=0)
        is_later_visit = call.ended is not None and (call.left is None or event.name != "delivered")
        return (
            event.time - last > LONGEST_S
            or (event.name == "arrived" and call.arrived is not None)
            or (is_later_visit and event.time > last)
        )

    def _measure(self, call: Call, place: str, km: float | None) -> None:
        """The scenario's own distance comes first, since the speed that is fitted will be applied to that."""
        if roads := self.sim.roads.get(call.stage):
            if call.origin in self._places and place in self._places:
                call.km, call.usual_s = roads.leg(self._places[call.origin], self._places[place])
            elif km is not None and km >= 0:
                call.km, call.usual_s = km, km * HOUR / roads.roads.speed_kmh

    def _name_of(self, event: Event) -> str:
        name: str = event["place"] or event["order"] or ""
        return HUB if name.lower() == HUB else name

    @cached_property
    def _places(self) -> dict[str, Place]:
        places = {name: Place(name, None, None) for name in linked_to_hub(self.sim.inputs.matrices)}
        places |= {order.customer.name: order.customer for order in self.sim.inputs.orders}
        for event in self.events:
            if event["lat"] is not None and event["lon"] is not None and (name := self._name_of(event)):
                places[name] = Place(name, event["lat"], event["lon"])
        return places | {site: self.sim.place(site) for site in self.sim.sites}
