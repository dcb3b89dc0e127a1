"""The stops with their boxes, the fleet, and the roads between them."""

from __future__ import annotations

from pydantic import Field

from twin.domain.cargo import Box
from twin.domain.value import Count, Name, NonNegative, Positive, PositiveCount, Value
from twin.domain.vehicle import Vehicle
from twin.optimise.routing.problem import Amount, Matrix
from twin.optimise.stowage.rules import Rules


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


class Roads(Value):
    """The ways that some vehicles take, in matrices like the problem's."""

    distance_km: Matrix
    duration_s: Matrix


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
