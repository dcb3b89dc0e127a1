"""Cut-off: each forwarder's cargo goes into ULDs, flies loose, or rolls."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from twin.domain.demand import Items, added, pieces_in, without
from twin.planning.air.cut_off import plan_cut_off
from twin.planning.air.lots import Lot
from twin.planning.air.tariffs import service_of
from twin.planning.world import Flight, OpenShipment, Uld
from twin.results.records import AIR
from twin.simulation.air.release import book_uld
from twin.simulation.decisions import decider
from twin.simulation.operation import Operation
from twin.simulation.shipments import charge_shipment, report


def close_flight(sim: Operation, flight: Flight) -> None:
    flight.phase = "closed"
    if flight.cancelled:
        return
    sim.emit(AIR, "cut_off", subject=flight.id)
    _book_extra_ulds(sim, flight)
    loose = service_of(sim, flight).loose
    loose_room_kg = loose.capacity_kg if loose else 0.0
    for forwarder in sim.draws.shuffled((each.name for each in sim.air.forwarders), "turns", flight.id):
        loose_room_kg -= _fill(sim, flight, forwarder, loose_room_kg)


def roll(sim: Operation, flight: Flight, state: OpenShipment, cause: str) -> None:
    state.phase, state.since, state.flight, state.uld = "waiting", sim.now, "", ""
    state.rolls, state.setback = state.rolls + 1, state.setback if state.rolls and cause == "rolled" else cause
    report(sim, state.shipment, "shipment_rolled", vehicle=flight.id, cause=cause)
    charge_shipment(sim, state.shipment, "rolling", sim.config.costs.roll_per_kg * sim.kg(state.shipment.items))


def _book_extra_ulds(sim: Operation, flight: Flight) -> None:
    for extra in sim.disruptions("extra_uld", sim.calendar.day_of(flight.scheduled)):
        if extra.uld and extra.flight in (None, flight.service) and (flight.service, extra.uld) in sim.inputs.tariffs:
            forwarder, price = extra.forwarder or sim.air.forwarders[0].name, service_of(sim, flight).spot_price
            for _ in range(extra.count or 1):
                name = f"{flight.id}-{extra.uld}-extra-{len(flight.ulds) + 1}"
                book_uld(sim, flight, Uld(name, extra.uld, forwarder, "spot", price))


def _fill(sim: Operation, flight: Flight, forwarder: str, loose_room_kg: float) -> float:
    """Returns the chargeable weight that goes loose."""
    cargo, filled, loose_lots, loose_kg, loads = plan_cut_off(sim, flight, forwarder, loose_room_kg, decider(sim, AIR))
    for load in loads:
        sim.log.open_load(load)
        sim.log.close_load(load.id)
    if loose_lots:
        name = f"{flight.id}-loose-{forwarder}"
        flight.ulds[name], filled[name] = Uld(name, "", forwarder, "loose"), loose_lots
    for uld, its_lots in sorted(filled.items()):
        _put_in(sim, flight, uld, its_lots)
    for state in (state for state in cargo if state.phase == "waiting"):
        roll(sim, flight, state, "rolled")
    return loose_kg


def _put_in(sim: Operation, flight: Flight, uld: str, lots: list[Lot]) -> None:
    by_shipment: dict[str, list[Items]] = defaultdict(list)
    for lot in lots:
        by_shipment[lot.state.shipment.id].append(lot.items)
    for name, parts in sorted(by_shipment.items()):
        state = _split_off(sim, sim.world.shipments[name], added(parts))
        state.phase, state.since, state.flight, state.uld = "built", sim.now, flight.id, uld
    items = added(lot.items for lot in lots)
    sim.emit(AIR, "uld_built", subject=uld, vehicle=flight.id, pieces=pieces_in(items), kg=sim.kg(items))


def _split_off(sim: Operation, state: OpenShipment, items: Items) -> OpenShipment:
    """Those items as a shipment of their own; the rest keep the shipment's id."""
    whole = state.shipment
    if not (rest := without(whole.items, items)):
        return state
    state.parts += 1
    part = replace(whole, id=f"{whole.id} part {state.parts}", items=items, part_of=whole.part_of or whole.id)
    state.shipment = replace(whole, items=rest)
    sim.world.shipments[part.id] = replace(state, shipment=part, parts=0)
    report(sim, part, "shipment_split")
    return sim.world.shipments[part.id]
