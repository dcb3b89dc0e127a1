"""Which vehicles can take a trip, and when."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import timedelta

from twin.domain.calendar import DAY, HOUR
from twin.domain.equipment import VehicleType
from twin.planning.known import Known
from twin.planning.world import Standing
from twin.scenario.inputs.equipment import FleetVehicle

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


def standing(known: Known, vehicle: str) -> Standing:
    return known.world.vehicles.setdefault(vehicle, Standing(known.inputs.vehicles[vehicle].home))


def idle_duties(known: Known, stage: str, next_decision: int) -> list[Duty]:
    """The vehicles to plan now. A shift that starts much later is left to a decision of its own, if it has one."""
    busy = {journey.vehicle for journeys in (known.world.trips, known.world.hauls) for journey in journeys.values()}
    busy |= _out_of_service(known) | set(known.world.guests)
    idle = (each for each in known.inputs.vehicles.values() if each.stage == stage and each.name not in busy)
    return [
        duty
        for duty in (duty_of(known, vehicle) for vehicle in idle)
        if duty.start < next_decision and (duty.start - known.now <= PLANNED_AHEAD_S or duty.end <= next_decision)
    ]


def duty_of(known: Known, vehicle: FleetVehicle) -> Duty:
    """The shift that is running, or else the next."""
    end_s = vehicle.shift_end + DAY * (vehicle.shift_end <= vehicle.shift_start)
    days = (known.today + timedelta(days=ahead) for ahead in (-1, 0, 1))
    day = next(day for day in days if known.calendar.at(day, end_s) > known.now)
    start, end = known.calendar.at(day, vehicle.shift_start), known.calendar.at(day, end_s)
    state, rules = standing(known, vehicle.name), known.config.driving
    driving_s, stretch = math.inf, 1.0
    if vehicle.type.truck:
        driving_s = max(0.0, PLANNED_SHARE_OF_LIMIT * rules.daily_limit - state.driven_s * (state.shift_start == start))
        stretch += rules.break_time / rules.break_after
    return Duty(vehicle, state.at, start, max(start, known.now), end, driving_s, stretch)


def trip_id(known: Known, vehicle: str) -> str:
    return f"{known.calendar.local(known.now):%y%m%d-%H%M}-{vehicle}"


def cost_per_km(known: Known, kind: VehicleType) -> float:
    """For planning: with fuel at half load."""
    return kind.cost_per_km + known.config.costs.fuel_per_l * (kind.empty_l_per_100km + kind.full_l_per_100km) / 200


def _out_of_service(known: Known) -> set[str]:
    out: set[str] = set()
    for outage in known.disruptions("vehicles_out", known.today):
        named = [each.name for each in known.inputs.vehicles.values() if outage.fleet in (each.fleet, each.name)]
        out.update([name for name in reversed(named) if name not in out][: outage.count])
    return out
