"""The stops with their boxes, the fleet, and the roads between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from twin.domain.cargo import Box
from twin.domain.errors import refuse
from twin.domain.value import Count, Name, NonNegative, Positive, PositiveCount, Value, repeated_ids
from twin.domain.vehicle import Vehicle
from twin.optimise.routing.network import Amount, Matrix, Roads, network_faults, same_fields, window_faults
from twin.optimise.stowage.rules import Rules

NO_WAY = 1e7
"""A distance or a duration of this or more means that there is no way."""

__all__ = ["NO_WAY", "Breaks", "Problem", "Roads", "Stop", "VehicleType"]


class Stop(Value):
    """One visit, made whole or not at all."""

    id: Name
    boxes: tuple[Box, ...] = ()
    """What is delivered. Their `stop` is the place that the plan gives this one on its trip."""
    pickups: tuple[Box, ...] = ()
    """What comes aboard after the delivery, and rides to the depot."""
    service_s: Amount = 0.0
    windows: tuple[tuple[Amount, Amount], ...] | None = None
    """The first and the last start of service, for each window."""
    caution_s: Amount = 0.0
    caution_cost: Amount = 0.0
    """A start in the last `caution_s` of a window has a price, which rises evenly to this at the window's end."""
    prize: NonNegative | None = None
    """The money lost if it is not served. Without one, it must be served."""
    only_vehicles: tuple[Name, ...] | None = None
    """The only vehicle types that may serve it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse(window_faults(self.windows))
        if self.prize is not None and (bound := [box.id for box in (*self.boxes, *self.pickups) if box.must_go]):
            raise ValueError(f'"{bound[0]}" must go, but its stop has a prize. Remove must_go or the prize.')
        return self


class Breaks(Value):
    """A driver rests for `length_s` after each `after_s` of driving. A wait or a reload that long counts as a break."""

    after_s: Positive
    length_s: Amount
    driven_s: Amount = 0.0
    """The driving since the last break, at `start_s`."""


class VehicleType(Value):
    """`count` like vehicles."""

    id: Name
    hold: Vehicle
    count: Count = 1
    fixed_cost: Amount = 0.0
    """For each trip."""
    cost_per_km: Amount = 1.0
    cost_per_hour: Amount = 0.0
    """Paid from a trip's `start_s` until it is back, waiting included."""
    start_s: Amount = 0.0
    """The earliest departure."""
    end_s: Amount | None = None
    """When its last trip must be back."""
    depot: Name | None = None
    """One of the problem's `depots`; the depot at index 0 if absent."""
    roads: Name | None = None
    """One of the problem's `roads`; the problem's own matrices if absent."""
    trips: PositiveCount = 1
    reload_s: Amount = 0.0
    """The least time between a return and the next departure."""
    range_km: Amount | None = None
    max_driving_s: Amount | None = None
    """This and the range hold for all of one vehicle's trips together."""
    breaks: Breaks | None = None
    max_stops: PositiveCount | None = None
    max_trip_s: Amount | None = None
    """These two hold for each trip."""
    cost_per_hour_squared: Amount = 0.0
    """Times the square of one vehicle's paid hours, which makes even workloads cheaper."""


class Problem(Value):
    """Serve the stops at the least cost of trips, unloading penalties and lost prizes.

    The matrices are lists or arrays, read [from][to]. Index 0 is the depot, index i + 1 is `stops[i]`, and `depots`
    follow the stops.
    """

    distance_km: Matrix
    duration_s: Matrix
    stops: tuple[Stop, ...]
    vehicles: tuple[VehicleType, ...]
    rules: Rules = Rules()
    depots: tuple[Name, ...] = ()
    """Further depots."""
    roads: dict[Name, Roads] = Field(default_factory=dict)
    lift_s: Amount = 0.0
    """The time that a stop takes longer for each piece of a later stop that is in the way of its own."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        yield from network_faults(self)
        yield from repeated_ids("boxes", (box.id for stop in self.stops for box in (*stop.boxes, *stop.pickups)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and same_fields(self, other)

    def __hash__(self) -> int:
        return hash((self.stops, self.vehicles))
