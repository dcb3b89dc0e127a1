"""What every actor of one run shares: the world, the clock, the draws and the log."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from twin.domain.places import HUB, Place
from twin.results.records import LAST_MILE, LINEHAUL, EventRecord, Moment
from twin.scenario.scenario import Scenario
from twin.scenario.schema.air import Air
from twin.scenario.schema.disruptions import Disruption, Kind
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.linehaul import Linehaul
from twin.scenario.schema.road import Site
from twin.simulation.clock import Clock, Process
from twin.simulation.draws import Draws
from twin.simulation.ledger import Holder
from twin.simulation.log import Log
from twin.simulation.policies import Policies
from twin.simulation.roads import Network
from twin.simulation.world import World


class Operation:
    def __init__(
        self, scenario: Scenario, world: World, draws: Draws, policies: Policies, keep_decisions: bool
    ) -> None:
        self.config, self.calendar = scenario._config, scenario._calendar
        self.inputs = replace(scenario._inputs, vehicles=scenario._inputs.vehicles | world.guests)
        self.world, self.draws, self.policies, self.keep_decisions = world, draws, policies, keep_decisions
        self.start = scenario._midnight(0)
        self.clock, self.log = Clock(world.now), Log()
        self.sites: dict[str, Site] = {HUB: self.config.hub} if self.config.hub else {}
        self.sites |= {base.name: base for base in self.linehaul.bases} if self.config.linehaul else {}
        self.docks: dict[str, Any] = {}
        """Each site's SimPy resources, made when first needed."""
        self.roads = {
            stage: Network(section.roads, self.place(HUB), self.calendar, self.inputs.matrices, stage)
            for stage, section in ((LINEHAUL, self.config.linehaul), (LAST_MILE, self.config.last_mile))
            if section
        }

    @property
    def now(self) -> int:
        return int(self.clock.now)

    @property
    def today(self) -> date:
        return self.calendar.day_of(self.now)

    @property
    def air(self) -> Air:
        assert self.config.air
        return self.config.air

    @property
    def linehaul(self) -> Linehaul:
        assert self.config.linehaul
        return self.config.linehaul

    @property
    def last_mile(self) -> LastMile:
        assert self.config.last_mile
        return self.config.last_mile

    def begin(self, process: Process) -> None:
        self.clock.begin(process)

    def place(self, site: str) -> Place:
        return Place(site, self.sites[site].lat, self.sites[site].lon)

    def disruptions(self, kind: Kind, day: date) -> list[Disruption]:
        return [each for each in self.config.disruptions if each.kind == kind and each.covers(day)]

    def is_closed(self, base: str) -> bool:
        return any(closure.base == base for closure in self.disruptions("base_closed", self.today))

    def demand_factor(self, day: date) -> float:
        return math.prod(peak.factor or 0.0 for peak in self.disruptions("demand_peak", day))

    def kg(self, items: Mapping[str, int]) -> float:
        """An exact sum, which does not depend on the order of the items."""
        return math.fsum(self.world.products[product].weight_kg * count for product, count in items.items())

    def m3(self, items: Mapping[str, int]) -> float:
        return math.fsum(self.world.products[product].volume_m3 * count for product, count in items.items())

    def floor_m2(self, items: Mapping[str, int]) -> float:
        """No two pieces that bear nothing can be above each other, nor can two that must stand on the floor."""
        lots = [(self.world.products[product], count) for product, count in items.items()]
        return max(
            math.fsum(product.footprint_m2 * count for product, count in lots if product.max_top_kg == 0),
            math.fsum(product.footprint_m2 * count for product, count in lots if product.floor_only),
        )

    def move(self, items: Mapping[str, int], source: Holder | None, target: Holder) -> None:
        self.world.ledger.move(items, source, target)
        for holder in (source, target):
            if holder and holder.kind in ("base", "hub"):
                self.log.note_stock(self.now, holder.name, self.world.ledger.totals[holder])

    def emit(self, stage: str, event: str, **fields: Any) -> None:
        self.log.add(EventRecord(Moment(self.now), stage, event, **fields))

    def charge(self, stage: str, cause: str, cost: float, **fields: Any) -> None:
        if cost:
            self.emit(stage, "cost", cost=cost, cause=cause, **fields)
