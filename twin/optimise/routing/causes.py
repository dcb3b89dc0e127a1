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
    for unit, needed, held in (
        ("kg", sum(s.weight_kg for s in required), sum(v.count * _limit(v.capacity_kg) for v in fleet)),
        ("m3", sum(s.volume_m3 for s in required), sum(v.count * _limit(v.volume_m3) for v in fleet)),
        ("m2", sum(s.floor_m2 for s in required), sum(v.count * _limit(v.floor_m2) for v in fleet)),
    ):
        if needed > held * (1 + TOLERANCE):
            return f"The fleet holds {held:,g} of the {needed:,g} {unit} that must be served."
    return None


def _may_serve(vehicle: VehicleType, stop: Stop) -> bool:
    """Driving is left out: a user's matrix may make a detour quicker than the direct road."""
    start_s = max(vehicle.start_s, stop.earliest_s or 0.0)
    return (
        (stop.only_vehicles is None or vehicle.id in stop.only_vehicles)
        and stop.weight_kg <= _limit(vehicle.capacity_kg)
        and stop.volume_m3 <= _limit(vehicle.volume_m3)
        and stop.floor_m2 <= _limit(vehicle.floor_m2)
        and start_s <= _limit(stop.latest_s)
        and start_s + stop.service_s <= _limit(vehicle.end_s)
    )


def _limit(value: float | None) -> float:
    return math.inf if value is None else value + TOLERANCE
