"""The parameters of the loading methods."""

from __future__ import annotations

from typing import Literal

from twin.domain.value import Count, NonNegative
from twin.optimise.outcome import SolverSettings


class Settings(SolverSettings):
    """`lift_cost` is for `auto`, `region` and `improved` are for `extreme-point`, and `solver` is for `milp`."""

    lift_cost: NonNegative | None = None
    """On a vehicle with axle data, the value worth giving up to save one lift on the way; 0 turns steering off."""
    region: Literal["M-1", "M-2", "M-3"] = "M-1"
    """How the improvement phase chooses the region that it empties."""
    improved: Count = 5
    """How many constructed loads are improved under soft unloading."""
