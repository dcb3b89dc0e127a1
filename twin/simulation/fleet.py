"""What every journey does: begin, change phase, wait, report, and be paid for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import simpy

from twin.planning.duties import Duty, clock_of, standing, trip_id
from twin.planning.world import Journey, JourneyPhase
from twin.simulation.clock import Rank
from twin.simulation.operation import Operation


def engage(sim: Operation, duty: Duty, turn: int = 1) -> dict[str, Any]:
    """Put a vehicle to work, and give the fields that every new journey has."""
    sim.world.vehicles[duty.name] = replace(duty.driver)
    times = {"planned": sim.now, "since": sim.now, "shift_end": duty.end}
    return {"id": trip_id(sim, duty.name, turn), "vehicle": duty.name, "at": sim.place(duty.at), **times}


def release(sim: Operation, journey: Journey) -> None:
    """End a journey, and book its running costs."""
    state, paid_s = standing(sim, journey.vehicle), sim.now - (journey.left or sim.now)
    state.at, state.free_since = journey.at.name, sim.now if journey.left else state.free_since
    report(sim, journey, "trip_ended", km=journey.km)
    for cause, cost in clock_of(sim, journey).costs(paid_s, journey.km, journey.fuel_l, journey.energy_kwh).items():
        charge(sim, journey, cause, cost)


def enter(sim: Operation, journey: Journey, phase: JourneyPhase) -> None:
    journey.phase, journey.since, journey.turn = phase, sim.now, journey.turn * (phase == "working")


def wait(sim: Operation, journey: Journey, until: int) -> simpy.Event:
    return sim.clock.alarm(until, Rank.VEHICLE, journey.id)


def report(sim: Operation, journey: Journey, event: str, **fields: Any) -> None:
    stage = sim.inputs.vehicles[journey.vehicle].stage
    sim.emit(stage, event, **{"subject": journey.id, "vehicle": journey.vehicle, "place": journey.at.name} | fields)


def charge(sim: Operation, journey: Journey, cause: str, cost: float) -> None:
    sim.charge(sim.inputs.vehicles[journey.vehicle].stage, cause, cost, subject=journey.id, vehicle=journey.vehicle)
