"""The stops, the fleet and the roads between them."""

from __future__ import annotations

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.domain.errors import refuse
from twin.domain.value import Count, Name, NonNegative, Positive, PositiveCount, Value
from twin.optimise.routing.network import Amount, Matrix, Roads, network_faults, same_fields, window_faults


class Stop(Value):
    """One visit, made whole or not at all."""

    id: Name
    weight_kg: Amount = 0.0
    volume_m3: Amount = 0.0
    floor_m2: Amount = 0.0
    """The area that its pieces need where they cannot be stacked."""
    service_s: Amount = 0.0
    earliest_s: Amount | None = None
    latest_s: Amount | None = None
    """The latest start of service."""
    prize: NonNegative | None = None
    """The money lost if it is not served. Without one, it must be served."""
    only_vehicles: tuple[Name, ...] | None = None
    """The only vehicle types that may serve it."""
    windows: tuple[tuple[Amount, Amount], ...] | None = None
    """The first and the last start of service in each. `earliest_s` and `latest_s` hold as well."""
    pickup_kg: Amount = 0.0
    pickup_m3: Amount = 0.0
    pickup_m2: Amount = 0.0
    """What comes aboard after the delivery, and rides to the depot."""

    @model_validator(mode="after")
    def _windows_in_order(self) -> Self:
        refuse(window_faults(self.windows))
        return self

    @property
    def openings(self) -> list[tuple[float, float]]:
        """The spans in which service may start, the earliest first."""
        earliest_s, latest_s = self.earliest_s or 0.0, math.inf if self.latest_s is None else self.latest_s
        if self.windows is None:
            return [(earliest_s, latest_s)] if earliest_s <= latest_s else []
        spans = ((max(first_s, earliest_s), min(last_s, latest_s)) for first_s, last_s in self.windows)
        return sorted(span for span in spans if span[0] <= span[1])


class VehicleType(Value):
    """`count` like vehicles. Each makes at most `trips` routes, the first from `start_s`."""

    id: Name
    count: Count = 1
    capacity_kg: Amount | None = None
    volume_m3: Amount | None = None
    floor_m2: Amount | None = None
    fixed_cost: Amount = 0.0
    """For each route."""
    cost_per_km: Amount = 1.0
    cost_per_hour: Amount = 0.0
    """Paid from each departure until it is back, waiting included."""
    start_s: Amount = 0.0
    end_s: Amount | None = None
    """When it must be back."""
    max_driving_s: Amount | None = None
    """A limit on the sum of one vehicle's `duration_s`, before `duration_factor`."""
    duration_factor: Annotated[Positive, Field(le=100)] = 1.0
    """Stretches every drive, to allow for breaks."""
    depot: Name | None = None
    """One of the problem's `depots`; the hub if absent."""
    roads: Name | None = None
    """One of the problem's `roads`; the problem's own matrices if absent."""
    trips: PositiveCount = 1
    reload_s: Amount = 0.0
    """The time between a return and the next departure."""
    free_start: bool = False
    """If true, each route leaves as late as it can without coming back later, which saves paid waiting."""
    range_km: Amount | None = None
    """For all of one vehicle's routes together."""
    max_stops: PositiveCount | None = None
    max_trip_s: Amount | None = None
    """These two hold for each route."""


class Problem(Value):
    """Serve the stops at the least cost of routes and lost prizes.

    The matrices are lists or arrays, read [from][to]. Index 0 is the hub, index i + 1 is `stops[i]`, and `depots`
    follow the stops.
    """

    distance_km: Matrix
    duration_s: Matrix
    stops: tuple[Stop, ...]
    vehicles: tuple[VehicleType, ...]
    depots: tuple[Name, ...] = ()
    """Further depots."""
    roads: dict[Name, Roads] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(network_faults(self))
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and same_fields(self, other)

    def __hash__(self) -> int:
        return hash((self.stops, self.vehicles))
