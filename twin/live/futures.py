"""One way in which a state could go on, as far as its open orders are concerned."""

from __future__ import annotations

import math
import pickle
from dataclasses import dataclass
from typing import NamedTuple

from twin.domain.calendar import HOUR
from twin.planning.world import OpenOrder, World
from twin.scenario.scenario import Scenario
from twin.simulation.engine import Simulation

STEP_S = 3 * HOUR


class Fate(NamedTuple):
    arrived: float
    """Infinite if the order is not delivered within the horizon."""
    on_time: float
    """1 or 0, or NaN while it is neither delivered nor due."""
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
        simulation = Simulation(self.scenarios[variant], world, self.seed, replication)
        while world.now < self.end and (len(self.worlds) > 1 or any(order in world.orders for order in self.orders)):
            simulation.advance(min(self.end, world.now + STEP_S))
        if len(self.worlds) > 1:
            simulation.settle()
        records = simulation.sim.log.records
        closed = {
            row.order: Fate(row.arrived or math.inf, float(bool(row.on_time)), row.late_stage, row.late_cause)
            for row in reversed(records["orders"])
        }
        fates = [closed.get(order) or _still_open(world.orders[order]) for order in self.orders]
        return Future(fates, math.fsum(event.cost or 0 for event in records["events"]))


def _still_open(state: OpenOrder) -> Fate:
    return Fate(math.inf, 0.0, *state.late) if state.late else Fate(math.inf, math.nan, "", "")
