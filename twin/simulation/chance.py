"""How long the parts of a trip take by chance. Each draw is keyed, so that variants of a scenario meet the same day."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random
from typing import TypeVar

from twin.domain.places import Place
from twin.planning.clock import TripClock
from twin.planning.known import Known
from twin.planning.pace import REPAIR_SPREAD, driver_spread, variances
from twin.planning.times import Breakdown, Leg, Round, Times, Way
from twin.simulation.draws import MOST_REDRAWS, Draws, drive_s, gamma, lognormal

Part = TypeVar("Part")


class Chance(Times):
    """Each `attempt` is another draw of the same thing."""

    def __init__(self, known: Known, draws: Draws, attempt: int = 0) -> None:
        super().__init__(known)
        self.draws, self.attempt = draws, attempt
        self._luck: dict[str, float] = {}

    def dock_s(self, trip: Round, site: str, is_loading: bool, usual_s: float) -> float:
        stream = self.draws.stream("dock", trip.id, site, is_loading, self.attempt)
        return gamma(stream, usual_s, self.known.sites[site].spread)

    def way(self, trip: Round, leg: Leg) -> Way:
        """The way to a customer is as slow for any vehicle that day, so that variants with other routes meet it too."""
        known, mean = self.known, super().way(trip, leg)
        roads, is_to_site = known.road_settings(trip.vehicle.stage), leg.to.name in known.sites
        whose = (trip.id, leg.origin.name) if is_to_site else (known.calendar.day_of(leg.since),)
        stream = self.draws.stream("drive", leg.to.name, *whose, self.attempt)
        luck, where, breakdown = stream.random(), stream.random(), None
        first = known.last_mile.pace.first_stop if trip.stops and leg.origin.name in known.sites else None
        if first and not is_to_site:
            factor = lognormal(stream, 1, first.spread)
            driving_s, idle_s = factor * mean.driving_s, factor * mean.idle_s
        else:
            driving_s, idle_s = drive_s(stream, roads, leg.km, mean.driving_s), 0.0
        if luck < -math.expm1(-roads.breakdowns_per_1000_km * leg.km / 1000):
            breakdown = Breakdown(where, gamma(stream, roads.repair_time, REPAIR_SPREAD))
        if mean.idle_s and not first:
            chance, length_s = self.pause(trip, leg)
            idle_s = lognormal(stream, length_s, known.last_mile.pace.pauses.spread) if stream.random() < chance else 0
        return Way(driving_s, idle_s, breakdown)

    def service_s(self, trip: Round, place: Place, since: int, usual_s: float) -> float:
        stream = self.draws.stream("service", place.name, self.known.calendar.day_of(since), self.attempt)
        return gamma(stream, super().service_s(trip, place, since, usual_s), self.known.last_mile.service.spread)

    def pace(self, trip: Round, since: int) -> float:
        """With scans of the trip, a draw is moved towards what they show, which samples the pace given those scans."""
        if not self.shared_variance(trip.vehicle.name):
            return super().pace(trip, since)
        if trip.id not in self._luck:
            pace, name = self.known.last_mile.pace, trip.vehicle.name
            shares = (
                (pace.trip_spread, ("trip", trip.id)),
                (pace.day_spread, ("day", self.known.calendar.day_of(since))),
                (driver_spread(pace, name), ("driver", name)),
            )
            luck = sum(
                _shared(self.draws.stream("pace", *whose), each, pace.odd_share) for each, whose in shares if each
            )
            gain, _, error = self.evidence(trip)
            self._luck[trip.id] = (
                luck - gain * (luck + self.draws.stream("scans", trip.id).gauss(0, error)) if gain else luck
            )
        return super().pace(trip, since) * math.exp(self._luck[trip.id])


def _shared(stream: Random, spread: float, odd_share: float) -> float:
    """The logarithm of a factor with a mean of 1."""
    ordinary, odd = variances(spread, odd_share)
    mean = (1 - odd_share) * math.exp(ordinary / 2) + odd_share * math.exp(odd / 2)
    return stream.gauss(0, math.sqrt(odd if stream.random() < odd_share else ordinary)) - math.log(mean)


def drawn(
    known: Known, draws: Draws, trip: Round, part: Callable[[TripClock], Part], lasts: Callable[[Part], bool]
) -> Part:
    """A part of a trip, given that it `lasts` until now: a run may start from a state in the middle of it."""
    for attempt in range(MOST_REDRAWS):
        if lasts(found := part(TripClock(known, trip, Chance(known, draws, attempt)))):
            break
    return found
