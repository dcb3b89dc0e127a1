"""How a table of past orders or shipments stands in for the future."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from twin.domain.value import Value
from twin.scenario.schema.types import Date


class Resample(Value):
    """The table is a history, from any dates. Each replication draws its days from it, each on its own weekday."""

    by: Literal["day", "week"] = "week"
    """Whether each day is drawn by itself, or a week from Monday to Sunday at once, which keeps busy weeks busy."""
    scale: Annotated[float, Field(ge=0, le=100)] = 1.0
    """A factor on the amount, for growth: at 1.2, a day gets a fifth of another drawn day besides."""
    since: Date | None = None
    """Draw only from this day on, as when a lane opened then; from the whole table if absent."""
