"""Which vehicles can take a trip, and what a trip costs."""

from __future__ import annotations

from typing import Any

import simpy

from twin.domain.calendar import HOUR
from twin.planning.duties import (
    Duty,
    standing,
    trip_id,
)
from twin.planning.world import Journey, JourneyPhase
from twin.simulation.clock import Rank
from twin.simulation.operation import Operation


def engage(sim: Operation, duty: Duty) -> dict[str, Any]:
    """Put a vehicle to work, and give the fields that every new journey has."""
    state = standing(sim, duty.name)
    if state.shift_start != duty.shift_start:
        state.shift_start, state.driven_s, state.driven_since_break_s = duty.shift_start, 0, 0
    elif sim.now - state.free_since >= sim.config.driving.break_time:
        state.driven_since_break_s = 0
    times = {"planned": sim.now, "since": sim.now, "shift_end": duty.end}
    return {"id": trip_id(sim, duty.name), "vehicle": duty.name, "at": sim.place(duty.at), **times}


def release(sim: Operation, journey: Journey) -> None:
    """End a journey, and book its running costs."""
    kind, state = sim.inputs.vehicles[journey.vehicle].type, standing(sim, journey.vehicle)
    state.at, state.free_since = journey.at.name, sim.now
    report(sim, journey, "trip_ended", km=journey.km)
    charge(sim, journey, "drivers", kind.cost_per_hour * (sim.now - (journey.left or sim.now)) / HOUR)
    charge(sim, journey, "distance", kind.cost_per_km * journey.km)
    charge(sim, journey, "fuel", sim.config.costs.fuel_per_l * journey.fuel_l)


def enter(sim: Operation, journey: Journey, phase: JourneyPhase) -> None:
    journey.phase, journey.since = phase, sim.now


def wait(sim: Operation, journey: Journey, until: int) -> simpy.Event:
    return sim.clock.alarm(until, Rank.VEHICLE, journey.id)


def report(sim: Operation, journey: Journey, event: str, **fields: Any) -> None:
    stage = sim.inputs.vehicles[journey.vehicle].stage
    sim.emit(stage, event, **{"subject": journey.id, "vehicle": journey.vehicle, "place": journey.at.name} | fields)


def charge(sim: Operation, journey: Journey, cause: str, cost: float) -> None:
    sim.charge(sim.inputs.vehicles[journey.vehicle].stage, cause, cost, subject=journey.id, vehicle=journey.vehicle)
