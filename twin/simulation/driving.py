"""One drive, with its breaks and its breakdown."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

from twin.domain.places import Place
from twin.planning.duties import standing
from twin.planning.world import Journey
from twin.simulation import fleet
from twin.simulation.clock import Process
from twin.simulation.draws import MOST_REDRAWS, gamma
from twin.simulation.operation import Operation

REPAIR_SPREAD = 0.5
BREAK, BREAKDOWN = ("break_started", "break_ended"), ("breakdown", "repaired")


class Halt(NamedTuple):
    after_driving_s: int
    length_s: int
    events: tuple[str, str]


class Drive(NamedTuple):
    driving_s: int
    halts: list[Halt]

    @property
    def length_s(self) -> int:
        return self.driving_s + sum(halt.length_s for halt in self.halts)


def set_off(sim: Operation, journey: Journey) -> None:
    fleet.enter(sim, journey, "driving")
    journey.left = sim.now if journey.left is None else journey.left
    fleet.report(sim, journey, "departed")


def drive(sim: Operation, journey: Journey, to: Place, cargo_kg: float) -> Process:
    """Go on with the drive that began at `journey.since`. The world changes only when it ends."""
    vehicle = sim.inputs.vehicles[journey.vehicle]
    km, mean_speed_s = sim.roads_for(vehicle).leg(journey.at, to)
    way = _drawn(sim, journey, to, km, mean_speed_s)
    halted_s = 0
    for halt in way.halts:
        for event, length_s in zip(halt.events, (0, halt.length_s), strict=True):
            halted_s += length_s
            if (moment := journey.since + halt.after_driving_s + halted_s) >= sim.now:
                yield fleet.wait(sim, journey, moment)
                fleet.report(sim, journey, event, place="")
                journey.setback = "breakdown" if halt.events == BREAKDOWN else journey.setback
    yield fleet.wait(sim, journey, journey.since + way.length_s + journey.delay_s)
    _count_driving(sim, journey, way)
    journey.at, journey.delay_s = to, 0
    journey.km += km
    journey.fuel_l += vehicle.type.fuel_l(km, cargo_kg)
    fleet.report(sim, journey, "arrived", km=km, kg=cargo_kg)


def _drawn(sim: Operation, journey: Journey, to: Place, km: float, mean_speed_s: float) -> Drive:
    """The way to a customer is as slow for any vehicle that day, so that variants with other routes meet it too."""
    whose = (journey.id, journey.at.name) if to.name in sim.sites else (sim.calendar.day_of(journey.since),)
    for attempt in range(MOST_REDRAWS):
        way = _draw(sim, journey, km, mean_speed_s, sim.draws.stream("drive", to.name, *whose, attempt))
        if journey.since + way.length_s + journey.delay_s >= sim.now:
            break
    return way


def _draw(sim: Operation, journey: Journey, km: float, mean_speed_s: float, stream: Random) -> Drive:
    vehicle, rules = sim.inputs.vehicles[journey.vehicle], sim.config.driving
    network, roads = sim.roads[vehicle.stage], sim.road_settings(vehicle.stage)
    luck, where = stream.random(), stream.random()
    driving_s = round(network.drive_s(journey.since, gamma(stream, mean_speed_s, roads.spread)))
    halts = []
    if luck < -math.expm1(-roads.breakdowns_per_1000_km * km / 1000):
        halts.append(Halt(round(where * driving_s), round(gamma(stream, roads.repair_time, REPAIR_SPREAD)), BREAKDOWN))
    if vehicle.type.truck:
        first = max(0, rules.break_after - standing(sim, vehicle.name).driven_since_break_s)
        halts += [Halt(after_s, rules.break_time, BREAK) for after_s in range(first, driving_s, rules.break_after)]
    return Drive(driving_s, sorted(halts))


def _count_driving(sim: Operation, journey: Journey, way: Drive) -> None:
    state = standing(sim, journey.vehicle)
    breaks = [halt.after_driving_s for halt in way.halts if halt.events == BREAK]
    state.driven_s += way.driving_s
    state.driven_since_break_s = way.driving_s - breaks[-1] if breaks else state.driven_since_break_s + way.driving_s
