"""A shipment on the ground: from its booking to the forwarder, and from landing to its base."""

from __future__ import annotations

from random import Random

from twin.domain.calendar import DAY
from twin.domain.demand import Shipment, pieces_in
from twin.planning.air.onward import Leg, onward_leg
from twin.planning.ledger import CUSTOMS, DELIVERED, SHIPPER, Holder
from twin.planning.stock import destinations
from twin.planning.world import BookingSeen, OpenShipment, Setback
from twin.results.records import AIR, LINEHAUL
from twin.simulation.clock import Process, Rank
from twin.simulation.draws import gamma
from twin.simulation.operation import Operation
from twin.simulation.records import record_shipment

BASE_CLOSED = "base_closed"
"""As a setback, it also says that the shipment is cleared and waits only for its base."""


def book_shipment(sim: Operation, shipment: Shipment) -> None:
    state = sim.world.shipments[shipment.id] = OpenShipment(shipment, "booked", sim.now)
    sim.move(shipment.items, None, SHIPPER)
    if sim.config.air:
        kg, m3 = sim.kg(shipment.items), sim.m3(shipment.items)
        sim.world.bookings.append(BookingSeen(shipment.forwarder, sim.now, shipment.ready, kg, m3, shipment.to))
    report(sim, shipment, "shipment_booked")
    sim.begin(hand_over(sim, state))


def hand_over(sim: Operation, state: OpenShipment) -> Process:
    """The phase `booked`. With no air stage, the shipment goes straight to the place that ordered it."""
    shipment, air = state.shipment, sim.config.air

    def lateness_s(stream: Random) -> float:
        return gamma(stream, air.late_by, 1) if air and stream.random() < air.late_rate else 0

    promised = max(shipment.ready, state.since)
    if not air:
        yield from _deliver(sim, state, SHIPPER, promised, Leg())
        return
    yield sim.clock.alarm(sim.draws.end(promised, sim.now, lateness_s, "late", shipment.id), Rank.SHIPMENT, shipment.id)
    state.phase, state.since, state.setback = "waiting", sim.now, "late_cargo" if sim.now > promised else ""
    sim.move(shipment.items, SHIPPER, Holder("forwarder", shipment.forwarder))
    report(sim, shipment, "shipment_ready", cause=state.setback)


def clear_customs(sim: Operation, state: OpenShipment) -> Process:
    """The phase `customs`, which includes breaking the ULD down and the way to the base."""
    air, entity = sim.air, state.shipment.part_of or state.shipment.id
    leg = onward_leg(sim, state.shipment)
    since = state.since + leg.seconds
    end = sim.draws.end(since, sim.now, lambda s: gamma(s, air.customs, air.customs_spread), "customs", entity)
    yield from _deliver(sim, state, CUSTOMS, sim.now if state.setback == BASE_CLOSED else end, leg)


def charge_shipment(sim: Operation, shipment: Shipment, cause: str, cost: float) -> None:
    sim.charge(AIR, cause, cost, subject=shipment.id, forwarder=shipment.forwarder, to=shipment.to)


def report(sim: Operation, shipment: Shipment, event: str, **fields: str) -> None:
    size = {"pieces": pieces_in(shipment.items), "kg": sim.kg(shipment.items)}
    whose = {"order": shipment.order, "forwarder": shipment.forwarder, "to": shipment.to}
    sim.emit(sim.config.stages[0], event, subject=shipment.id, **whose, **size, **fields)


def _deliver(sim: Operation, state: OpenShipment, source: Holder, when: int, leg: Leg) -> Process:
    shipment = state.shipment
    yield sim.clock.alarm(when, Rank.SHIPMENT, shipment.id)
    if source == CUSTOMS and sim.now - state.since - leg.seconds > 2 * sim.air.customs:
        state.setback = state.setback or "customs"
    while sim.is_closed(shipment.base):
        state.setback = BASE_CLOSED
        yield sim.clock.alarm(sim.calendar.at(sim.today, DAY), Rank.SHIPMENT, shipment.id)
    for holder, items in destinations(sim, shipment).items():
        sim.move(items, source, holder)
        if state.setback and holder != DELIVERED:
            stage = LINEHAUL if state.setback == BASE_CLOSED else AIR
            sim.world.shortfalls |= dict.fromkeys(items, (sim.now, Setback(stage, state.setback)))
    charge_shipment(sim, shipment, "onward_transport", leg.cost)
    report(sim, shipment, "shipment_arrived", place=shipment.base)
    record_shipment(sim, sim.world.shipments.pop(shipment.id), sim.now)
