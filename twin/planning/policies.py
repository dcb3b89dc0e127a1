"""Users' own policies, and what a booking policy is shown."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from twin.optimise import assignment, balance, consolidation, loading, routing


@dataclass(frozen=True)
class Space:
    """A ULD that a forwarder holds or is offered."""

    uld: consolidation.Uld
    """Its id, limits and whole price."""
    uld_type: str
    kind: str
    """hard, soft or spot."""
    unused_cost: float
    """What it costs if it is held until cut-off and stays empty."""
    return_fee: float | None = None
    """What it costs to hand back now; None if it cannot be."""

    @property
    def id(self) -> str:
        return self.uld.id


@dataclass(frozen=True)
class Release:
    """All that a forwarder knows when the airline releases space on a flight."""

    time: datetime
    departs: datetime
    flight: str
    forwarder: str
    held: tuple[Space, ...]
    offered: tuple[Space, ...]
    known: tuple[consolidation.Shipment, ...]
    """Booked cargo that is due by cut-off and that earlier flights have no room for."""
    samples: tuple[tuple[consolidation.Shipment, ...], ...]
    """For each of some past days, the cargo that was still booked between the same two times."""
    separate: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Booking:
    """The ids of the offered ULDs to book, and of the held ones to hand back."""

    book: tuple[str, ...] = ()
    hand_back: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Policies:
    """Functions that take decisions in place of the scenario's choices. Each answer is checked before it is used."""

    booking: Callable[[Release], Booking] | None = None
    consolidation: Callable[[consolidation.Problem], consolidation.Plan] | None = None
    assignment: Callable[[assignment.Problem], assignment.Plan] | None = None
    routing: Callable[[routing.Problem], routing.Plan] | None = None
    loading: Callable[[loading.Problem], loading.Plan] | None = None
    balance: Callable[[balance.Problem], balance.Plan] | None = None
