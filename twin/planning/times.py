"""How long the parts of a trip take on average. The simulation has the same questions answered by chance."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.domain.places import Place
from twin.planning.known import Known
from twin.planning.pace import driver_of, driver_spread, factor_at, load_factor, pause_on_the_way
from twin.results.records import LAST_MILE
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.schema.pace import FirstStop


class Seen(NamedTuple):
    """The gaps between a trip's scans so far, without pauses."""

    gaps: int = 0
    taken_s: int = 0
    usual_s: int = 0
    """What they take at the trip's mean pace."""


class Round(NamedTuple):
    """The trip that is timed."""

    id: str
    vehicle: FleetVehicle
    stops: int
    """How many it set out with; 0 in the linehaul."""
    seen: Seen = Seen()


class Leg(NamedTuple):
    origin: Place
    to: Place
    since: int
    km: float
    usual_s: float
    """At the roads' mean speed."""
    stops_after: int


class Breakdown(NamedTuple):
    share: float
    """Of the drive that lies behind it."""
    length_s: float


class Way(NamedTuple):
    driving_s: float
    """At the mean speed: the clock applies the time of day."""
    idle_s: float = 0.0
    """A pause, or what the first stop takes beyond the drive."""
    breakdown: Breakdown | None = None


class Times:
    """Each method is given the time that the scenario's rates come to, and says how long it takes."""

    def __init__(self, known: Known) -> None:
        self.known = known

    def dock_s(self, trip: Round, site: str, is_loading: bool, usual_s: float) -> float:
        return usual_s

    def way(self, trip: Round, leg: Leg) -> Way:
        if trip.vehicle.stage != LAST_MILE:
            return Way(leg.usual_s)
        pace, sites = self.known.last_mile.pace, self.known.sites
        if (first := pace.first_stop) and leg.to.name in sites:
            return Way(leg.usual_s / first.speed)
        if first and leg.origin.name in sites:
            factor = self._first_factor(trip, first, leg.since)
            return Way(factor * leg.usual_s / first.speed, factor * first.time)
        chance, length_s = self.pause(trip, leg)
        return Way(leg.usual_s * self.pace(trip, leg.since), chance * length_s)

    def service_s(self, trip: Round, place: Place, since: int, usual_s: float) -> float:
        return usual_s * self.pace(trip, since)

    def pace(self, trip: Round, since: int) -> float:
        """The factor on a delivery trip's drives and visits."""
        pace = self.known.last_mile.pace
        factor = load_factor(pace, trip.stops) * driver_of(pace, trip.vehicle.name).pace
        gain, surprise, _ = self.evidence(trip)
        return factor * math.exp(gain * surprise)

    def pause(self, trip: Round, leg: Leg) -> tuple[float, float]:
        """The chance of one on the way between two stops, and its mean length."""
        pace, sites = self.known.last_mile.pace, self.known.sites
        if not (pace.pauses.rate or pace.pauses.last_rate) or leg.origin.name in sites or leg.to.name in sites:
            return 0.0, 0.0
        chance, length_s = pause_on_the_way(pace.pauses, leg.stops_after)
        return min(1.0, chance * driver_of(pace, trip.vehicle.name).pauses), length_s

    def shared_variance(self, vehicle: str) -> float:
        """Of the logarithm of a trip's pace."""
        pace = self.known.last_mile.pace
        return pace.trip_spread**2 + pace.day_spread**2 + driver_spread(pace, vehicle) ** 2

    def evidence(self, trip: Round) -> tuple[float, float, float]:
        """How far to believe the trip's scans so far, the logarithm of the pace that they show, and its error."""
        if not (trip.seen.gaps and (variance := self.shared_variance(trip.vehicle.name))):
            return 0.0, 0.0, 0.0
        last_mile = self.known.last_mile
        noise = math.log1p(max(last_mile.service.spread, last_mile.roads.spread) ** 2 / trip.seen.gaps)
        surprise = math.log(max(1, trip.seen.taken_s) / max(1, trip.seen.usual_s)) + noise / 2
        return variance / (variance + noise), surprise, math.sqrt(noise)

    def extra_s(self, trip: Round, since: int) -> float:
        """For a search: what a delivery trip takes beside its drives and visits."""
        pace = self.known.last_mile.pace
        pauses_s = sum(math.prod(pause_on_the_way(pace.pauses, after)) for after in range(trip.stops - 1))
        first = pace.first_stop
        return pauses_s + (first.time * self._first_factor(trip, first, since) if first else 0.0)

    def spread_s(self, trip: Round, drives_s2: float, services_s2: float, total_s: float) -> float:
        """The standard deviation of a stretch of a delivery trip, from its parts' summed squares and its length."""
        last_mile = self.known.last_mile
        own = last_mile.roads.spread**2 * drives_s2 + last_mile.service.spread**2 * services_s2
        return math.sqrt(own + self.shared_variance(trip.vehicle.name) * total_s**2)

    def _first_factor(self, trip: Round, first: FirstStop, since: int) -> float:
        by_time = factor_at(first.by_time, self.known.calendar.time_of_day_s(since))
        return by_time * driver_of(self.known.last_mile.pace, trip.vehicle.name).first_stop
