"""The last second of each day: lateness, stock and the fleet are paid for, and the backlog is counted."""

from __future__ import annotations

from twin.domain.calendar import DAY
from twin.domain.demand import pieces_in
from twin.planning.ledger import store
from twin.results.records import LAST_MILE, LINEHAUL, DayRecord, Moment
from twin.simulation.clock import Process, Rank
from twin.simulation.lateness import charge_lateness
from twin.simulation.operation import Operation

MEMORY_S = 21 * DAY
"""How long past bookings and shortfalls are remembered."""


def day_ends(sim: Operation) -> Process:
    for day in sim.calendar.days_from(sim.now):
        yield sim.clock.alarm(sim.calendar.end_of(day), Rank.DAY_END)
        _count_orders(sim)
        _charge_standing_costs(sim)
        _forget(sim)


def _count_orders(sim: Operation) -> None:
    orders = [state for _, state in sorted(sim.world.orders.items()) if not (state.given_up or state.is_served)]
    overdue = [state for state in orders if state.order.due <= sim.now]
    for state in overdue:
        charge_lateness(sim, state, sim.now)
    sim.log.add(DayRecord(Moment(sim.now), len(orders), len(overdue), sum(pieces_in(each.waiting) for each in orders)))


def _charge_standing_costs(sim: Operation) -> None:
    for place in sim.sites:
        cost = sim.config.costs.stock_per_m3_day * sim.m3(sim.world.ledger.at(store(place)))
        sim.charge(
            LAST_MILE if sim.kind_of(place) != "base" and sim.config.last_mile else LINEHAUL, "stock", cost, place=place
        )
    for vehicle in sim.inputs.vehicles.values():
        if vehicle.name not in sim.world.guests:
            sim.charge(vehicle.stage, "vehicles", vehicle.type.cost_per_day, vehicle=vehicle.name)


def _forget(sim: Operation) -> None:
    world, since = sim.world, sim.now - MEMORY_S
    world.bookings = [booking for booking in world.bookings if booking.known >= since]
    world.bookings_since = max(world.bookings_since, since)
    world.shortfalls = {product: noted for product, noted in world.shortfalls.items() if noted[0] >= since}
