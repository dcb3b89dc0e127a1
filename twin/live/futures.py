"""One way in which a state could go on, as far as its open orders are concerned."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from twin.domain.calendar import HOUR
from twin.domain.demand import pieces_in
from twin.planning.world import OpenOrder, World
from twin.results.records import EventRecord
from twin.scenario.scenario import Scenario
from twin.simulation.engine import Simulation

STEP_S = 3 * HOUR


class Fate(NamedTuple):
    visited: float
    """When the vehicle next comes with all that is left of it, even in vain. Infinite if not within the horizon."""
    visit_in_time: float
    on_time: float
    """Each is 1 or 0, or NaN while it is neither decided nor due."""
    stage: str
    cause: str


class Future(NamedTuple):
    fates: list[Fate]
    cost: float


@dataclass(frozen=True)
class Futures:
    """Called with a variant's name and some replications. `worlds` are pickled, the quickest way to copy them."""

    scenarios: dict[str, Scenario]
    worlds: dict[str, bytes]
    orders: list[str]
    seed: int
    end: int

    def __call__(self, task: tuple[str, range]) -> list[Future]:
        return [self._future(task[0], replication) for replication in task[1]]

    def _future(self, variant: str, replication: int) -> Future:
        """Costs compare only over equal times, so only a forecast without variants stops at its last delivery."""
        world: World = pickle.loads(self.worlds[variant])
        simulation = Simulation(self.scenarios[variant], world, self.seed, replication, keep_loads=False)
        pieces = {name: pieces_in(state.order.items) - state.delivered for name, state in world.orders.items()}
        dues = {name: state.order.due for name, state in world.orders.items()}
        starts = {trip.id: trip.since for trip in world.trips.values()}
        while world.now < self.end and (len(self.worlds) > 1 or any(order in world.orders for order in self.orders)):
            simulation.advance(min(self.end, world.now + STEP_S))
        if len(self.worlds) > 1:
            simulation.settle()
        records = simulation.sim.log.records
        closed = {
            row.order: _at_once(row.arrived or math.inf, float(bool(row.on_time)), row.late_stage, row.late_cause)
            for row in reversed(records["orders"])
        }
        fates = {order: closed.get(order) or _still_open(world.orders[order]) for order in self.orders}
        share = simulation.sim.last_mile.service.approach_share
        for order, visited in _first_failures(records["events"], pieces, starts, share):
            if order in fates:
                fates[order] = fates[order]._replace(visited=visited, visit_in_time=float(visited <= dues[order]))
        return Future(list(fates.values()), math.fsum(event.cost or 0 for event in records["events"]))


def _at_once(arrived: float, on_time: float, stage: str, cause: str) -> Fate:
    """As if no attempt had failed."""
    return Fate(arrived, on_time, on_time, stage, cause)


def _still_open(state: OpenOrder) -> Fate:
    return _at_once(math.inf, 0.0, *state.late) if state.late else _at_once(math.inf, math.nan, "", "")


def _first_failures(
    events: Iterable[EventRecord], pieces: dict[str, int], starts: dict[str, int], approach_share: float
) -> Iterator[tuple[str, int]]:
    """The first visit that would have completed each order but failed, timed as an arrival is.

    It uses up `pieces`, which each order still lacks, and `starts`, which say when each trip's present visit began.
    """
    for event in events:
        if event.event == "service_started":
            starts[event.subject] = event.time
        elif event.event in ("delivered", "picked_up") and event.order in pieces:
            pieces[event.order] -= event.pieces or 0
        elif event.event == "delivery_failed" and (event.pieces or 0) >= pieces.get(event.order, math.inf):
            del pieces[event.order]
            start = starts[event.subject]
            yield event.order, start + round(approach_share * (event.time - start))
