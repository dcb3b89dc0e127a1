"""Which shipments fly in which ULD."""

from __future__ import annotations

from twin.domain.value import Name, Value
from twin.optimise.outcome import Outcome


class UldLoad(Value):
    """A used ULD and the shipments in it."""

    id: Name
    shipments: tuple[Name, ...]


class Plan(Outcome):
    """The objective is the total cost. An unused ULD costs nothing and is not listed."""

    ulds: tuple[UldLoad, ...] = ()
    rolled: tuple[Name, ...] = ()
