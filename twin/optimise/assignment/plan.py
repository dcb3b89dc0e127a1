"""Which vehicle fetches what from which base."""

from __future__ import annotations

from twin.domain.value import Count, Name, Value
from twin.optimise.outcome import Outcome


class Trip(Value):
    """A vehicle, the base that it goes to, and how many items of each type it brings."""

    vehicle: Name
    base: Name
    items: dict[Name, Count]


class Plan(Outcome):
    """The objective is profit less trip and shortage costs, and the bound lies above it."""

    trips: tuple[Trip, ...] = ()
