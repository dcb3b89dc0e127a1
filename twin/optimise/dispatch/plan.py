"""Which vehicle serves which stops, and where their boxes stand."""

from __future__ import annotations

from twin.domain.cargo import Placement
from twin.domain.value import Name, NonNegative, PositiveCount, Value
from twin.optimise.outcome import Outcome


class Trip(Value):
    """One round from a depot and back."""

    vehicle: Name
    """The id of the vehicle type."""
    unit: PositiveCount | None = None
    """Which of the type's vehicles makes it. If absent, one that makes no other trip."""
    start_s: NonNegative
    stops: tuple[Name, ...]
    placements: tuple[Placement, ...] = ()
    """The load at departure, in loading order."""


class Plan(Outcome):
    """One vehicle's trips are listed in the order in which it drives them."""

    trips: tuple[Trip, ...] = ()
    unserved: tuple[Name, ...] = ()
