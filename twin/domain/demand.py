"""What customers order and what shippers send. Times are moments, as in `calendar`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from twin.domain.places import Place

Items = dict[str, int]
"""A number of pieces by product id. No count is 0."""

BY_AIR = "air"


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    customer: Place
    items: Items
    placed: int
    due: int
    earliest: int = 0
    window: tuple[int, int] | None = None
    """The times of day between which the customer takes deliveries."""
    weekdays: tuple[int, ...] = ()
    """The customer's opening days, 0 being Monday; all if empty."""
    priority: int = 1
    route: str = ""
    sequence: int = 0
    origin: str = ""
    """Where pieces that are not kept in stock enter: `hub`, a base, or `air`; the first stage if empty."""


@dataclass(frozen=True, slots=True)
class Shipment:
    id: str
    forwarder: str
    items: Items
    known: int
    ready: int
    """When the shipper promises to hand it over."""
    base: str = ""
    goods: tuple[str, ...] = ()
    order: str = ""
    """The order that waits for it, if it was sent for one."""
    part_of: str = ""


def added(many: Iterable[Mapping[str, int]]) -> Items:
    total: Items = {}
    for items in many:
        for product, count in items.items():
            total[product] = total.get(product, 0) + count
    return total


def without(items: Mapping[str, int], taken: Mapping[str, int]) -> Items:
    """What is left of `items`, never less than nothing."""
    return {product: left for product, count in items.items() if (left := count - taken.get(product, 0)) > 0}


def pieces_in(items: Mapping[str, int]) -> int:
    return sum(items.values())
