"""How long the parts of a trip take by chance. Each draw is keyed, so that variants of a scenario meet the same day."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

from twin.domain.places import Place
from twin.planning.clock import TripClock
from twin.planning.known import Known
from twin.planning.times import Breakdown, Round, Times
from twin.simulation.draws import MOST_REDRAWS, Draws, gamma

REPAIR_SPREAD = 0.5
Part = TypeVar("Part")


class Chance(Times):
    """Each `attempt` is another draw of the same thing."""

    def __init__(self, known: Known, draws: Draws, attempt: int = 0) -> None:
        super().__init__(known)
        self.draws, self.attempt = draws, attempt

    def dock_s(self, trip: Round, site: str, is_loading: bool, usual_s: float) -> float:
        stream = self.draws.stream("dock", trip.id, site, is_loading, self.attempt)
        return gamma(stream, usual_s, self.known.sites[site].spread)

    def drive_s(
        self, trip: Round, origin: Place, to: Place, since: int, km: float, usual_s: float
    ) -> tuple[float, Breakdown | None]:
        """The way to a customer is as slow for any vehicle that day, so that variants with other routes meet it too."""
        roads = self.known.road_settings(trip.vehicle.stage)
        whose = (trip.id, origin.name) if to.name in self.known.sites else (self.known.calendar.day_of(since),)
        stream = self.draws.stream("drive", to.name, *whose, self.attempt)
        luck, where = stream.random(), stream.random()
        driving_s = gamma(stream, usual_s, roads.spread)
        if luck < -math.expm1(-roads.breakdowns_per_1000_km * km / 1000):
            return driving_s, Breakdown(where, gamma(stream, roads.repair_time, REPAIR_SPREAD))
        return driving_s, None

    def service_s(self, trip: Round, place: Place, since: int, usual_s: float) -> float:
        stream = self.draws.stream("service", place.name, self.known.calendar.day_of(since), self.attempt)
        return gamma(stream, usual_s, self.known.last_mile.service.spread)


def drawn(
    known: Known, draws: Draws, trip: Round, part: Callable[[TripClock], Part], lasts: Callable[[Part], bool]
) -> Part:
    """A part of a trip, given that it `lasts` until now: a run may start from a state in the middle of it."""
    for attempt in range(MOST_REDRAWS):
        if lasts(found := part(TripClock(known, trip, Chance(known, draws, attempt)))):
            break
    return found
