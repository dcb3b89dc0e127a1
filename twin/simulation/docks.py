"""A vehicle's turn at a site: first a dock, then a crew, each in the order of arrival."""

from __future__ import annotations

from typing import Any, NamedTuple

import simpy

from twin.domain.calendar import HOUR
from twin.planning.duties import clock_of, round_of
from twin.planning.world import Journey
from twin.simulation import fleet
from twin.simulation.chance import drawn
from twin.simulation.clock import Process
from twin.simulation.operation import Operation

LONG_QUEUE_S = HOUR


class Docks(NamedTuple):
    docks: simpy.PriorityResource
    crews: simpy.PriorityResource


def take_turn(sim: Operation, journey: Journey, pieces: int, stays: bool = False) -> Process:
    """Go on from the phase `queued`, `docked` or `working` until the crew has finished."""
    docks, crews = _docks_at(sim, journey.at.name)
    with docks.request(priority=_turn(journey)) as dock:
        yield dock
        if journey.phase == "queued":
            if sim.now - journey.since > LONG_QUEUE_S:
                journey.setback = "dock_queue"
            journey.phase = "docked"  # `since` stays, and with it the place in the queue
        with crews.request(priority=_turn(journey)) as crew:
            yield crew
            yield from _work(sim, journey, pieces, stays)


def _work(sim: Operation, journey: Journey, pieces: int, stays: bool) -> Process:
    if journey.phase == "docked":
        fleet.enter(sim, journey, "working")
        fleet.report(sim, journey, "work_started", pieces=pieces)
    end = drawn(
        sim,
        sim.draws,
        round_of(sim, journey),
        lambda clock: journey.since + clock.dock_s(journey.at.name, pieces, journey.left is None, stays),
        lambda end: end >= sim.now,
    )
    yield fleet.wait(sim, journey, end)
    fleet.report(sim, journey, "work_ended", pieces=pieces)
    fleet.charge(sim, journey, "dock_labour", clock_of(sim, journey).crew_cost(sim.now - journey.since))


def _turn(journey: Journey) -> Any:
    return journey.since, journey.turn, journey.id


def _docks_at(sim: Operation, name: str) -> Docks:
    if name not in sim.docks:
        site = sim.sites[name]
        sim.docks[name] = Docks(*(simpy.PriorityResource(sim.clock, count) for count in (site.docks, site.crews)))
    docks: Docks = sim.docks[name]
    return docks
