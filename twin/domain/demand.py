"""What customers order and what shippers send. Times are moments, as in `calendar`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from twin.domain.hours import ALL_HOURS, Hours
from twin.domain.places import Place
from twin.domain.product import Product

Items = dict[str, int]
"""A number of pieces by product id. No count is 0."""

BY_AIR = "air"
_NOTHING = {"", "none", "no"}
_SPELLINGS = {"taillift": "tail lift"}


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    customer: Place
    items: Items
    placed: int
    due: int
    earliest: int = 0
    hours: Hours = ALL_HOURS
    priority: int = 1
    route: str = ""
    sequence: int = 0
    origin: str = ""
    """Where pieces that are not kept in stock enter: `hub`, a base, or `air`; the first stage if empty."""
    needs: tuple[str, ...] = ()
    max_vehicle_kg: float | None = None
    depot: str = ""
    """Where it must leave from; any depot that has the goods if empty."""
    pickup: bool = False
    with_order: str = ""
    """For empties: the delivery that they come back from."""

    @property
    def is_empties(self) -> bool:
        return self.id == empties_id(self.with_order)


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
    to: str = ""
    """The destination of the flights that may take it; any if empty."""


def empties_id(delivery: str) -> str:
    return f"{delivery} empties"


def words_in(text: str) -> tuple[str, ...]:
    """Needs or offers, each once and in one spelling: `Tail-Lift; chilled` gives chilled and tail lift."""
    parts = re.split(r"[,;|/+&\n]", unicodedata.normalize("NFKC", text))
    words = (" ".join(re.sub("[-_]", " ", word).casefold().split()).rstrip(".") for word in parts)
    return tuple(sorted({_SPELLINGS.get(word, word) for word in words} - _NOTHING))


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


def in_parts(
    items: Mapping[str, int], products: Mapping[str, Product], most_kg: float, most_m3: float
) -> Iterator[Items]:
    """The items in parts within both limits; a piece that exceeds them is a part by itself."""
    part: Items = {}
    room_kg, room_m3 = most_kg, most_m3
    for name, left in sorted(items.items()):
        kg, m3 = products[name].weight_kg, products[name].volume_m3
        while left:
            if count := max(int(min(left, room_kg / kg, room_m3 / m3)), 0 if part else 1):
                part[name], left = count, left - count
                room_kg, room_m3 = room_kg - count * kg, room_m3 - count * m3
            if left:
                yield part
                part, room_kg, room_m3 = {}, most_kg, most_m3
    if part:
        yield part


def box_id(owner: str, product: str) -> str:
    """The name of an order's or a shipment's pieces in a load. A line's own product is already named after it."""
    is_own = product.rstrip("0123456789") in (f"{owner}/", f"{owner}#")
    is_unit = product.startswith(f"{owner}/") and product.rpartition(" ")[2].isdecimal()
    return product if is_own or is_unit else f"{owner}: {product}"
