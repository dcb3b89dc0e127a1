"""What is owed and on its way, and what the daily review orders."""

from __future__ import annotations

from collections import Counter, defaultdict

from twin.domain.demand import Items, Shipment, added
from twin.domain.places import HUB
from twin.planning.depots import supplying_depot
from twin.planning.known import Known
from twin.planning.ledger import DELIVERED, Holder, store
from twin.scenario.schema.linehaul import Stock


def stock_forwarder(known: Known) -> str:
    """Who flies what the operation itself sends for."""
    if not known.config.air:
        return ""
    return (known.config.stock and known.config.stock.forwarder) or known.air.forwarders[0].name


def destinations(known: Known, shipment: Shipment) -> dict[Holder, Items]:
    """Cargo that nobody in the scenario could call for is handed to its consignee."""
    place = shipment.base or next(iter(known.config.base_names), HUB)
    everything = shipment.order or (shipment.base and not known.config.last_mile)
    split: dict[Holder, Items] = defaultdict(dict)
    for product, count in sorted(shipment.items.items()):
        wanted = known.config.hub and (everything or known.world.products[product].stocked)
        split[store(place) if wanted else DELIVERED][product] = count
    return split


def orders_up_to_levels(known: Known, stock: Stock) -> list[Shipment]:
    """For the bases, or for the depots if there are none."""
    positions = {place: _position(known, place) for place in known.config.base_names or known.config.depot_names}
    ready, forwarder = known.now + stock.lead_time, stock_forwarder(known)
    return [
        Shipment(f"{known.today:%y%m%d} {place} {product}", forwarder, {product: short}, known.now, ready, place)
        for (place, product), level in sorted(known.inputs.levels.items())
        if place in positions and level.up_to and (short := level.up_to - positions[place][product]) > 0
    ]


def backlog(known: Known, depot: str | None = None) -> Items:
    """What deliveries wait for, whether or not their depot has it: those of one depot, or all."""
    owed = (state for state in known.world.orders.values() if not (state.given_up or state.order.pickup))
    return added(state.waiting for state in owed if not depot or supplying_depot(known, state.order) == depot)


def set_aside(known: Known, base: str) -> Items:
    """What still lies at a base for vehicles that are on their way to it."""
    return added(haul.items for haul in known.world.hauls.values() if haul.task == "fetch" and haul.base == base)


def _position(known: Known, place: str) -> Counter[str]:
    """Stock and what is on its way, less what is spoken for."""
    position = Counter(known.world.ledger.at(store(place)))
    for state in known.world.shipments.values():
        position.update(destinations(known, state.shipment).get(store(place), {}))
    position.subtract(set_aside(known, place) if place in known.config.base_names else backlog(known, place))
    return position
