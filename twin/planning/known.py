"""What a decision may look at: the scenario, and the world as it stands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from twin.domain.places import HUB, Place
from twin.domain.product import Product
from twin.planning.world import World
from twin.results.records import LAST_MILE, LINEHAUL
from twin.roads.access import Access
from twin.roads.network import Network
from twin.roads.router import Size
from twin.scenario.inputs.fleet import FleetVehicle, names_of
from twin.scenario.scenario import Scenario
from twin.scenario.schema.air import Air
from twin.scenario.schema.disruptions import Disruption, Kind
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.linehaul import Linehaul
from twin.scenario.schema.road import Roads, Site


class Known:
    """It holds no clock, no draws and no log, so a decision can be taken without a simulation."""

    def __init__(self, scenario: Scenario, world: World) -> None:
        self.config, self.calendar, self.world = scenario._config, scenario._calendar, world
        self.inputs = replace(scenario._inputs, vehicles=scenario._inputs.vehicles | world.guests)
        self.sites: dict[str, Site] = {HUB: self.config.hub} if self.config.hub else {}
        self.sites |= {base.name: base for base in self.linehaul.bases} if self.config.linehaul else {}
        self.sites |= {depot.name: depot for depot in self.last_mile.depots} if self.config.last_mile else {}
        self.held = {product for _, product in self.inputs.levels}
        """The products that are kept in stock. The others are sent for, order by order."""
        self.delivery_vehicles = [each for each in scenario._inputs.vehicles.values() if each.stage == LAST_MILE]
        names, pins = names_of(self.inputs.vehicles), self.last_mile.pins if self.config.last_mile else {}
        self.pins = {order: names[vehicle] for order, vehicle in pins.items()}
        self._fits: dict[tuple[Product, int], bool] = {}
        self._by_size: dict[tuple[str, Size | None], Network] = {}
        self._by_vehicle: dict[str, Network] = {}
        self.roads = {stage: self._smallest(stage) for stage in (LINEHAUL, LAST_MILE) if getattr(self.config, stage)}
        """By stage, for its smallest vehicle."""

    @property
    def now(self) -> int:
        return self.world.now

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

    def roads_for(self, vehicle: FleetVehicle) -> Network:
        """Vehicles that may take the same ways get the same network."""
        if vehicle.stage not in self.inputs.reaches:
            return self.roads[vehicle.stage]
        if vehicle.name not in self._by_vehicle:
            self._by_vehicle[vehicle.name] = self._network(vehicle.stage, Size.of(vehicle.type))
        return self._by_vehicle[vehicle.name]

    def _smallest(self, stage: str) -> Network:
        reach = self.inputs.reaches.get(stage)
        return self._network(stage, min(reach.fleet, default=None) if reach else None)

    def _network(self, stage: str, size: Size | None) -> Network:
        if (stage, size) not in self._by_size:
            roads = self.road_settings(stage)
            access = size and Access(self.inputs.reaches[stage].atlas.ways(size), roads.max_walk_m, roads.speed_factor)
            network = Network(roads, self.place(HUB), self.calendar, self.inputs.matrices, stage, access)
            self._by_size[stage, size] = network
        return self._by_size[stage, size]

    def road_settings(self, stage: str) -> Roads:
        return self.linehaul.roads if stage == LINEHAUL else self.last_mile.roads

    def place(self, site: str) -> Place:
        return Place(site, self.sites[site].lat, self.sites[site].lon)

    def disruptions(self, kind: Kind, day: date) -> list[Disruption]:
        return [each for each in self.config.disruptions if each.kind == kind and each.covers(day)]

    def is_closed(self, base: str) -> bool:
        return any(closure.base == base for closure in self.disruptions("base_closed", self.today))

    def demand_factor(self, day: date) -> float:
        return math.prod(peak.factor or 0.0 for peak in self.disruptions("demand_peak", day))

    def fits(self, product: str, vehicle: FleetVehicle) -> bool:
        """Whether one piece goes into its hold."""
        key = self.world.products[product], id(vehicle.type.hold)
        if key not in self._fits:
            self._fits[key] = key[0].fits(vehicle.type.hold)
        return self._fits[key]

    def kind_of(self, site: str) -> str:
        return "hub" if site == HUB else "base" if site in self.config.base_names else "depot"

    def kg(self, items: Mapping[str, int]) -> float:
        """An exact sum, which does not depend on the order of the items."""
        products = self.world.products
        return math.fsum([products[name].weight_kg * count for name, count in items.items()])

    def m3(self, items: Mapping[str, int]) -> float:
        return math.fsum(self.world.products[product].volume_m3 * count for product, count in items.items())

    def floor_m2(self, items: Mapping[str, int]) -> float:
        """No two pieces that bear nothing can be above each other, nor can two that must stand on the floor."""
        lots = [(self.world.products[product], count) for product, count in items.items()]
        return max(
            math.fsum(product.footprint_m2 * count for product, count in lots if product.max_top_kg == 0),
            math.fsum(product.footprint_m2 * count for product, count in lots if product.floor_only),
        )
