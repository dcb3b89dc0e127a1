"""Which vehicles can take a trip, and what a trip costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import simpy

from twin.domain.calendar import DAY, HOUR
from twin.domain.equipment import VehicleType
from twin.scenario.inputs.equipment import FleetVehicle
from twin.simulation.clock import Rank
from twin.simulation.operation import Operation
from twin.simulation.world import Journey, JourneyPhase, Standing

PLANNED_AHEAD_S = 4 * HOUR
PLANNED_SHARE_OF_LIMIT = 0.92  # leaves room for slow traffic


@dataclass(frozen=True)
class Duty:
    """An idle vehicle, and what is left of its shift."""

    vehicle: FleetVehicle
    at: str
    shift_start: int
    start: int
    end: int
    driving_s: float
    """The most driving to plan."""
    stretch: float
    """The factor on driving times that allows for breaks."""

    @property
    def name(self) -> str:
        return self.vehicle.name


def standing(sim: Operation, vehicle: str) -> Standing:
    return sim.world.vehicles.setdefault(vehicle, Standing(sim.inputs.vehicles[vehicle].home))


def idle_duties(sim: Operation, stage: str, next_decision: int) -> list[Duty]:
    """The vehicles to plan now. A shift that starts much later is left to a decision of its own, if it has one."""
    busy = {journey.vehicle for journeys in (sim.world.trips, sim.world.hauls) for journey in journeys.values()}
    busy |= _out_of_service(sim) | set(sim.world.guests)
    idle = (each for each in sim.inputs.vehicles.values() if each.stage == stage and each.name not in busy)
    return [
        duty
        for duty in (duty_of(sim, vehicle) for vehicle in idle)
        if duty.start < next_decision and (duty.start - sim.now <= PLANNED_AHEAD_S or duty.end <= next_decision)
    ]


def duty_of(sim: Operation, vehicle: FleetVehicle) -> Duty:
    """The shift that is running, or else the next."""
    end_s = vehicle.shift_end + DAY * (vehicle.shift_end <= vehicle.shift_start)
    days = (sim.today + timedelta(days=ahead) for ahead in (-1, 0, 1))
    day = next(day for day in days if sim.calendar.at(day, end_s) > sim.now)
    start, end = sim.calendar.at(day, vehicle.shift_start), sim.calendar.at(day, end_s)
    state, rules = standing(sim, vehicle.name), sim.config.driving
    driving_s, stretch = math.inf, 1.0
    if vehicle.type.truck:
        driving_s = max(0.0, PLANNED_SHARE_OF_LIMIT * rules.daily_limit - state.driven_s * (state.shift_start == start))
        stretch += rules.break_time / rules.break_after
    return Duty(vehicle, state.at, start, max(start, sim.now), end, driving_s, stretch)


def trip_id(sim: Operation, vehicle: str) -> str:
    return f"{sim.calendar.local(sim.now):%y%m%d-%H%M}-{vehicle}"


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


def cost_per_km(sim: Operation, kind: VehicleType) -> float:
    """For planning: with fuel at half load."""
    return kind.cost_per_km + sim.config.costs.fuel_per_l * (kind.empty_l_per_100km + kind.full_l_per_100km) / 200


def enter(sim: Operation, journey: Journey, phase: JourneyPhase) -> None:
    journey.phase, journey.since = phase, sim.now


def wait(sim: Operation, journey: Journey, until: int) -> simpy.Event:
    return sim.clock.alarm(until, Rank.VEHICLE, journey.id)


def report(sim: Operation, journey: Journey, event: str, **fields: Any) -> None:
    stage = sim.inputs.vehicles[journey.vehicle].stage
    sim.emit(stage, event, **{"subject": journey.id, "vehicle": journey.vehicle, "place": journey.at.name} | fields)


def charge(sim: Operation, journey: Journey, cause: str, cost: float) -> None:
    sim.charge(sim.inputs.vehicles[journey.vehicle].stage, cause, cost, subject=journey.id, vehicle=journey.vehicle)


def _out_of_service(sim: Operation) -> set[str]:
    out: set[str] = set()
    for outage in sim.disruptions("vehicles_out", sim.today):
        named = [each.name for each in sim.inputs.vehicles.values() if outage.fleet in (each.fleet, each.name)]
        out.update([name for name in reversed(named) if name not in out][: outage.count])
    return out
