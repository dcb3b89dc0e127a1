"""Which vehicle serves which stops."""

from __future__ import annotations

from twin.domain.value import Name, Value
from twin.optimise.outcome import Outcome


class Route(Value):
    """One round from the hub and back."""

    vehicle: Name
    """The id of the vehicle type."""
    stops: tuple[Name, ...]


class Plan(Outcome):
    """The objective is the cost of the routes plus the prizes of the unserved stops."""

    routes: tuple[Route, ...] = ()
    unserved: tuple[Name, ...] = ()
