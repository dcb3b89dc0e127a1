"""The daily review, at which the bases (or the hub, if there are none) order up to their levels."""

from __future__ import annotations

from collections import Counter

from twin.domain.demand import Items, Shipment, added
from twin.domain.places import HUB
from twin.scenario.schema.linehaul import Stock
from twin.simulation.clock import Process, Rank
from twin.simulation.ledger import store
from twin.simulation.operation import Operation
from twin.simulation.shipments import book_shipment, destinations, stock_forwarder


def reviews(sim: Operation, stock: Stock) -> Process:
    for moment in sim.calendar.occurrences((stock.review,), sim.now):
        yield sim.clock.alarm(moment, Rank.REVIEW)
        positions = {place: _position(sim, place) for place in sim.config.base_names or [HUB]}
        for (place, product), level in sorted(sim.inputs.levels.items()):
            if place in positions and level.up_to and (short := level.up_to - positions[place][product]) > 0:
                name, ready = f"{sim.today:%y%m%d} {place} {product}", sim.now + stock.lead_time
                book_shipment(sim, Shipment(name, stock_forwarder(sim), {product: short}, sim.now, ready, place))


def backlog(sim: Operation) -> Items:
    """What orders wait for, whether or not the hub has it."""
    return added(state.waiting for state in sim.world.orders.values() if not state.given_up)


def set_aside(sim: Operation, base: str) -> Items:
    """What still lies at a base for vehicles that are on their way to it."""
    return added(haul.items for haul in sim.world.hauls.values() if haul.task == "fetch" and haul.base == base)


def _position(sim: Operation, place: str) -> Counter[str]:
    """Stock and what is on its way, less what is spoken for."""
    position = Counter(sim.world.ledger.at(store(place)))
    for state in sim.world.shipments.values():
        position.update(destinations(sim, state.shipment).get(store(place), {}))
    position.subtract(backlog(sim) if place == HUB else set_aside(sim, place))
    return position
