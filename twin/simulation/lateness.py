"""What lateness costs, and what caused it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from twin.domain.calendar import DAY
from twin.domain.demand import Order
from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.simulation.operation import Operation
from twin.simulation.world import OpenOrder, Setback

MOST_DOUBLINGS = 6


def price_of_waiting(sim: Operation, order: Order, until: int) -> float:
    """What plans reckon it costs to leave an order until then. It doubles daily, so that none waits for ever."""
    if order.due > until:
        return 0.0
    days_late = max(0, (sim.now - order.due) // DAY + 1)
    return sim.config.costs.late_order_per_day * order.priority * 2.0 ** min(days_late, MOST_DOUBLINGS)


def hold_up(sim: Operation, state: OpenOrder, setback: Setback) -> None:
    """Note why an order misses a wave or a visit. Only a change of cause is an event."""
    note_if_late(sim, state)
    if setback != state.setback:
        state.setback = setback
        sim.emit(setback.stage, "order_waits", order=state.order.id, cause=setback.cause)


def note_if_late(sim: Operation, state: OpenOrder) -> None:
    """Fix the cause of an order that has fallen due, before anything later can take its place."""
    if sim.now > state.order.due:
        mark_late(sim, state)


def mark_late(sim: Operation, state: OpenOrder) -> None:
    if state.late is None:
        state.late = state.setback or _cause_without_setback(sim, state)


def charge_lateness(sim: Operation, state: OpenOrder, until: int) -> None:
    """Pay for each day of lateness that has started by then."""
    order = state.order
    mark_late(sim, state)
    assert state.late
    if not state.late_days:
        sim.emit(state.late.stage, "order_late", order=order.id, cause=state.late.cause)
    days = max(state.late_days, (until - order.due) // DAY + 1)
    cost = (days - state.late_days) * sim.config.costs.late_order_per_day * order.priority
    sim.charge(LAST_MILE, "lateness", cost, order=order.id)
    state.late_days = days


def _cause_without_setback(sim: Operation, state: OpenOrder) -> Setback:
    if not state.aboard:
        return Setback(LAST_MILE, "no_wave_in_time")
    trips = (trip for trip in sim.world.trips.values() if any(state.order.id in stop.drops for stop in trip.stops))
    return Setback(LAST_MILE, max((trip.setback for trip in trips), default="") or "slow_trip")


class Shortages:
    """Traces products that the hub lacks back to where they are held up. It holds for one moment."""

    def __init__(self, sim: Operation) -> None:
        self.sim = sim

    def cause(self, order: Order, products: Iterable[str]) -> Setback:
        """Of the missing products' causes, a mishap comes before the normal run of things."""
        causes = [self._cause(order, product) for product in sorted(products)]
        return min(causes, key=lambda setback: setback.cause in ("not_fetched", "in_transit", "stock_ran_out"))

    def _cause(self, order: Order, product: str) -> Setback:
        first_stage = self.sim.config.stages[0]
        if product in self._within_reach:
            when, setback = self.sim.world.shortfalls.get(product, (-1, None))
            return setback if setback and when >= order.placed else Setback(LINEHAUL, "not_fetched")
        if cause := self._shipped.get(product):
            return Setback(AIR if self.sim.config.air else first_stage, cause)
        is_sent_for = product in self._shipped and product not in self._held
        return Setback(first_stage, "in_transit" if is_sent_for else "stock_ran_out")

    @cached_property
    def _held(self) -> set[str]:
        return {product for _, product in self.sim.inputs.levels}

    @cached_property
    def _within_reach(self) -> set[str]:
        contents = self.sim.world.ledger.contents
        return {product for holder in contents if holder.kind in ("base", "haul") for product in contents[holder]}

    @cached_property
    def _shipped(self) -> dict[str, str]:
        """By product on its way, what held it up, if anything did."""
        causes: dict[str, str] = {}
        for state in self.sim.world.shipments.values():
            for product in state.shipment.items:
                causes[product] = max(causes.get(product, ""), state.setback)
        return causes
