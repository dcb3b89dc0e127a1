"""What a wave's plan is made of: visits to a door, tours of visits, and each vehicle's day of tours."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from twin.domain.cargo import Placement
from twin.domain.demand import Items, added, pieces_in
from twin.domain.hours import Span, common
from twin.domain.places import Place
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.stops import windows_of
from twin.planning.wave.drops import Drop
from twin.planning.world import Stop
from twin.results.loads import Load


class Left(NamedTuple):
    """What stays behind, and why."""

    drop: Drop
    cause: str


@dataclass(frozen=True, eq=False)
class Visit:
    """Drops that are handed over together."""

    drops: tuple[Drop, ...]
    windows: tuple[Span, ...]
    lift_s: int = 0
    """Known once the tour is loaded."""

    @classmethod
    def of(cls, known: Known, drops: Iterable[Drop]) -> Visit:
        drops = tuple(drops)
        return cls(drops, windows_of(known, [drop.order for drop in drops], known.now))

    @property
    def place(self) -> Place:
        return self.drops[0].order.customer

    @cached_property
    def pieces(self) -> int:
        return sum(pieces_in(drop.items) for drop in self.drops)

    @cached_property
    def unloaded_kg(self) -> float:
        return math.fsum(-drop.kg if drop.order.pickup else drop.kg for drop in self.drops)

    @property
    def worth(self) -> float:
        return sum(drop.worth for drop in self.drops)

    def by_order(self, pickup: bool) -> dict[str, Items]:
        orders: dict[str, Items] = {}
        for drop in self.drops:
            if drop.order.pickup == pickup:
                orders[drop.order.id] = added([orders.get(drop.order.id, {}), drop.items])
        return orders

    def joined(self, other: Visit) -> Visit | None:
        """None unless they are at one door, and the one that opens later is met in its first window."""
        both = common(self.windows, other.windows) if self.place == other.place else ()
        if not both or both[0][0] > max(self.windows[0][0], other.windows[0][0]):
            return None
        return Visit((*self.drops, *other.drops), both, self.lift_s + other.lift_s)


class Stowed(NamedTuple):
    stops: list[Stop]
    load: Load
    departure: tuple[Placement, ...]


@dataclass(frozen=True, eq=False)
class Tour:
    visits: tuple[Visit, ...]
    stowed: Stowed | None = None
    """None for a sketch, which has not been loaded."""
    given: bool = False
    """Whether the user chose it, so that it is checked and not mended."""
    not_before: int | None = None
    """None until a departure has been chosen."""
    timetables: dict[tuple[object, ...], object] = field(default_factory=dict)

    @cached_property
    def drops(self) -> list[Drop]:
        return [drop for visit in self.visits for drop in visit.drops]

    @cached_property
    def loaded(self) -> Items:
        return added(drop.items for drop in self.drops if not drop.order.pickup)

    @cached_property
    def collected(self) -> Items:
        return added(drop.items for drop in self.drops if drop.order.pickup)

    def changed(self, visits: Iterable[Visit]) -> Tour:
        return Tour(tuple(visits), None, self.given, self.not_before if self.given else None)


@dataclass(frozen=True, eq=False)
class Day:
    """What one vehicle does in a wave."""

    duty: Duty
    tours: tuple[Tour, ...] = ()
    queue_s: int = 0
    """How long it waits for its first loading."""

    @property
    def given(self) -> bool:
        return any(tour.given for tour in self.tours)

    def with_tour(self, at: int, tour: Tour | None, inserted: bool = False) -> Day:
        """A tour with no visits is dropped."""
        middle = (tour,) if tour and tour.visits else ()
        return replace(self, tours=(*self.tours[:at], *middle, *self.tours[at + (not inserted) :]))


def tidied(visits: Sequence[Visit], joining: bool = True) -> tuple[Visit, ...]:
    """Two visits that hand over parts of one order are one and, if `joining`, so are visits in a row to one door."""
    whole: list[Visit] = []
    first_of: dict[str, int] = {}
    for visit in visits:
        at = next((first_of[drop.order.id] for drop in visit.drops if drop.order.id in first_of), None)
        if at is not None:
            whole[at] = Visit((*whole[at].drops, *visit.drops), common(whole[at].windows, visit.windows))
        elif joining and whole and (both := whole[-1].joined(visit)):
            whole[-1] = both
        else:
            whole.append(visit)
        first_of |= {drop.order.id: len(whole) - 1 if at is None else at for drop in visit.drops}
    return tuple(whole)
