"""One drive, with its breaks and its breakdown."""

from __future__ import annotations

import math

from twin.domain.errors import InputError
from twin.domain.places import Place
from twin.planning.clock import BREAKDOWN
from twin.planning.duties import clock_of, round_of, standing
from twin.planning.world import Journey, Trip
from twin.simulation import fleet
from twin.simulation.chance import drawn
from twin.simulation.clock import Process
from twin.simulation.operation import Operation


def set_off(sim: Operation, journey: Journey) -> None:
    fleet.enter(sim, journey, "driving")
    if journey.left is None:
        journey.left = sim.now
        clock_of(sim, journey).count_departure(standing(sim, journey.vehicle), sim.now)
    fleet.report(sim, journey, "departed")


def drive(sim: Operation, journey: Journey, to: Place, cargo_kg: float) -> Process:
    """Go on with the drive that began at `journey.since`. The world changes only when it ends."""
    kind, driver = sim.inputs.vehicles[journey.vehicle].type, standing(sim, journey.vehicle)
    stops_after = max(0, len(journey.stops) - 1) if isinstance(journey, Trip) else 0
    way = drawn(
        sim,
        sim.draws,
        round_of(sim, journey),
        lambda clock: clock.drive(driver, journey.at, to, journey.since, stops_after),
        lambda way: journey.since + way.length_s + journey.delay_s >= sim.now,
    )
    if way.km == math.inf:
        remedy = "Check the roads, or give that stop to another vehicle."
        raise InputError(f'{journey.vehicle} has no way from "{journey.at.name}" to "{to.name}". {remedy}')
    halted_s = 0
    for halt in way.halts:
        for event, length_s in zip(halt.events, (0, halt.length_s), strict=True):
            halted_s += length_s
            if (moment := journey.since + halt.after_driving_s + halted_s) >= sim.now:
                yield fleet.wait(sim, journey, moment)
                fleet.report(sim, journey, event, place="")
                journey.setback = "breakdown" if halt.events == BREAKDOWN else journey.setback
    yield fleet.wait(sim, journey, journey.since + way.length_s + journey.delay_s)
    clock_of(sim, journey).count_drive(driver, way)
    journey.at, journey.delay_s = to, 0
    journey.km += way.km
    journey.fuel_l += kind.fuel_l(way.km, cargo_kg)
    journey.energy_kwh += kind._energy_kwh(way.km, cargo_kg)
    fleet.report(sim, journey, "arrived", km=way.km, kg=cargo_kg)
