"""A linehaul trip: to a base, on to a depot, and home if the shift has no further call."""

from __future__ import annotations

from twin.domain.demand import pieces_in
from twin.planning.call import has_later_call, heading
from twin.planning.ledger import DELIVERED, Holder, store
from twin.planning.world import Haul
from twin.simulation import fleet
from twin.simulation.clock import Process
from twin.simulation.docks import take_turn
from twin.simulation.driving import drive, set_off
from twin.simulation.operation import Operation
from twin.simulation.records import record_journey


def fetch(sim: Operation, haul: Haul) -> Process:
    while haul.id in sim.world.hauls:
        if haul.phase == "ready":
            yield fleet.wait(sim, haul, haul.not_before)
            set_off(sim, haul)
        elif haul.phase == "driving":
            cargo_kg = sim.kg(haul.items) if haul.task == "bring" else 0.0
            yield from drive(sim, haul, sim.place(heading(sim, haul)), cargo_kg)
            if haul.task == "home":
                end_haul(sim, haul)
            else:
                fleet.enter(sim, haul, "queued")
        else:
            yield from take_turn(sim, haul, pieces_in(haul.items))
            leave_dock(sim, haul)


def leave_dock(sim: Operation, haul: Haul) -> None:
    aboard = Holder("haul", haul.id)
    if haul.task == "fetch":
        sim.move(haul.items, store(haul.base), aboard)
        haul.task = "bring"
    else:
        sim.move(haul.items, aboard, store(haul.to) if sim.config.last_mile else DELIVERED)
        haul.task = "home"
    if haul.task == "home" and (heading(sim, haul) == haul.to or has_later_call(sim, haul.shift_end)):
        end_haul(sim, haul)
    else:
        set_off(sim, haul)


def end_haul(sim: Operation, haul: Haul) -> None:
    fleet.release(sim, haul)
    record_journey(sim, sim.world.hauls.pop(haul.id), sim.now)
