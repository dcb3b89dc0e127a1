"""A vehicle's turn at a site: first a dock, then a crew, each in the order of arrival."""

from __future__ import annotations

from typing import Any, NamedTuple

import simpy

from twin.domain.calendar import HOUR
from twin.planning.clock import work_s
from twin.planning.world import Journey
from twin.simulation import fleet
from twin.simulation.clock import Process
from twin.simulation.draws import gamma
from twin.simulation.operation import Operation

LONG_QUEUE_S = HOUR


class Docks(NamedTuple):
    docks: simpy.PriorityResource
    crews: simpy.PriorityResource


def take_turn(sim: Operation, journey: Journey, pieces: int) -> Process:
    """Go on from the phase `queued`, `docked` or `working` until the crew has finished."""
    docks, crews = _docks_at(sim, journey.at.name)
    with docks.request(priority=_turn(journey)) as dock:
        yield dock
        if journey.phase == "queued":
            if sim.now - journey.since > LONG_QUEUE_S:
                journey.setback = "dock_queue"
            fleet.enter(sim, journey, "docked")
        with crews.request(priority=_turn(journey)) as crew:
            yield crew
            yield from _work(sim, journey, pieces)


def _work(sim: Operation, journey: Journey, pieces: int) -> Process:
    if journey.phase == "docked":
        fleet.enter(sim, journey, "working")
        fleet.report(sim, journey, "work_started", pieces=pieces)
    site, entity = sim.sites[journey.at.name], (journey.id, journey.at.name, journey.left is None)
    mean_s = work_s(site, pieces)
    end = sim.draws.end(journey.since, sim.now, lambda stream: gamma(stream, mean_s, site.spread), "dock", *entity)
    yield fleet.wait(sim, journey, end)
    fleet.report(sim, journey, "work_ended", pieces=pieces)
    fleet.charge(sim, journey, "dock_labour", sim.config.costs.labour_per_hour * (sim.now - journey.since) / HOUR)


def _turn(journey: Journey) -> Any:
    return journey.since, journey.id


def _docks_at(sim: Operation, name: str) -> Docks:
    if name not in sim.docks:
        site = sim.sites[name]
        sim.docks[name] = Docks(*(simpy.PriorityResource(sim.clock, count) for count in (site.docks, site.crews)))
    docks: Docks = sim.docks[name]
    return docks
