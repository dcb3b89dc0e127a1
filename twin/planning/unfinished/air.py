"""The freight of cargo that has not flown, and the ULDs that are built or booked."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

from twin.domain.demand import Shipment, added, without
from twin.domain.places import HUB
from twin.planning.air.lots import reaches
from twin.planning.air.onward import onward_leg
from twin.planning.air.tariffs import LaterFreight, freight_of, service_of, space_of
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.planning.stock import set_aside, stock_forwarder
from twin.planning.unfinished.work import Work, lacking_for_delivery
from twin.planning.world import Flight, OpenShipment
from twin.results.records import AIR


class SpotFreight:
    """A shipment's freight at the mean spot price, averaged over the services that could take it."""

    def __init__(self, known: Known) -> None:
        self.known = known
        self.prices = [(service, LaterFreight(known, service)) for service in known.air.flights]

    def __call__(self, shipment: Shipment) -> float:
        kg, m3 = self.known.kg(shipment.items), self.known.m3(shipment.items)
        prices = [price(kg, m3) for service, price in self.prices if reaches(service, shipment)]
        prices = prices or [price(kg, m3) for _, price in self.prices]  # cargo with no flight is not free for that
        return fmean([price for price in prices if price] or [0.0])


def cargo_and_ulds(known: Known) -> Iterator[Work]:
    spot_freight, flights = SpotFreight(known), known.world.flights
    built: dict[tuple[str, str], list[OpenShipment]] = defaultdict(list)
    to_pay: dict[tuple[str, str], float] = defaultdict(float)
    for name, state in sorted(known.world.shipments.items()):
        shipment, freight = state.shipment, 0.0
        if state.phase == "built" and not flights[state.flight].cancelled:
            built[state.flight, state.uld].append(state)
        elif state.phase in ("booked", "waiting", "built"):
            freight = spot_freight(shipment)
            to_pay[shipment.forwarder, shipment.to] += freight
        cost, kg = freight + onward_leg(known, shipment).cost, known.kg(shipment.items)
        yield Work(AIR, cost, name, kg=kg, forwarder=shipment.forwarder, to=shipment.to)
    for _, flight in sorted(flights.items()):
        if not flight.cancelled:
            yield from _built(known, flight, built) if flight.phase == "closed" else _booked(known, flight, to_pay)


def _built(known: Known, flight: Flight, built: dict[tuple[str, str], list[OpenShipment]]) -> Iterator[Work]:
    """After cut-off, the bill is known."""
    to = service_of(known, flight).to or ""
    for name, uld in sorted(flight.ulds.items()):
        cost = freight_of(known, flight, uld, [state.shipment.items for state in built[flight.id, name]])
        yield Work(AIR, cost, name, flight.id, forwarder=uld.forwarder, to=to)


def _booked(known: Known, flight: Flight, to_pay: dict[tuple[str, str], float]) -> Iterator[Work]:
    """A spot ULD is owed already. It adds what the freight of the cargo in hand does not cover."""
    to = service_of(known, flight).to or ""
    for name, uld in sorted(flight.ulds.items()):
        if uld.kind == "spot":
            owed = space_of(known, flight, uld).unused_cost
            for cargo in ((uld.forwarder, to), (uld.forwarder, "")):
                covered = min(owed, to_pay[cargo])
                owed, to_pay[cargo] = owed - covered, to_pay[cargo] - covered
            yield Work(AIR, owed, name, flight.id, forwarder=uld.forwarder, to=to)


def stock_to_reorder(known: Known) -> Iterator[Work]:
    """What coming reviews will send for. Without it, a linehaul that falls behind would save air freight."""
    bases, world, forwarder = known.config.base_names, known.world, stock_forwarder(known)
    levels = Counter[str]()
    for (place, product), level in known.inputs.levels.items():
        levels[product] += level.up_to if place in (bases or [HUB]) else 0
    needed = added([lacking_for_delivery(known) if known.config.last_mile else {}, levels if bases else {}])
    at_bases = (without(world.ledger.at(store(base)), set_aside(known, base)) for base in bases)
    short = without(needed, added([*at_bases, *(state.shipment.items for state in world.shipments.values())]))
    spot_freight = SpotFreight(known)
    for product in sorted(product for product in short if levels[product]):
        shipment = Shipment(product, forwarder, {product: short[product]}, 0, 0)
        cost = spot_freight(shipment) + onward_leg(known, shipment).cost
        yield Work(AIR, cost, product, kg=known.kg(shipment.items), forwarder=forwarder)
