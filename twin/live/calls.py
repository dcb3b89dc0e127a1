"""One vehicle's past events as drives, visits and trips, however few kinds of event there are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from twin.domain.calendar import HOUR, MINUTE
from twin.domain.places import HUB, Place
from twin.live.gazetteer import Gazetteer, is_same_door
from twin.live.observed.table import Event
from twin.results.records import LAST_MILE, LINEHAUL
from twin.simulation.operation import Operation

SCANS = ("delivered", "picked_up", "delivery_failed")
HALTS = ("breakdown", "repaired", "break_started", "break_ended")
ROAD_EVENTS = (*HALTS, "arrived", "service_started", *SCANS, "lifted", "trip_ended", "loaded", "departed")
"""In their order within one second."""
LONGEST_S = 16 * HOUR
"""Two events further apart than this belong to different trips, with rows missing between them."""
NIGHT_S = 6 * HOUR
"""So do two that have this long, and a midnight, between them."""
TOGETHER_S = 2 * MINUTE
LINGERING_S = 15 * MINUTE
"""A departure this soon after a scan is from that stop, unless the row says otherwise."""


@dataclass(eq=False)
class Call:
    """A drive and the visit at its end, as far as they were seen."""

    stage: str
    day: date
    origin: Place | None = None
    place: Place | None = None
    opens_trip: bool = False
    left: int | None = None
    halted_s: int = 0
    km: float | None = None
    usual_s: float | None = None
    """The driving time at the scenario's mean speed."""
    arrived: int | None = None
    started: int | None = None
    ended: int | None = None
    drove_on: int | None = None
    lifted: bool = False
    pieces: int = 0
    failed: bool = False
    scans: dict[str, int] = field(default_factory=dict)
    """When each order was scanned."""

    @property
    def service_s(self) -> int | None:
        """Until it drove on, unless it lifted pieces, which the twin times by itself."""
        if not ((start := self.started or self.arrived) and self.ended):
            return None
        lingered_s = self.drove_on - self.ended if self.drove_on and not self.lifted else 0
        return self.ended - start + (lingered_s if lingered_s <= LINGERING_S else 0)

    @property
    def last_seen(self) -> int:
        return self.ended or self.started or self.arrived or self.left or 0


@dataclass(eq=False)
class PastTrip:
    vehicle: str
    depot: str
    left: int | None
    """None if its departure is missing."""
    visits: list[Call]

    @property
    def start(self) -> int:
        return self.left or self.visits[0].last_seen

    @property
    def day(self) -> date:
        return self.visits[0].day


