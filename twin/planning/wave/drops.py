"""Which orders a wave can deliver, and what each is worth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from twin.domain.calendar import HOUR
from twin.domain.demand import Items, Order, in_parts, without
from twin.domain.hours import NEVER, common, finite
from twin.domain.places import Place
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.ledger import AT_HUB
from twin.planning.urgency import Shortages
from twin.planning.world import OpenOrder, Setback
from twin.results.records import LAST_MILE

LEAST_TIME_TO_DELIVER_S = 3 * HOUR
"""An order due sooner than this after the next wave cannot count on that wave."""
Visit = tuple[Place, int, int | None]


@dataclass(frozen=True)
class Drop:
    """Pieces of one order for one vehicle."""

    state: OpenOrder
    items: Items
    kg: float
    m3: float
    opens: int
    closes: int | None
    pressing: bool
    """Whether it will be late if it waits for the next wave."""
    index: int = 0
    """Its row in the wave's matrices."""
    worth: float = 0.0
    """What it costs not to deliver it on this wave."""

    @property
    def order(self) -> Order:
        return self.state.order

    @property
    def visit(self) -> Visit:
        """Drops that agree in this are handed over together."""
        return self.order.customer, self.opens, self.closes

    def part(self, known: Known, items: Items) -> Drop:
        return replace(self, items=items, kg=known.kg(items), m3=known.m3(items))


def ready_drops(
    known: Known, duties: Sequence[Duty], next_wave: int
) -> tuple[list[Drop], list[tuple[OpenOrder, Setback]]]:
    """Share out the hub's stock by priority and due time. An order waits to be complete until it is pressing."""
    start, end = min((d.start for d in duties), default=known.now), max((d.end for d in duties), default=next_wave)
    free, shortages = dict(known.world.ledger.at(AT_HUB)), Shortages(known)
    drops, held_up = [], []
    for state in sorted(known.world.orders.values(), key=lambda each: _urgency(each.order)):
        if not state.waiting or state.given_up or state.retry_from > start or state.order.earliest >= end:
            continue
        if (hours := opening_hours(known, state.order, start, end)) is None:
            held_up.append((state, state.setback or Setback(LAST_MILE, "customer_closed")))
            continue
        pressing, missing = state.order.due < next_wave + LEAST_TIME_TO_DELIVER_S, without(state.waiting, free)
        if missing:
            held_up.append((state, shortages.cause(state.order, missing)))
        items = without(state.waiting, missing)
        if items and (not missing or (pressing and not known.last_mile.whole_orders)):
            free.update({product: free[product] - count for product, count in items.items()})
            drops.append(Drop(state, items, known.kg(items), known.m3(items), *hours, pressing))
    return drops, held_up


def truckloads(known: Known, drop: Drop, duties: Sequence[Duty]) -> list[Drop]:
    """A drop that no vehicle takes whole is split."""
    fill, kinds = known.last_mile.planning_fill, [duty.vehicle.type for duty in duties]
    if any(drop.kg <= kind.payload_kg and drop.m3 <= fill * kind.hold.volume_m3 for kind in kinds):
        return [drop]
    largest = max(kinds, key=lambda kind: kind.hold.volume_m3)
    parts = in_parts(drop.items, known.world.products, largest.payload_kg, fill * largest.hold.volume_m3)
    return [drop.part(known, items) for items in parts]


def _urgency(order: Order) -> tuple[int, int, int, str]:
    return -order.priority, order.due, order.placed, order.id


def opening_hours(known: Known, order: Order, start: int, end: int) -> tuple[int, int | None] | None:
    """The customer's first window within the shifts, which may run past midnight."""
    spans = common(
        order.hours.between(known.calendar, start, end), ((order.earliest * (order.earliest > start), NEVER),)
    )
    return (spans[0][0], finite(spans[0][1])) if spans else None
