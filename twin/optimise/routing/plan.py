"""Which vehicle serves which stops."""

from __future__ import annotations

from twin.domain.value import Name, PositiveCount, Value
from twin.optimise.outcome import Outcome


class Route(Value):
    """One round from a depot and back."""

    vehicle: Name
    """The id of the vehicle type."""
    stops: tuple[Name, ...]
    unit: PositiveCount | None = None
    """Which of the type's vehicles makes it, after those listed before. If absent, one that makes no other route."""


class Plan(Outcome):
    """The objective is the cost of the routes plus the prizes of the unserved stops."""

    routes: tuple[Route, ...] = ()
    unserved: tuple[Name, ...] = ()
