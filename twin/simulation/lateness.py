"""What lateness costs, and what caused it."""

from __future__ import annotations

from twin.domain.calendar import DAY
from twin.planning.world import OpenOrder, Setback
from twin.results.records import LAST_MILE
from twin.simulation.operation import Operation


def hold_up(sim: Operation, state: OpenOrder, setback: Setback) -> None:
    """Note why an order misses a wave or a visit. Only a change of cause is an event."""
    note_if_late(sim, state)
    if setback != state.setback:
        state.setback = setback
        sim.emit(setback.stage, "order_waits", order=state.order.id, cause=setback.cause)


def wait(sim: Operation, state: OpenOrder, cause: str) -> None:
    hold_up(sim, state, Setback(LAST_MILE, cause))


def note_if_late(sim: Operation, state: OpenOrder) -> None:
    """Fix the cause of an order that has fallen due, before anything later can take its place."""
    if sim.now > state.order.due and not state.is_served:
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
    trips = (trip for trip in sim.world.trips.values() if any(state.order.id in stop.orders for stop in trip.stops))
    return Setback(LAST_MILE, max((trip.setback for trip in trips), default="") or "slow_trip")
