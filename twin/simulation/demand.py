"""Orders and shipments as they become known, day by day, from the tables, from a history and from random demand."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

from twin.domain.calendar import DAY
from twin.domain.demand import Order, Shipment, pieces_in
from twin.planning.depots import empties_of, entry_of, nearest_base, supplying_depot
from twin.planning.ledger import CUSTOMER, store
from twin.planning.stock import stock_forwarder
from twin.planning.world import OpenOrder
from twin.results.records import LAST_MILE
from twin.simulation.clock import Process, Rank
from twin.simulation.operation import Operation
from twin.simulation.random_demand import RandomOrders, random_shipments
from twin.simulation.resampling import History
from twin.simulation.shipments import book_shipment

Thing = TypeVar("Thing", bound=Order | Shipment)


def orders_arrive(sim: Operation) -> Process:
    def announce(order: Order) -> None:
        if order.id not in sim.world.orders:
            place_order(sim, order)

    listed, drawn = sim.inputs.orders, [RandomOrders(sim).on]
    if resample := sim.last_mile.resample:
        listed, drawn = [], [*drawn, History(sim, "orders", listed, resample).known_on]
    return _arrivals(sim, "orders", listed, drawn, lambda order: order.placed, announce)


def shipments_arrive(sim: Operation) -> Process:
    def announce(shipment: Shipment) -> None:
        if shipment.id not in sim.world.shipments:
            book_shipment(sim, shipment)

    listed = sim.inputs.shipments
    drawn: list[Callable[[date], Iterable[Shipment]]] = [partial(random_shipments, sim)]
    if resample := sim.air.resample:
        listed, drawn = [], [*drawn, History(sim, "shipments", listed, resample).known_on]
    return _arrivals(sim, "shipments", listed, drawn, lambda shipment: shipment.known, announce)


def place_order(sim: Operation, order: Order) -> None:
    """Products that no stock holds are sent for."""
    sim.world.orders[order.id] = OpenOrder(order, dict(order.items))
    sim.log.note_place(order.customer, "customer")
    fields = {"order": order.id, "place": order.customer.name, "kg": sim.kg(order.items)}
    sim.emit(LAST_MILE, "order_placed", pieces=pieces_in(order.items), **fields)
    sent_for = {product: count for product, count in order.items.items() if product not in sim.held}
    if order.pickup:
        sim.move(order.items, None, CUSTOMER)
    elif sent_for and (entry := entry_of(sim, order)):
        sim.move(sent_for, None, store(entry))
    elif sent_for:
        ready = sim.now + (sim.config.stock.lead_time if sim.config.stock else 0)
        base = nearest_base(sim, order, by_air=True) or supplying_depot(sim, order)
        shipment = Shipment(f"for {order.id}", stock_forwarder(sim), sent_for, sim.now, ready, base, order=order.id)
        book_shipment(sim, shipment)
    if (empties := empties_of(sim, order)) and empties.id not in sim.world.orders:
        place_order(sim, empties)


def _arrivals(
    sim: Operation,
    name: str,
    listed: Sequence[Thing],
    drawn_on: Sequence[Callable[[date], Iterable[Thing]]],
    known: Callable[[Thing], int],
    announce: Callable[[Thing], None],
) -> Process:
    """`listed` is sorted by `known`. What was known before the start arrives at the start."""

    def when(thing: Thing) -> int:
        return max(sim.start, known(thing))

    since = sim.now
    for day in sim.calendar.days_from(since):
        midnight, next_midnight = sim.calendar.at(day), sim.calendar.at(day, DAY)
        yield sim.clock.alarm(midnight, Rank.DEMAND, name)
        todays = listed[bisect_left(listed, midnight, key=when) : bisect_left(listed, next_midnight, key=when)]
        drawn = (thing for source in drawn_on for thing in source(day))
        for thing in sorted([*todays, *drawn], key=lambda thing: (when(thing), thing.id)):
            if when(thing) >= since:
                yield sim.clock.alarm(when(thing), Rank.DEMAND, name)
                announce(thing)
