"""Proofs that the stops which must be served cannot all be."""

from __future__ import annotations

import math

from twin.optimise.routing.check import TOLERANCE
from twin.optimise.routing.problem import Problem, Stop, VehicleType


def why_infeasible(problem: Problem) -> str | None:
    required = [stop for stop in problem.stops if stop.prize is None]
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count]
    for stop in required:
        if not any(_may_serve(vehicle, stop) for vehicle in fleet):
            return f'Stop "{stop.id}" must be served, but no vehicle may carry it within its time window.'
    for unit, lots, limits in (
        ("kg", [(s.weight_kg, s.pickup_kg) for s in required], [v.capacity_kg for v in fleet]),
        ("m3", [(s.volume_m3, s.pickup_m3) for s in required], [v.volume_m3 for v in fleet]),
        ("m2", [(s.floor_m2, s.pickup_m2) for s in required], [v.floor_m2 for v in fleet]),
        ("stops", [(1.0, 0.0)] * len(required), [v.max_stops for v in fleet]),
    ):
        needed = max(sum(off for off, _ in lots), sum(on for _, on in lots))
        held = sum(v.count * v.trips * _limit(limit) for v, limit in zip(fleet, limits, strict=True))
        if needed > held * (1 + TOLERANCE):
            return f"The fleet holds {held:,g} of the {needed:,g} {unit} that must be served."
    return None


def _may_serve(vehicle: VehicleType, stop: Stop) -> bool:
    """Driving is left out: a user's matrix may make a detour quicker than the direct road."""
    starts_s = [max(vehicle.start_s, first_s) for first_s, last_s in stop.openings if vehicle.start_s <= _limit(last_s)]
    return (
        (stop.only_vehicles is None or vehicle.id in stop.only_vehicles)
        and max(stop.weight_kg, stop.pickup_kg) <= _limit(vehicle.capacity_kg)
        and max(stop.volume_m3, stop.pickup_m3) <= _limit(vehicle.volume_m3)
        and max(stop.floor_m2, stop.pickup_m2) <= _limit(vehicle.floor_m2)
        and any(start_s + stop.service_s <= _limit(vehicle.end_s) for start_s in starts_s)
    )


def _limit(value: float | None) -> float:
    return math.inf if value is None else value + TOLERANCE
