"""The one record of where every piece is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.domain.demand import Items, pieces_in
from twin.domain.places import HUB


class Holder(NamedTuple):
    """`kind` is a place in the run's ledger table, except that a further depot's is `base`."""

    kind: str
    name: str = ""


SHIPPER, CUSTOMS = Holder("shipper"), Holder("customs")
DELIVERED, RETURNED = Holder("delivered"), Holder("returned")
CUSTOMER, COLLECTED = Holder("customer"), Holder("collected")
"""Where pickups wait, and where they count once they are brought in."""


def store(place: str) -> Holder:
    """The stock of the hub, or of a base or a further depot."""
    return Holder("hub" if place == HUB else "base", place)


@dataclass
class Ledger:
    created: int = 0
    totals: Counter[Holder] = field(default_factory=Counter)
    contents: dict[Holder, Items] = field(default_factory=dict)
    """Pieces that have left the operation are only counted."""

    def at(self, holder: Holder) -> Mapping[str, int]:
        return self.contents.get(holder, {})

    def move(self, items: Mapping[str, int], source: Holder | None, target: Holder) -> None:
        """With no source, the pieces enter the operation."""
        if not items:
            return
        if source is None:
            self.created += pieces_in(items)
        else:
            self._take(items, source)
        self.totals[target] += pieces_in(items)
        if target not in (DELIVERED, RETURNED, COLLECTED):
            held = self.contents.setdefault(target, {})
            for product, count in items.items():
                held[product] = held.get(product, 0) + count

    def _take(self, items: Mapping[str, int], source: Holder) -> None:
        held = self.contents.get(source, {})
        if missing := [product for product, count in items.items() if held.get(product, 0) < count]:
            raise AssertionError(f"{source} does not hold the pieces of {missing[0]} that are to leave it")
        for product, count in items.items():
            held[product] -= count
            if not held[product]:
                del held[product]
        self.totals[source] -= pieces_in(items)
        if not held:
            del self.contents[source], self.totals[source]
