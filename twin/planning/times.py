"""How long the parts of a trip take on average. The simulation has the same questions answered by chance."""

from __future__ import annotations

from typing import NamedTuple

from twin.domain.places import Place
from twin.planning.known import Known
from twin.scenario.inputs.fleet import FleetVehicle


class Round(NamedTuple):
    """The trip that is timed."""

    id: str
    vehicle: FleetVehicle
    stops: int
    """How many it set out with; 0 in the linehaul."""


class Breakdown(NamedTuple):
    share: float
    """Of the drive that lies behind it."""
    length_s: float


class Times:
    """Each method is given the time that the scenario's rates come to, and says how long it takes."""

    def __init__(self, known: Known) -> None:
        self.known = known

    def dock_s(self, trip: Round, site: str, is_loading: bool, usual_s: float) -> float:
        return usual_s

    def drive_s(
        self, trip: Round, origin: Place, to: Place, since: int, km: float, usual_s: float
    ) -> tuple[float, Breakdown | None]:
        """At the mean speed: the clock applies the time of day."""
        return usual_s, None

    def service_s(self, trip: Round, place: Place, since: int, usual_s: float) -> float:
        return usual_s

    def spread_s(self, drives_s2: float, services_s2: float, total_s: float) -> float:
        """The standard deviation of a stretch of a delivery trip, from its parts' summed squares and its length."""
        last_mile = self.known.last_mile
        return float((last_mile.roads.spread**2 * drives_s2 + last_mile.service.spread**2 * services_s2) ** 0.5)
