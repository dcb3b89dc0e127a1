"""The top level of a scenario file."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from twin.domain.calendar import known_zone
from twin.domain.equipment import UldType, VehicleType
from twin.domain.errors import refuse
from twin.domain.limits import MAX_DAYS
from twin.domain.places import HUB
from twin.domain.units import LoadUnit
from twin.domain.value import Count, Name, PositiveCount, Value
from twin.scenario.schema.air import Air
from twin.scenario.schema.disruptions import Disruption
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.linehaul import Linehaul, Stock
from twin.scenario.schema.policies import Costs, PolicyChoices
from twin.scenario.schema.road import DrivingRules, Site
from twin.scenario.schema.types import Date, PlainRow, Rows

FORMAT_VERSION = 1


class Config(Value):
    """A scenario needs a start and at least one of the three stages."""

    version: PositiveCount = FORMAT_VERSION
    """The format version of this file."""
    extends: Name | None = None
    """A scenario file, or a shipped scenario, that this one changes. Mappings merge; lists are replaced."""
    name: Name = "scenario"
    """The title of reports."""
    description: str = ""
    """A few words on what it models."""
    start: Date
    """The first day, from midnight."""
    days: Annotated[PositiveCount, Field(le=MAX_DAYS)] = 1
    """How many days are simulated, the warm-up included."""
    warm_up_days: Count = 0
    """Key figures leave out these first days."""
    timezone: Name = "UTC"
    """The zone of all times, such as Europe/Berlin."""
    seed: Count = 1
    """The seed of all random draws, unless the run is given another."""
    currency: Name = "EUR"
    """The label on amounts of money."""
    air: Air | None = None
    """Forwarders and flights."""
    linehaul: Linehaul | None = None
    """Bases, and the vehicles that fetch from them."""
    last_mile: LastMile | None = None
    """The hub, orders and delivery vehicles."""
    products: Rows[PlainRow] = ()
    """A table of the products that orders, shipments and stock may name."""
    stock: Stock | None = None
    """Opening stock and replenishment."""
    vehicles: dict[Name, VehicleType] = Field(default_factory=dict)
    """Your own vehicle types by name. Under a built-in name, give only what differs."""
    load_units: dict[Name, LoadUnit] = Field(default_factory=dict)
    """Your own pallets, cages and totes by name. Under a built-in name, give only what differs."""
    ulds: dict[Name, UldType] = Field(default_factory=dict)
    """Your own ULD types by name. Under a built-in name, give only what differs."""
    driving: DrivingRules = DrivingRules()
    """Breaks and driving limits."""
    costs: Costs = Costs()
    """Labour, fuel, lateness and stock."""
    policies: PolicyChoices = PolicyChoices()
    """How decisions are taken."""
    disruptions: tuple[Disruption, ...] = ()
    """Dated exceptions."""
    event_codes: dict[Name, Name] = Field(default_factory=dict)
    """What your own codes in observed events and histories mean, such as `{K17: delivered, X1: ignored}`."""
    variants: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    """Named sets of overrides, each a mapping such as `{last_mile.fleet.0.count: 6}`."""

    _known_zone = field_validator("timezone")(known_zone)

    @model_validator(mode="after")
    def _stages_join_up(self) -> Self:
        no_day_left = f"warm_up_days is {self.warm_up_days} and days is {self.days}, which leaves no day to count."
        rules = {
            "there is nothing to simulate. Add at least one of air, linehaul and last_mile.": not self.stages,
            f"{no_day_left} Lower warm_up_days, or add days.": self.warm_up_days >= self.days,
            "start must lie between the years 1971 and 2200. Check the year.": not 1970 < self.start.year <= 2200,
            "linehaul has no hub to drive to. Add linehaul.hub, or last_mile.": self.linehaul and not self.hub,
            "both linehaul.hub and last_mile.hub are given. Remove linehaul.hub.": (
                self.linehaul and self.linehaul.hub and self.last_mile
            ),
            "stock has no base or hub to lie in. Add linehaul or last_mile, or remove it.": self.stock and not self.hub,
        }
        refuse(rule for rule, broken in rules.items() if broken)
        return self

    @property
    def stages(self) -> tuple[str, ...]:
        return tuple(stage for stage in ("air", "linehaul", "last_mile") if getattr(self, stage))

    @property
    def hub(self) -> Site | None:
        return self.last_mile.hub if self.last_mile else self.linehaul.hub if self.linehaul else None

    @property
    def depot_names(self) -> list[str]:
        """With the hub first."""
        return [HUB, *(depot.name for depot in self.last_mile.depots)] if self.last_mile else [HUB]

    @property
    def base_names(self) -> list[str]:
        return [base.name for base in self.linehaul.bases] if self.linehaul else []
