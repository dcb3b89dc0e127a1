"""Each depot calls for stock, the one with the largest backlog first, and vehicles are sent for it."""

from __future__ import annotations

from itertools import pairwise

from twin.domain.demand import Items, pieces_in
from twin.domain.places import HUB
from twin.planning.call import (
    has_later_call,
    plan_call,
    wants,
)
from twin.planning.duties import Duty, idle_duties
from twin.planning.world import Haul
from twin.results.records import LINEHAUL
from twin.simulation import fleet
from twin.simulation.clock import Process, Rank
from twin.simulation.decisions import decider
from twin.simulation.linehaul.haul import fetch
from twin.simulation.operation import Operation


def calls(sim: Operation) -> Process:
    for moment, following in pairwise(sim.calendar.occurrences(sim.linehaul.calls, sim.now)):
        yield sim.clock.alarm(moment, Rank.CALL)
        idle = {duty.name: duty for duty in idle_duties(sim, LINEHAUL, following)}
        for depot in sorted(sim.config.depot_names, key=lambda depot: -sim.m3(wants(sim, depot)[0])):
            _call_for(sim, depot, idle)
        for duty in idle.values():
            if duty.at != duty.vehicle.home and not has_later_call(sim, duty.end):
                _send(sim, duty, "", {})


def _call_for(sim: Operation, depot: str, idle: dict[str, Duty]) -> None:
    sim.emit(LINEHAUL, "stock_called", place=depot, pieces=pieces_in(wants(sim, depot)[1]))
    call = plan_call(sim, depot, list(idle.values()), decider(sim, LINEHAUL))
    sim.world.shortfalls |= {product: (sim.now, setback) for product, setback in call.shortfalls.items()}
    for trip in call.trips:
        _send(sim, idle.pop(trip.vehicle), trip.base, {name: n for name, n in trip.items.items() if n}, depot)


def _send(sim: Operation, duty: Duty, base: str, items: Items, to: str = HUB) -> None:
    """With no base, the vehicle goes home."""
    fields = fleet.engage(sim, duty)
    haul = Haul(
        **fields, phase="ready", not_before=duty.start, task="fetch" if base else "home", base=base, to=to, items=items
    )
    sim.world.hauls[haul.id] = haul
    fleet.report(sim, haul, "trip_planned", pieces=pieces_in(items), kg=sim.kg(items))
    sim.begin(fetch(sim, haul))
