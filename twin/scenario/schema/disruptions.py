"""The `disruptions` list."""

from __future__ import annotations

from datetime import date as Day
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.domain.errors import refuse
from twin.domain.value import Name, PositiveCount, Value
from twin.scenario.schema.types import Date, Duration, UldName

Kind = Literal["flight_cancelled", "flight_delayed", "extra_uld", "base_closed", "vehicles_out", "demand_peak"]

# For each kind, the keys that it needs and those that it may have.
KEYS: dict[Kind, tuple[set[str], set[str]]] = {
    "flight_cancelled": (set(), {"flight"}),
    "flight_delayed": ({"delay"}, {"flight"}),
    "extra_uld": ({"uld"}, {"flight", "forwarder", "count"}),
    "base_closed": ({"base"}, set()),
    "vehicles_out": ({"fleet"}, {"count"}),
    "demand_peak": ({"factor"}, set()),
}


class Disruption(Value):
    """A dated exception to the normal operation. No policy knows of it before it starts."""

    kind: Kind
    """What happens. `extra_uld` is a remedy: ULDs bought at cut-off, at the mean spot price."""
    date: Date
    """The first day."""
    days: PositiveCount = 1
    """How many days it lasts."""
    flight: Name | None = None
    """For flights and extra ULDs: which service; all if absent."""
    delay: Duration | None = None
    """For `flight_delayed`: by how much, on top of the usual delay."""
    uld: UldName | None = None
    """For `extra_uld`: the ULD type."""
    forwarder: Name | None = None
    """For `extra_uld`: who gets them; the first forwarder if absent."""
    base: Name | None = None
    """For `base_closed`: no vehicle is sent there, and it takes in no cargo."""
    fleet: Name | None = None
    """For `vehicles_out`: the name of a fleet entry, or of one vehicle. A trip under way is finished."""
    count: Annotated[PositiveCount, Field(le=10_000)] | None = None
    """How many vehicles are out (all if absent), or how many extra ULDs (one if absent)."""
    factor: Annotated[float, Field(ge=0, le=100)] | None = None
    """For `demand_peak`: the factor on the amount of random and resampled orders and shipments."""

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        needed, optional = KEYS[self.kind]
        given = {key for key, value in self if value is not None} - {"kind", "date", "days"}
        missing = [f"{self.kind} needs {key}. Add it." for key in sorted(needed - given)]
        refuse(
            missing + [f"{key} means nothing to {self.kind}. Remove it." for key in sorted(given - needed - optional)]
        )
        return self

    def covers(self, day: Day) -> bool:
        return 0 <= (day - self.date).days < self.days