class Logbook:
    def __init__(self, sim: Operation, gazetteer: Gazetteer, vehicle: str, events: list[Event]) -> None:
        self.sim, self.gazetteer, self.vehicle = sim, gazetteer, vehicle
        known = sim.inputs.vehicles.get(vehicle)
        calls_at_bases = any(event["place"] in sim.config.base_names for event in events)
        self.stage = known.stage if known else LINEHAUL if calls_at_bases else LAST_MILE
        self.roads = sim.roads_for(known) if known else sim.roads.get(self.stage)
        self.home = gazetteer.sites.get((known.home if known else HUB).casefold())
        self.calls: list[Call] = []
        self._is_out = False
        self._seen_leaving: Call | None = None
        self._scanned: set[str] = set()
        for event in events:
            self._note(event)

    def trips(self) -> Iterator[PastTrip]:
        trips: list[PastTrip] = []
        for call in self.calls if self.stage == LAST_MILE else ():
            if call.opens_trip:
                depot = call.origin if call.origin and call.origin.name in self.sim.sites else self.home
                trips.append(PastTrip(self.vehicle, depot.name if depot else HUB, call.left, []))
            if call.ended:
                trips[-1].visits.append(call)
        return (trip for trip in trips if trip.visits)

    def _note(self, event: Event) -> None:
        last = self.calls[-1] if self._is_out and not self._is_long_after(self.calls[-1], event) else None
        if event.name == "trip_ended":
            self._is_out = False
        elif event.name == "loaded":
            self._loaded(event, last)
        elif event.name == "departed":
            self._departed(event, last)
        elif event.name == "lifted":
            if last:
                last.lifted = True
        elif event.name in HALTS:
            if last:  # A halt that is seen only to start or only to end leaves a sum that no drive can hold.
                last.halted_s += event.time if event.name in ("repaired", "break_ended") else -event.time
        elif not (
            last and event.name in SCANS and event["order"] in self._scanned and event["order"] not in last.scans
        ):
            self._called(event, last)

    def _is_long_after(self, call: Call, event: Event) -> bool:
        silence_s, day_of = event.time - call.last_seen, self.sim.calendar.day_of
        if self.stage == LINEHAUL:
            return silence_s > 4 * LONGEST_S
        return silence_s > LONGEST_S or (silence_s > NIGHT_S and day_of(event.time) != day_of(call.last_seen))

    def _open(self, event: Event, origin: Place | None, opens_trip: bool, left: int | None = None) -> Call:
        self.calls.append(Call(self.stage, self.sim.calendar.day_of(event.time), origin, None, opens_trip, left))
        self._is_out, self._scanned = True, set() if opens_trip else self._scanned
        return self.calls[-1]

    def _loaded(self, event: Event, last: Call | None) -> None:
        """The last parcel to be loaded stands in for a departure that is not scanned."""
        has_just_left = last and last is self._seen_leaving and last.last_seen == last.left
        if self.stage == LAST_MILE and not has_just_left:
            self._open(event, self.gazetteer.site_of(event) or self.home, True, event.time)

    def _departed(self, event: Event, last: Call | None) -> None:
        site, place = self.gazetteer.site_of(event), self.gazetteer.place_of(event)
        if last and not site and (last.arrived or last.ended) and not self._is_at_site(last):
            is_soon = last.arrived or event.time - last.last_seen <= LINGERING_S
            if is_same_door(place, last.place) or (is_soon and not (place and last.place and not last.arrived)):
                last.drove_on = event.time
                self._open(event, last.place, False, event.time)
                return
        usual = self.home if self.stage == LAST_MILE else last.place if last else None
        self._seen_leaving = self._open(event, site or (None if event["order"] else place) or usual, True, event.time)

    def _is_at_site(self, call: Call) -> bool:
        return bool(call.place and call.place.name in self.sim.sites)

    def _called(self, event: Event, last: Call | None) -> None:
        site = self.gazetteer.site_of(event) if event.name not in SCANS else None
        place = site or self.gazetteer.place_of(event)
        call = (
            last
            if last and self._goes_on(last, event, place)
            else self._open(event, last.place if last else None, not last)
        )
        if place and not call.place:
            call.place = place
        if call.km is None:
            self._measure(call, event["km"])
        if event.name == "arrived":
            call.arrived = event.time
        elif event.name == "service_started":
            call.started = event.time
        elif event["order"] not in call.scans or event["product"]:
            call.failed = event.name == "delivery_failed" and (call.failed or not call.ended)
            call.ended = event.time
            call.pieces += (event["count"] or 1) * (event.name != "delivery_failed")
            if event["order"]:
                call.scans.setdefault(event["order"], event.time)
                self._scanned.add(event["order"])

    def _goes_on(self, call: Call, event: Event, place: Place | None) -> bool:
        """Whether the event belongs to that call. Parcels that are scanned together at one door are one visit."""
        if event.name == "arrived":
            return not (call.arrived or call.ended)
        if not call.ended:
            return not self._is_at_site(call)
        after_s = event.time - call.ended
        if event.name == "service_started":
            return not after_s and not call.started
        if not (place and call.place):
            return after_s <= (LINGERING_S if call.arrived else TOGETHER_S)
        is_one = place.name == call.place.name or call.arrived
        return is_same_door(place, call.place) and after_s <= (LINGERING_S if is_one else TOGETHER_S)

    def _measure(self, call: Call, km: float | None) -> None:
        """The scenario's own distance comes first, since the speed that is fitted will be applied to that."""
        if self.roads and call.origin and call.place:
            call.km, call.usual_s = self.roads.leg(call.origin, call.place)
        elif self.roads and km is not None and km >= 0:
            call.km, call.usual_s = km, km * HOUR / self.sim.road_settings(self.stage).speed_kmh
