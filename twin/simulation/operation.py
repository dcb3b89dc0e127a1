"""What every actor of one run shares: the world, the clock, the draws and the log."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from twin.planning.known import Known
from twin.planning.ledger import Holder
from twin.planning.policies import Policies
from twin.planning.world import World
from twin.results.records import EventRecord, Moment
from twin.scenario.scenario import Scenario
from twin.simulation.clock import Clock, Process
from twin.simulation.draws import Draws
from twin.simulation.log import Log


class Operation(Known):
    def __init__(
        self, scenario: Scenario, world: World, draws: Draws, policies: Policies, keep_decisions: bool
    ) -> None:
        super().__init__(scenario, world)
        self.draws, self.policies, self.keep_decisions = draws, policies, keep_decisions
        self.start = scenario._midnight(0)
        self.is_resumed = world.now > self.start
        self.clock, self.log = Clock(world.now), Log()
        self.docks: dict[str, Any] = {}
        """Each site's SimPy resources, made when first needed."""
        self._held_ug: dict[Holder, int] = {}

    @property
    def now(self) -> int:
        return int(self.clock.now)

    def begin(self, process: Process) -> None:
        self.clock.begin(process)

    def move(self, items: Mapping[str, int], source: Holder | None, target: Holder) -> None:
        self.world.ledger.move(items, source, target)
        for holder, sign in ((source, -1), (target, 1)):
            if holder and holder in self._held_ug:
                self._held_ug[holder] += sign * self._micrograms(items)
            if holder and holder.kind in ("base", "hub"):
                self.log.note_stock(self.now, holder.name, self.world.ledger.totals[holder])

    def held_kg(self, holder: Holder) -> float:
        """A running sum, since it is asked on every leg. Whole numbers give a resumed run the very same figure."""
        if holder not in self._held_ug:
            self._held_ug[holder] = self._micrograms(self.world.ledger.at(holder))
        return self._held_ug[holder] / 1e9

    def _micrograms(self, items: Mapping[str, int]) -> int:
        return sum(round(1e9 * self.world.products[name].weight_kg) * count for name, count in items.items())

    def emit(self, stage: str, event: str, **fields: Any) -> None:
        self.log.add(EventRecord(Moment(self.now), stage, event, **fields))

    def charge(self, stage: str, cause: str, cost: float, **fields: Any) -> None:
        if cost:
            self.emit(stage, "cost", cost=cost, cause=cause, **fields)
