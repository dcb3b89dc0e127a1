"""What is in a booked ULD, and its row in the run's table."""

from __future__ import annotations

from typing import Any

from twin.domain.demand import added, pieces_in
from twin.planning.air.tariffs import service_of, space_of
from twin.planning.world import Flight, OpenShipment, Uld
from twin.results.records import AIR, Moment, UldRecord
from twin.simulation.operation import Operation


def shipments_on(sim: Operation, flight: Flight) -> list[OpenShipment]:
    aboard = (state for state in sim.world.shipments.values() if state.flight == flight.id)
    return sorted(aboard, key=lambda state: state.shipment.id)


def charge_uld(sim: Operation, flight: Flight, uld: Uld, cause: str, cost: float) -> None:
    to = service_of(sim, flight).to or ""
    sim.charge(AIR, cause, cost, subject=uld.id, vehicle=flight.id, forwarder=uld.forwarder, to=to)


def record_uld(sim: Operation, flight: Flight, uld: Uld, status: str, cargo: list[OpenShipment], cost: float) -> None:
    items = added(state.shipment.items for state in cargo)
    row: dict[str, Any] = {"pieces": pieces_in(items), "kg": sim.kg(items), "m3": sim.m3(items), "cost": cost}
    row |= {"pivot_kg": None, "max_kg": None, "volume_m3": None, "to": service_of(sim, flight).to or ""}
    if uld.kind != "loose":
        terms, hold = space_of(sim, flight, uld).uld, sim.inputs.uld_types[uld.uld_type].hold
        row |= {"pivot_kg": terms.pivot_kg, "max_kg": terms.max_kg, "volume_m3": hold.volume_m3}
    sim.log.add(UldRecord(uld.id, flight.id, uld.forwarder, uld.uld_type, uld.kind, status, Moment(sim.now), **row))


def record_booked_ulds(sim: Operation, flight: Flight) -> None:
    """For a flight that has not left when the run ends."""
    aboard = shipments_on(sim, flight)
    for _, uld in sorted(flight.ulds.items()):
        cargo = [state for state in aboard if state.uld == uld.id]
        record_uld(sim, flight, uld, "built" if cargo else "booked", cargo, 0.0)
