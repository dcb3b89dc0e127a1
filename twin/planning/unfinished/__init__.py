"""What it would cost to finish the work in hand: to fly what is booked, refill the stocks and deliver every order."""

from __future__ import annotations

from collections.abc import Iterator

from twin.planning.known import Known
from twin.planning.unfinished import air, road
from twin.planning.unfinished.work import Work


def unfinished_work(known: Known, now: int) -> Iterator[Work]:
    if known.config.air:
        yield from air.cargo_and_ulds(known)
        yield from air.stock_to_reorder(known)
    if known.config.linehaul:
        yield from road.stock_to_fetch(known)
    yield from road.journeys_under_way(known, now)
    if known.config.last_mile:
        yield from road.orders_to_deliver(known, now)
