"""Which orders a wave can deliver, and what each is worth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from twin.domain.calendar import DAY, HOUR
from twin.domain.demand import Items, Order, in_parts, without
from twin.domain.places import Place
from twin.results.records import LAST_MILE
from twin.simulation.fleet import Duty
from twin.simulation.lateness import Shortages, hold_up, note_if_late
from twin.simulation.ledger import AT_HUB
from twin.simulation.operation import Operation
from twin.simulation.world import OpenOrder, Setback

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

    def part(self, sim: Operation, items: Items) -> Drop:
        return replace(self, items=items, kg=sim.kg(items), m3=sim.m3(items))


def wait(sim: Operation, state: OpenOrder, cause: str) -> None:
    hold_up(sim, state, Setback(LAST_MILE, cause))


def ready_drops(sim: Operation, duties: Sequence[Duty], next_wave: int) -> Iterator[Drop]:
    """Share out the hub's stock by priority and due time. An order waits to be complete until it is pressing."""
    start, end = min((d.start for d in duties), default=sim.now), max((d.end for d in duties), default=next_wave)
    free, shortages = dict(sim.world.ledger.at(AT_HUB)), Shortages(sim)
    for state in sorted(sim.world.orders.values(), key=lambda each: _urgency(each.order)):
        note_if_late(sim, state)
        if not state.waiting or state.given_up or state.retry_from > start or state.order.earliest >= end:
            continue
        if (hours := opening_hours(sim, state.order, start, end)) is None:
            hold_up(sim, state, state.setback or Setback(LAST_MILE, "customer_closed"))
            continue
        pressing, missing = state.order.due < next_wave + LEAST_TIME_TO_DELIVER_S, without(state.waiting, free)
        if missing:
            hold_up(sim, state, shortages.cause(state.order, missing))
        items = without(state.waiting, missing)
        if items and (not missing or (pressing and not sim.last_mile.whole_orders)):
            free.update({product: free[product] - count for product, count in items.items()})
            yield Drop(state, items, sim.kg(items), sim.m3(items), *hours, pressing)


def truckloads(sim: Operation, drop: Drop, duties: Sequence[Duty]) -> list[Drop]:
    """A drop that no vehicle takes whole is split."""
    fill, kinds = sim.last_mile.planning_fill, [duty.vehicle.type for duty in duties]
    if any(drop.kg <= kind.payload_kg and drop.m3 <= fill * kind.hold.volume_m3 for kind in kinds):
        return [drop]
    largest = max(kinds, key=lambda kind: kind.hold.volume_m3)
    parts = in_parts(drop.items, sim.world.products, largest.payload_kg, fill * largest.hold.volume_m3)
    return [drop.part(sim, items) for items in parts]


def _urgency(order: Order) -> tuple[int, int, int, str]:
    return -order.priority, order.due, order.placed, order.id


def opening_hours(sim: Operation, order: Order, start: int, end: int) -> tuple[int, int | None] | None:
    """The customer's first window within the shifts, which may run past midnight."""
    if not (order.window or order.weekdays):
        return order.earliest * (order.earliest > start), None
    opens_s, closes_s = order.window or (0, DAY)
    first = sim.calendar.day_of(start)
    for day in (first, first + timedelta(days=1)):
        opens, closes = max(order.earliest, sim.calendar.at(day, opens_s)), sim.calendar.at(day, closes_s)
        if (not order.weekdays or day.weekday() in order.weekdays) and max(start, opens) < min(end, closes):
            return opens, closes
    return None
