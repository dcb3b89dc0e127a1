"""Which vehicles can take a trip, when, and within which limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from twin.domain.calendar import DAY, HOUR
from twin.domain.equipment import VehicleType
from twin.planning.clock import Timetable, TripClock
from twin.planning.known import Known
from twin.planning.times import Round, Seen
from twin.planning.world import Journey, Standing, Trip
from twin.scenario.inputs.fleet import FleetVehicle

PLANNED_AHEAD_S = 4 * HOUR
LEAST_WORTH_GOING_ON_S = HOUR
"""A driver with less than this left of the day's hours takes the daily rest first."""


@dataclass(frozen=True)
class Duty:
    """An idle vehicle, and what is left of its shift."""

    vehicle: FleetVehicle
    shift_start: int
    start: int
    end: int
    driver: Standing

    @property
    def name(self) -> str:
        return self.vehicle.name

    @property
    def at(self) -> str:
        return self.driver.at


def standing(known: Known, vehicle: str) -> Standing:
    return known.world.vehicles.setdefault(vehicle, Standing(known.inputs.vehicles[vehicle].home))


def round_of(known: Known, journey: Journey) -> Round:
    vehicle = known.inputs.vehicles[journey.vehicle]
    if isinstance(journey, Trip):
        return Round(journey.id, vehicle, journey.stop_count, Seen(journey.seen_gaps, journey.seen_s, journey.usual_s))
    return Round(journey.id, vehicle, 0)


def clock_of(known: Known, journey: Journey) -> TripClock:
    """At mean times."""
    return TripClock(known, round_of(known, journey))


def idle_duties(known: Known, stage: str, next_decision: int) -> list[Duty]:
    """The vehicles to plan now. A shift that starts much later is left to a decision of its own, if it has one."""
    return [
        duty
        for duty in (duty_of(known, vehicle) for vehicle in idle_vehicles(known, stage))
        if duty.start < min(duty.end, next_decision)
        and (duty.start - known.now <= PLANNED_AHEAD_S or duty.end <= next_decision)
    ]


def idle_vehicles(known: Known, stage: str) -> list[FleetVehicle]:
    busy = {journey.vehicle for journeys in (known.world.trips, known.world.hauls) for journey in journeys.values()}
    busy |= out_of_service(known) | set(known.world.guests)
    return [each for each in known.inputs.vehicles.values() if each.stage == stage and each.name not in busy]


def duty_of(known: Known, vehicle: FleetVehicle) -> Duty:
    """The shift that is running, or else the next. It starts later for a driver who must rest."""
    end_s = vehicle.shift_end + DAY * (vehicle.shift_end <= vehicle.shift_start)
    days = (known.today + timedelta(days=ahead) for ahead in (-1, 0, 1))
    day = next(day for day in days if known.calendar.at(day, end_s) > known.now)
    shift_start, end = known.calendar.at(day, vehicle.shift_start), known.calendar.at(day, end_s)
    driver, start, rules = replace(standing(known, vehicle.name)), max(shift_start, known.now), known.config.driving
    if driver.shift_start != shift_start:
        driver.shift_start, driver.km = shift_start, 0.0
    if vehicle.type.truck and driver.duty_start and (rested := driver.free_since + rules.daily_rest) > start:
        left_s = min(rules.daily_limit - driver.driven_s, driver.duty_start + DAY - rules.daily_rest - start)
        if left_s < LEAST_WORTH_GOING_ON_S or rested - start < LEAST_WORTH_GOING_ON_S:
            start = rested
    return Duty(vehicle, shift_start, start, end, driver)


def broken_limits(known: Known, duty: Duty, table: Timetable) -> Iterator[str]:
    """Of the shift, the law and the battery, as the causes for which an order would wait."""
    kind, driver, rules = duty.vehicle.type, table.driver, known.config.driving
    if not table.has_way:
        yield "no_way"
        return
    if driver.km > (kind.range_km or math.inf):
        yield "out_of_range"
    if table.back > duty.end:
        yield "too_far"
    if kind.truck and (driver.driven_s > rules.daily_limit or table.back > driver.duty_start + DAY - rules.daily_rest):
        yield "drivers_hours"


def trip_id(known: Known, vehicle: str, turn: int = 1) -> str:
    """A vehicle's second trip in a wave ends in .2."""
    return f"{known.calendar.local(known.now):%y%m%d-%H%M}-{vehicle}" + f".{turn}" * (turn > 1)


def cost_per_km(known: Known, kind: VehicleType) -> float:
    """For a search: with fuel or electricity at half load."""
    prices, half_kg = known.config.costs, (kind.hold.payload_kg or 0) / 2
    energy = prices.fuel_per_l * kind.fuel_l(1, half_kg) + prices.electricity_per_kwh * kind._energy_kwh(1, half_kg)
    return kind.cost_per_km + energy


def out_of_service(known: Known) -> set[str]:
    out: set[str] = set()
    for outage in known.disruptions("vehicles_out", known.today):
        fleet = known.inputs.vehicles.values()
        named = [each.name for each in fleet if outage.fleet in (each.fleet, each.name, each.alias)]
        out.update([name for name in reversed(named) if name not in out][: outage.count])
    return out
