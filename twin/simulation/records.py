"""The things of the world as rows of the run's tables, whether finished or as they stand at the end."""

from __future__ import annotations

from typing import Any

from twin.domain.demand import pieces_in
from twin.planning.world import Flight, Haul, OpenOrder, OpenShipment, Trip
from twin.results.records import FlightRecord, OrderRecord, ShipmentRecord, TripRecord
from twin.simulation.operation import Operation


def record_order(sim: Operation, state: OpenOrder, arrived: int | None = None) -> None:
    order, failed = state.order, state.late is not None
    split = state.visits > 1 or (state.visits == 1 and arrived is None and not state.is_served)
    row: dict[str, Any] = {
        "status": "delivered" if arrived else "given_up" if state.given_up else "open",
        "placed": order.placed,
        "due": order.due,
        "arrived": arrived,
        "on_time": False if failed else True if arrived else None,
        "in_full": False if split or (failed and not arrived) else True if arrived else None,
        "visits": state.visits,
        "failed_attempts": state.failed_attempts,
        "late_stage": state.late.stage if state.late else "",
        "late_cause": state.late.cause if state.late else "",
        "priority": order.priority,
        "kg": sim.kg(order.items),
        "m3": sim.m3(order.items),
        "kind": "pickup" if order.pickup else "delivery",
    }
    row |= dict(zip(("vehicle", "trip", "stop"), state.last_visit or (), strict=False))
    sim.log.add(OrderRecord(order.id, order.customer.name, pieces_in(order.items), state.delivered, **row))


def record_journey(sim: Operation, journey: Haul | Trip, ended: int | None) -> None:
    vehicle = sim.inputs.vehicles[journey.vehicle]
    hold, items = vehicle.type.hold, journey.items if isinstance(journey, Haul) else journey.loaded
    row: dict[str, Any] = {"planned": journey.planned, "left": journey.left, "ended": ended}
    row |= {"pieces": pieces_in(items), "kg": sim.kg(items), "m3": sim.m3(items)}
    row |= {"km": journey.km, "fuel_l": journey.fuel_l, "energy_kwh": journey.energy_kwh}
    row["co2_kg"] = journey.fuel_l * vehicle.type.co2_kg_per_l + journey.energy_kwh * vehicle.type.co2_kg_per_kwh
    row["depot"] = journey.to if isinstance(journey, Haul) else vehicle.home
    row["volume_percent"] = 100 * row["m3"] / hold.volume_m3
    row["weight_percent"] = 100 * row["kg"] / hold.payload_kg if hold.payload_kg else None
    if isinstance(journey, Haul):
        row |= {"base": journey.base, "stops": 0, "handled": 0, "illegal_legs": 0, "balance": "not checked"}
    else:
        row |= {"base": "", "stops": journey.stop_count, "handled": journey.handled}
        checked = "illegal" if journey.illegal_legs else "legal" if hold.diagram() else "not checked"
        row |= {"illegal_legs": journey.illegal_legs, "balance": checked}
    sim.log.add(TripRecord(journey.id, vehicle.stage, vehicle.name, vehicle.type_name, **row))


def record_flight(sim: Operation, flight: Flight, status: str) -> None:
    times: tuple[Any, Any, Any] = (flight.scheduled, flight.departed, sim.now if status == "landed" else None)
    sim.log.add(FlightRecord(flight.id, flight.service, *times, status))


def record_shipment(sim: Operation, state: OpenShipment, released: int | None = None) -> None:
    shipment = state.shipment
    row: dict[str, Any] = {
        "pieces": pieces_in(shipment.items),
        "kg": sim.kg(shipment.items),
        "m3": sim.m3(shipment.items),
    }
    row |= {"ready": shipment.ready, "released": released, "status": "arrived" if released else state.phase}
    row |= {"uld": state.uld, "rolls": state.rolls, "setback": state.setback, "to": shipment.to}
    sim.log.add(ShipmentRecord(shipment.id, shipment.part_of, shipment.forwarder, shipment.base, **row))
