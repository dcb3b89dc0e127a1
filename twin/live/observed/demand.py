"""Observed orders, and counts of stock."""

from __future__ import annotations

from twin.domain.demand import Order, empties_id, pieces_in, without
from twin.domain.errors import refuse
from twin.domain.places import HUB
from twin.live.observed.table import Event, as_lines
from twin.live.observed.witness import Witness
from twin.live.state.lines import LiveLines
from twin.planning.ledger import CUSTOMER, RETURNED, store
from twin.planning.stock import set_aside
from twin.scenario.inputs.products import SIZES
from twin.simulation.demand import place_order
from twin.simulation.random_demand import RandomOrders

NO_CONTENTS = "it does not say what the pieces are. Give a product, or sizes and a weight."


def has_contents(event: Event) -> bool:
    return any(event[column] for column in ("product", *SIZES))


def catalogue_lines(sim: Witness, events: list[Event], **renamed: str) -> LiveLines:
    """Only products that are the scenario's or in use can be named, so that a line's own product gets its usual id."""
    in_use = {name for items in sim.world.ledger.contents.values() for name in items}
    named = {name: product for name, product in sim.world.products.items() if product.stocked or name in in_use}
    return LiveLines(sim.scenario, as_lines(events, **renamed), named, sim.now)


def order_placed(sim: Witness, event: Event) -> None:
    event.require(sim.config.last_mile, None, "the scenario has no last_mile, so it takes no orders.")
    event.require(event["order"], "order", "this is empty. Name the order.")
    event.require(event["order"] not in sim.world.orders, "order", f'"{event["order"]}" is open already.')
    order = _described(sim, event) if has_contents(event) else _drawn(sim, event)
    place_order(sim, order)


def order_cancelled(sim: Witness, event: Event) -> None:
    """Its pieces stay where they are, as stock."""
    state = sim.world.orders[event.one_of("order", sim.world.orders, "open order")]
    event.require(not state.aboard, "order", "it is aboard a vehicle. Report it as failed, and cancel it once back.")
    for each in (state, sim.world.orders.get(empties_id(state.order.id))):
        if each and not each.aboard:
            sim.move(each.waiting if each.order.pickup else {}, CUSTOMER, RETURNED)
            del sim.world.orders[each.order.id]


def stock_counted(sim: Witness, event: Event) -> None:
    place, product = (
        event.one_of("place", sim.sites, "base", HUB),
        event.one_of("product", sim.world.products, "product"),
    )
    event.require(event["count"] is not None, "count", "this is empty. Give the number of pieces.")
    spoken_for = set_aside(sim, place).get(product, 0)
    event.require(event["count"] >= spoken_for, "count", f"vehicles are on their way to fetch {spoken_for}.")
    counted, had = {product: event["count"]}, {product: sim.world.ledger.at(store(place)).get(product, 0)}
    sim.move(without(counted, had), None, store(place))
    sim.move(without(had, counted), store(place), RETURNED)


def _described(sim: Witness, event: Event) -> Order:
    lines = catalogue_lines(sim, sim.alike(event, "order"), customer="place", placed="time")
    orders = lines.orders()
    refuse(lines.sources.faults)
    sim.world.products |= lines.products
    return orders[event["order"]]


def _drawn(sim: Witness, event: Event) -> Order:
    """A run's own log names its random orders without describing them."""
    for order in RandomOrders(sim.by_chance).on(sim.today):
        if (order.id, order.placed, pieces_in(order.items)) == (event["order"], event.time, event["count"]):
            return order
    raise event.fault(None, NO_CONTENTS)
