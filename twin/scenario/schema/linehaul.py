"""The `linehaul` section, and the stock that the bases and the hub hold."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from twin.domain.calendar import DAY, HOUR
from twin.domain.value import Name, Value
from twin.scenario.schema.road import Fleet, Highways, Site
from twin.scenario.schema.types import Duration, PlainRow, Rows, TimeOfDay


class Base(Site):
    """A place where cargo is held until the hub calls for it."""

    name: Name
    """What tables, flights and disruptions call it."""


class Linehaul(Value):
    """Vehicles that fetch stock from the bases to the hub."""

    bases: Annotated[tuple[Base, ...], Field(min_length=1)]
    """The bases."""
    fleet: Rows[Fleet]
    """The linehaul vehicles."""
    hub: Site | None = None
    """The hub, where there is no `last_mile` to place it."""
    calls: Annotated[tuple[TimeOfDay, ...], Field(min_length=1)] = (7 * HOUR, 13 * HOUR)
    """When the hub calls for stock: at least its backlog, at most up to its levels."""
    roads: Highways = Highways()
    """Distances, speeds and breakdowns."""
    usable_share: Annotated[float, Field(gt=0, le=1)] = 0.8
    """The share of a hold's volume that can be filled; linehaul loads are not packed in 3D."""


class Stock(Value):
    """Stocked products. A product with no row in `levels` is sent for when it is ordered."""

    levels: Rows[PlainRow]
    """A table of place, product, opening stock and order-up-to level."""
    review: TimeOfDay = 18 * HOUR
    """When, each day, the bases (or the hub, if there are none) order up to their levels."""
    lead_time: Duration = DAY
    """From the review until the goods are at the forwarder or, with no air stage, at the place that ordered."""
    forwarder: Name | None = None
    """Who flies replenishments; the first forwarder if absent."""
